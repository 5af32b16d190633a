//! Cuts a block of interleaved samples into tiles, with no bounds check and no panic.

/// Samples to a turn of the block loop, given the figures for most cores and for Cortex-M0.
pub const fn tile(most: usize, narrow: usize) -> usize {
    match (cfg!(small), cfg!(narrow)) {
        (true, _) => 1,
        (_, true) => narrow,
        _ => most,
    }
}

/// Samples to be filtered, and where the results go.
pub trait Block<T>: Sized {
    /// Calls `filter` with the channel and `N` of its samples, for every whole tile of `N` frames.
    /// Gives what is left.
    fn tiles<const CHANNELS: usize, const N: usize>(
        self,
        filter: impl FnMut(usize, [T; N]) -> [T; N],
    ) -> Self;
}

/// An input and an output of the same length.
pub struct Apart<'a, T>(&'a [T], &'a mut [T]);

impl<'a, T> Apart<'a, T> {
    /// # Panics
    /// If the lengths differ.
    #[inline(always)]
    pub fn new(input: &'a [T], output: &'a mut [T]) -> Self {
        assert!(
            input.len() == output.len(),
            "input and output differ in length"
        );
        Self(input, output)
    }
}

impl<T: Copy> Block<T> for Apart<'_, T> {
    #[inline(always)]
    fn tiles<const CHANNELS: usize, const N: usize>(
        self,
        mut filter: impl FnMut(usize, [T; N]) -> [T; N],
    ) -> Self {
        let (inputs, input_rest) = self.0.as_chunks::<CHANNELS>().0.as_chunks::<N>();
        let (outputs, output_rest) = self.1.as_chunks_mut::<CHANNELS>().0.as_chunks_mut::<N>();
        for channel in 0..CHANNELS {
            for (input, output) in inputs.iter().zip(&mut *outputs) {
                scatter(output, channel, filter(channel, gather(input, channel)));
            }
        }
        Self(input_rest.as_flattened(), output_rest.as_flattened_mut())
    }
}

impl<T: Copy> Block<T> for &mut [T] {
    #[inline(always)]
    fn tiles<const CHANNELS: usize, const N: usize>(
        self,
        mut filter: impl FnMut(usize, [T; N]) -> [T; N],
    ) -> Self {
        let (tiles, rest) = self.as_chunks_mut::<CHANNELS>().0.as_chunks_mut::<N>();
        for channel in 0..CHANNELS {
            for tile in &mut *tiles {
                scatter(tile, channel, filter(channel, gather(tile, channel)));
            }
        }
        rest.as_flattened_mut()
    }
}

#[inline(always)]
fn gather<T: Copy, const CHANNELS: usize, const N: usize>(
    tile: &[[T; CHANNELS]; N],
    channel: usize,
) -> [T; N] {
    let mut samples = [tile[0][channel]; N];
    for (sample, frame) in samples.iter_mut().zip(tile) {
        *sample = frame[channel];
    }
    samples
}

#[inline(always)]
fn scatter<T: Copy, const CHANNELS: usize, const N: usize>(
    tile: &mut [[T; CHANNELS]; N],
    channel: usize,
    samples: [T; N],
) {
    for (frame, sample) in tile.iter_mut().zip(&samples) {
        frame[channel] = *sample;
    }
}

/// q15 samples as the words that sections pass on.
#[inline(always)]
pub fn widen<const N: usize>(samples: [i16; N]) -> [i32; N] {
    let mut words = [0; N];
    for (word, sample) in words.iter_mut().zip(&samples) {
        *word = (*sample).into();
    }
    words
}

/// Undoes [`widen`], for words that are already saturated.
#[inline(always)]
pub fn narrow<const N: usize>(words: [i32; N]) -> [i16; N] {
    let mut samples = [0; N];
    for (sample, word) in samples.iter_mut().zip(&words) {
        *sample = *word as i16;
    }
    samples
}
