// Entry points round a Rust filter. The emulator calls one at a time, with buffers of `n` frames.

#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    loop {}
}

/// The filter's state, for the length of one entry point.
#[inline(always)]
unsafe fn state() -> &'static mut State {
    let state = &raw mut STATE;
    unsafe { &mut *state }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn block(input: *const Sample, output: *mut Sample, n: usize) {
    unsafe {
        let input = core::slice::from_raw_parts(input, n * CHANNELS);
        let output = core::slice::from_raw_parts_mut(output, n * CHANNELS);
        run_block(state(), input, output);
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn single(input: &[Sample; CHANNELS], output: &mut [Sample; CHANNELS]) {
    run_frame(unsafe { state() }, input, output);
}
