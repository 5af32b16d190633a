//! Removes a 1 kHz tone from a 44.1 kHz signal, in Rust and in C, and compares the two.
#![no_std]
#![no_main]

mod tone;

use biquad_macros::biquad;
use cortex_m_semihosting::{debug, hprintln};
use tone::{Meter, Tone};

const BLOCK: usize = 63;
/// A tenth of a second, which holds whole cycles of both tones.
const BLOCKS: usize = 70;
const UNWANTED: Tone = Tone::new(1000, 16000.0);
const WANTED: Tone = Tone::new(10000, 8000.0);

unsafe extern "C" {
    fn audio_process(input: *const i16, output: *mut i16, n: usize);
}

#[cortex_m_rt::entry]
fn main() -> ! {
    let mut notch = biquad!(notch, f0 = 1000, fs = 44100, q = 0.707, format = q15);
    let (mut unwanted, mut wanted) = (Meter::new(UNWANTED), Meter::new(WANTED));

    for block in 0..2 * BLOCKS {
        let input: [i16; BLOCK] = core::array::from_fn(|i| {
            let n = block * BLOCK + i;
            libm::roundf(UNWANTED.at(n) + WANTED.at(n)) as i16
        });
        let (mut from_rust, mut from_c) = ([0; BLOCK], [0; BLOCK]);
        notch.process_block(&input, &mut from_rust);
        // SAFETY: both buffers hold BLOCK samples, and nothing else uses the C filter's state.
        unsafe { audio_process(input.as_ptr(), from_c.as_mut_ptr(), BLOCK) };
        assert_eq!(from_rust, from_c, "C and Rust differ in block {block}");

        // The first half lets the filter settle.
        if block >= BLOCKS {
            unwanted.feed(&from_rust);
            wanted.feed(&from_rust);
        }
    }

    hprintln!("1 kHz: {:.1} dB down", unwanted.attenuation_db());
    hprintln!("10 kHz: {:.1} dB down", wanted.attenuation_db());
    hprintln!("C and Rust agree on {} samples", 2 * BLOCKS * BLOCK);
    assert!(unwanted.attenuation_db() > 59.0, "the tone is still there");
    exit(debug::EXIT_SUCCESS)
}

#[panic_handler]
fn panic(info: &core::panic::PanicInfo) -> ! {
    hprintln!("{}", info);
    exit(debug::EXIT_FAILURE)
}

fn exit(status: debug::ExitStatus) -> ! {
    loop {
        debug::exit(status);
    }
}
