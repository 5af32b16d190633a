//! The root of a static library that puts generated Rust behind driver.h's `struct filter`.
#![cfg_attr(target_os = "none", no_std)]
#![allow(non_upper_case_globals)]

pub mod filters {
    include!("filters.rs");
}

use biquad_runtime::Filter;
use core::ffi::c_void as Void;
use core::slice::{from_raw_parts, from_raw_parts_mut};

#[repr(C)]
pub struct Entry {
    state_bytes: usize,
    reset: unsafe extern "C" fn(*mut Void),
    prime: unsafe extern "C" fn(*mut Void, *const Void),
    prime_channel: unsafe extern "C" fn(*mut Void, usize, *const Void),
    frame: unsafe extern "C" fn(*mut Void, *const Void, *mut Void),
    apart: unsafe extern "C" fn(*mut Void, *const Void, *mut Void, usize),
    in_place: unsafe extern "C" fn(*mut Void, *mut Void, usize),
    set: unsafe extern "C" fn(*mut Void, *const Void),
    self_test: extern "C" fn() -> bool,
}

unsafe extern "C" fn reset<F: Filter>(s: *mut Void) {
    unsafe { (*s.cast::<F>()).reset() }
}

/// The functions that filter have names of their own, so that a test can link them alone.
macro_rules! entry {
    ($name:ident, $filter:ident, $prime_channel:expr, $set:expr, $self_test:expr) => {
        #[unsafe(no_mangle)]
        pub static $name: Entry = {
            use filters::*;
            unsafe extern "C" fn prime(s: *mut Void, x: *const Void) {
                unsafe { (*s.cast::<$filter>()).prime(*x.cast()) }
            }
            unsafe extern "C" fn prime_channel(s: *mut Void, channel: usize, x: *const Void) {
                let call: fn(&mut $filter, usize, _) = $prime_channel;
                unsafe { call(&mut *s.cast(), channel, *x.cast()) }
            }
            unsafe extern "C" fn set(s: *mut Void, setting: *const Void) {
                let call: fn(&mut $filter, _) = $set;
                unsafe { call(&mut *s.cast(), *setting.cast()) }
            }
            #[unsafe(export_name = concat!(stringify!($name), "_frame"))]
            unsafe extern "C" fn frame(s: *mut Void, x: *const Void, y: *mut Void) {
                unsafe { *y.cast() = Filter::process(&mut *s.cast::<$filter>(), *x.cast()) }
            }
            #[unsafe(export_name = concat!(stringify!($name), "_apart"))]
            unsafe extern "C" fn apart(s: *mut Void, x: *const Void, y: *mut Void, n: usize) {
                unsafe {
                    let (x, y) = (from_raw_parts(x.cast(), n), from_raw_parts_mut(y.cast(), n));
                    Filter::process_block(&mut *s.cast::<$filter>(), x, y);
                }
            }
            #[unsafe(export_name = concat!(stringify!($name), "_in_place"))]
            unsafe extern "C" fn in_place(s: *mut Void, samples: *mut Void, n: usize) {
                unsafe {
                    let samples = from_raw_parts_mut(samples.cast(), n);
                    Filter::process_in_place(&mut *s.cast::<$filter>(), samples);
                }
            }
            extern "C" fn self_test() -> bool {
                $self_test
            }
            Entry {
                state_bytes: size_of::<$filter>(),
                reset: reset::<$filter>,
                prime,
                prime_channel,
                frame,
                apart,
                in_place,
                set,
                self_test,
            }
        };
    };
}

include!("entries.rs");

/// Shows that the search for paths to a panic finds one where there is one.
#[unsafe(no_mangle)]
pub extern "C" fn rust_can_panic(divisor: u32) -> u32 {
    1 / divisor
}

#[cfg(target_os = "none")]
#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    unsafe extern "C" {
        safe fn fault() -> !;
    }
    fault()
}
