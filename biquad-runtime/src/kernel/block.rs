//! Walks a block of interleaved samples a tile at a time, with no bounds check and no panic.
//!
//! Outputs are cells, so that the same code serves a separate input and one that is the output.

use core::cell::Cell;

use super::{Read, Sample, grow, join, pack};

/// The most samples in a tile.
const MOST: usize = 8;

/// Whether code is to be small.
pub const SMALL: bool = cfg!(small);

/// Samples to a turn of the block loop, given the figures for most cores and for Cortex-M0.
pub const fn tile(most: usize, narrow: usize) -> usize {
    assert!(most <= MOST && narrow <= MOST);
    match (cfg!(any(small, unoptimised)), cfg!(narrow)) {
        (true, _) => 1,
        (_, true) => narrow,
        _ => most,
    }
}

/// `samples` as cells.
#[inline(always)]
pub fn cells<T>(samples: &mut [T]) -> &[Cell<T>] {
    Cell::from_mut(samples).as_slice_of_cells()
}

/// Samples, and the cells for what becomes of them.
type Block<'a, X, T> = (&'a [X], &'a [Cell<T>]);

/// Splits a block into the frames that fill no whole tile, and the rest. Where code is to be small, all
/// frames go in the first part, so that one copy of the filter serves blocks and single samples.
#[inline(always)]
pub fn lead<'a, const CHANNELS: usize, const TILE: usize, X, T>(
    input: &'a [X],
    output: &'a [Cell<T>],
) -> [Block<'a, X, T>; 2] {
    let length = input.len().min(output.len()) / CHANNELS * CHANNELS;
    let odd = match (SMALL, TILE) {
        (true, _) => length,
        (_, 1) => 0,
        // If the optimiser knew how few they are, it would write out the filter for each.
        _ => length.min(super::opaque((length / CHANNELS % TILE * CHANNELS) as i32) as usize),
    };
    let (inputs, outputs) = (
        input[..length].split_at(odd),
        output[..length].split_at(odd),
    );
    [(inputs.0, outputs.0), (inputs.1, outputs.1)]
}

/// For generated Rust of format 1: splits a block into the whole tiles and what is left.
#[inline(always)]
pub fn cut<'a, const CHANNELS: usize, const TILE: usize, X, T>(
    input: &'a [X],
    output: &'a [Cell<T>],
) -> [Block<'a, X, T>; 2] {
    let tiled = if SMALL {
        0
    } else {
        input.len() - input.len() % (CHANNELS * TILE)
    };
    let (inputs, outputs) = (
        input.split_at_checked(tiled).unwrap_or_default(),
        output.split_at_checked(tiled).unwrap_or_default(),
    );
    [(inputs.0, outputs.0), (inputs.1, outputs.1)]
}

/// The whole frames of a block, each with the cells for its output.
#[inline(always)]
pub fn frames<'a, const CHANNELS: usize, T: Sample>(
    (mut input, mut output): Block<'a, impl Read<T>, T>,
) -> impl Iterator<Item = ([T; CHANNELS], &'a [Cell<T>; CHANNELS])> {
    core::iter::from_fn(move || {
        let (x, y);
        ((x, input), (y, output)) = input
            .split_first_chunk::<CHANNELS>()
            .zip(output.split_first_chunk())?;
        Some((core::array::from_fn(|channel| x[channel].get()), y))
    })
}

/// Runs `$body` for each `$index` below `$count`. A loop would leave unrolling to the optimiser's
/// budget, which a section exceeds.
macro_rules! unrolled {
    ($index:ident < $count:expr, $body:expr) => {
        unrolled!($index < $count, $body, 0 1 2 3 4 5 6 7 8 9)
    };
    ($index:ident < $count:expr, $body:expr, $($value:literal)*) => {{$(
        // Constant, so that even a debug build leaves out the turns that are not taken.
        if const { $value < $count } {
            let $index: usize = core::convert::identity($value);
            $body;
        }
    )*}};
}

/// Calls `section` with each number below `COUNT`. With `UNROLLS` the loop is unrolled, so that each
/// section's coefficients are constants, unless code is to be small.
#[inline(always)]
pub fn sections<const COUNT: usize, const UNROLLS: bool>(mut section: impl FnMut(usize)) {
    if const { UNROLLS && COUNT <= 10 && !cfg!(any(small, unoptimised)) } {
        unrolled!(at < COUNT, section(at));
    } else {
        for at in 0..COUNT {
            section(at);
        }
    }
}

/// One of `CHANNELS` interleaved channels, taken `TILE` frames at a time.
#[derive(Clone, Copy)]
pub struct Lane<const CHANNELS: usize, const TILE: usize>(pub usize);

impl<const CHANNELS: usize, const TILE: usize> Lane<CHANNELS, TILE> {
    /// The channel's first input and output, and how many whole tiles both have, if any.
    #[inline(always)]
    pub fn whole_tiles<X, Y>(
        self,
        input: &[X],
        output: &[Y],
    ) -> Option<(*const X, *const Y, usize)> {
        let tiles = input.len().min(output.len()) / const { TILE * CHANNELS };
        let (from, to) = (input.as_ptr(), output.as_ptr());
        (tiles > 0 && self.0 < CHANNELS)
            .then(|| (from.wrapping_add(self.0), to.wrapping_add(self.0), tiles))
    }

    /// Calls `visit` with each whole tile, from the channel's first sample in it to its last.
    #[inline(always)]
    fn walk<X, Y>(self, input: &[X], output: &[Y], mut visit: impl FnMut(&[X], &[Y])) {
        let span = (TILE - 1) * CHANNELS + 1;
        // The optimiser would keep two bases and an index, and add them afresh for each tile.
        #[cfg(any(thumb2, narrow))]
        if TILE > 1 {
            let Some((mut from, mut to, tiles)) = self.whole_tiles(input, output) else {
                return;
            };
            let step = TILE * CHANNELS;
            let end = to.wrapping_add(tiles * step);
            loop {
                // SAFETY: the assembly is empty, so the pointers stay at one of the whole tiles.
                #[allow(unsafe_code)]
                unsafe {
                    visit(
                        core::slice::from_raw_parts(from, span),
                        core::slice::from_raw_parts(to, span),
                    );
                    (from, to) = (from.wrapping_add(step), to.wrapping_add(step));
                    core::arch::asm!(
                        "/* {} {} */", inout(reg) from, inout(reg) to,
                        options(pure, readonly, nostack, preserves_flags)
                    );
                    // Reading the end from memory leaves its register free for a coefficient.
                    if to == core::ptr::read_volatile(&end) {
                        return;
                    }
                }
            }
        }
        let inputs = input.as_chunks::<CHANNELS>().0.as_chunks::<TILE>().0;
        let outputs = output.as_chunks::<CHANNELS>().0.as_chunks::<TILE>().0;
        for (x, y) in inputs.iter().zip(outputs) {
            let lane = self.0..self.0 + span;
            let (x, y) = (
                x.as_flattened().get(lane.clone()),
                y.as_flattened().get(lane),
            );
            if let Some((x, y)) = x.zip(y) {
                visit(x, y);
            }
        }
    }

    /// Filters each sample, which `filter` reads when it needs it.
    #[inline(always)]
    pub fn samples<X, T>(self, input: &[X], output: &[Cell<T>], mut filter: impl FnMut(&X) -> T) {
        self.walk(
            input,
            output,
            #[inline(always)]
            |x, y| {
                unrolled!(i < TILE, y[i * CHANNELS].set(filter(&x[i * CHANNELS])));
            },
        );
    }

    /// As [`Self::samples`], where each output is still to be doubled `TIMES` times. `filter` also gets
    /// the sample's index in the tile, and the previous output with its cell. It must double that
    /// output and store it there.
    #[inline(always)]
    pub fn doubling<const TIMES: u32, X>(
        self,
        input: &[X],
        output: &[Cell<i32>],
        mut filter: impl FnMut(&X, usize, i32, Option<&Cell<i32>>) -> i32,
    ) {
        self.walk(
            input,
            output,
            #[inline(always)]
            |x, y| {
                let mut held = 0;
                unrolled!(i < TILE, {
                    let last = i.checked_sub(1).map(|before| &y[before * CHANNELS]);
                    held = filter(&x[i * CHANNELS], i, held, last);
                });
                y[(TILE - 1) * CHANNELS].set(grow::<TIMES>(held));
            },
        );
    }

    /// Filters each two samples, which `filter` gets packed in a word.
    #[inline(always)]
    pub fn pairs(
        self,
        input: &[impl Read<i16>],
        output: &[Cell<i16>],
        mut filter: impl FnMut(i32) -> [i16; 2],
    ) {
        self.walk(
            input,
            output,
            #[inline(always)]
            |x, y| {
                let load = |i: usize| match [x[i * CHANNELS].get(), x[(i + 1) * CHANNELS].get()] {
                    two if CHANNELS == 1 => join(two),
                    [low, high] => pack(low.into(), high.into()),
                };
                let store = |i: usize, [low, high]: [i16; 2]| {
                    y[i * CHANNELS].set(low);
                    y[(i + 1) * CHANNELS].set(high);
                };
                // Two loads in a row save a cycle; more would run out of registers.
                unrolled!(i < TILE / 4, {
                    let pairs = [load(4 * i), load(4 * i + 2)];
                    store(4 * i, filter(pairs[0]));
                    store(4 * i + 2, filter(pairs[1]));
                });
                if TILE == 2 {
                    store(0, filter(load(0)));
                }
            },
        );
    }

    /// Filters each tile as a whole.
    #[inline(always)]
    pub fn tiles<T: Sample>(
        self,
        input: &[impl Read<T>],
        output: &[Cell<T>],
        mut filter: impl FnMut(&mut [T::Work; TILE]),
    ) {
        self.walk(
            input,
            output,
            #[inline(always)]
            |x, y| {
                let mut v = [T::Work::default(); TILE];
                unrolled!(i < TILE, v[i] = x[i * CHANNELS].read());
                filter(&mut v);
                unrolled!(i < TILE, y[i * CHANNELS].set(T::from_work(v[i])));
            },
        );
    }
}
