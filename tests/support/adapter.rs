//! The root of a static library that puts generated Rust behind driver.h's `struct filter`.
#![cfg_attr(target_os = "none", no_std)]
#![allow(non_upper_case_globals)]

pub mod filters;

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
    block: unsafe extern "C" fn(*mut Void, *const Void, *mut Void, usize),
    set: unsafe extern "C" fn(*mut Void, *const Void),
    self_test: extern "C" fn() -> bool,
}

unsafe extern "C" fn reset<F: Filter>(s: *mut Void) {
    unsafe { (*s.cast::<F>()).reset() }
}

unsafe extern "C" fn frame<F: Filter>(s: *mut Void, x: *const Void, y: *mut Void) {
    unsafe { *y.cast() = (*s.cast::<F>()).process(*x.cast()) }
}

unsafe extern "C" fn block<F: Filter>(s: *mut Void, x: *const Void, y: *mut Void, n: usize) {
    let (filter, output) = unsafe { (&mut *s.cast::<F>(), from_raw_parts_mut(y.cast(), n)) };
    if x == y {
        filter.process_in_place(output);
    } else {
        filter.process_block(unsafe { from_raw_parts(x.cast(), n) }, output);
    }
}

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
            extern "C" fn self_test() -> bool {
                $self_test
            }
            Entry {
                state_bytes: size_of::<$filter>(),
                reset: reset::<$filter>,
                prime,
                prime_channel,
                frame: frame::<$filter>,
                block: block::<$filter>,
                set,
                self_test,
            }
        };
    };
}

include!("entries.rs");

/// With `no_panic`, any path that leads here fails to link.
#[cfg(target_os = "none")]
#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    unsafe extern "C" {
        #[cfg_attr(feature = "no_panic", link_name = "a_panic_is_reachable")]
        safe fn fault() -> !;
    }
    fault()
}
