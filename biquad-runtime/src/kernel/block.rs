//! Walks a block of interleaved samples a tile at a time, with no bounds check and no panic.
//!
//! Outputs are cells, so that the same code serves a separate input and one that is the output.

use core::cell::Cell;

use super::{Read, Sample, join, pack, split};

/// The most samples in a tile.
const MOST: usize = 8;

/// Samples to a turn of the block loop, given the figures for most cores and for Cortex-M0.
pub const fn tile(most: usize, narrow: usize) -> usize {
    assert!(most <= MOST && narrow <= MOST);
    match (cfg!(small), cfg!(narrow)) {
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

/// An input and its output.
type Both<'a, X, Y> = (&'a [X], &'a [Y]);

/// The whole tiles, and then the frames that are left, one by one.
#[inline(always)]
pub fn cut<'a, const CHANNELS: usize, const TILE: usize, X, Y>(
    input: &'a [X],
    output: &'a [Y],
) -> (
    Both<'a, X, Y>,
    impl Iterator<Item = (&'a [X; CHANNELS], &'a [Y; CHANNELS])>,
) {
    let (inputs, odd_inputs) = input.as_chunks::<CHANNELS>().0.as_chunks::<TILE>();
    let (outputs, odd_outputs) = output.as_chunks::<CHANNELS>().0.as_chunks::<TILE>();
    let tiled = (
        inputs.as_flattened().as_flattened(),
        outputs.as_flattened().as_flattened(),
    );
    (tiled, odd_inputs.iter().zip(odd_outputs))
}

/// Runs `$body` for each `$index` below `$count`. A loop would leave unrolling to the optimiser's
/// budget, which a section exceeds.
macro_rules! unrolled {
    ($index:ident < $count:expr, $body:expr) => {
        unrolled!($index < $count, $body, 0 1 2 3 4 5 6 7)
    };
    ($index:ident < $count:expr, $body:expr, $($value:literal)*) => {{$(
        let $index: usize = core::convert::identity($value);
        if $index < $count {
            $body;
        }
    )*}};
}

/// One of `CHANNELS` interleaved channels, taken `TILE` frames at a time.
#[derive(Clone, Copy)]
pub struct Lane<const CHANNELS: usize, const TILE: usize>(pub usize);

type Tile<T, const CHANNELS: usize, const TILE: usize> = [[T; CHANNELS]; TILE];

impl<const CHANNELS: usize, const TILE: usize> Lane<CHANNELS, TILE> {
    #[inline(always)]
    fn walk<X, Y>(
        input: &[X],
        output: &[Y],
        mut visit: impl FnMut(&Tile<X, CHANNELS, TILE>, &Tile<Y, CHANNELS, TILE>),
    ) {
        let (inputs, outputs) = (
            input.as_chunks().0.as_chunks().0,
            output.as_chunks().0.as_chunks().0,
        );
        let count = inputs.len().min(outputs.len());
        let (mut inputs, mut outputs) = (&inputs[..count], &outputs[..count]);
        while let ([x, more_inputs @ ..], [y, more_outputs @ ..]) = (inputs, outputs) {
            visit(x, y);
            (inputs, outputs) = match TILE {
                1 => (more_inputs, more_outputs),
                _ => (concealed(more_inputs), concealed(more_outputs)),
            };
        }
    }

    /// Filters each sample, which `filter` reads when it needs it.
    #[inline(always)]
    pub fn samples<X, T>(self, input: &[X], output: &[Cell<T>], mut filter: impl FnMut(&X) -> T) {
        Self::walk(
            input,
            output,
            #[inline(always)]
            |x, y| {
                unrolled!(i < TILE, y[i][self.0].set(filter(&x[i][self.0])));
            },
        );
    }

    /// Filters each two samples, packed in a word.
    #[inline(always)]
    pub fn pairs(
        self,
        input: &[impl Read<i16>],
        output: &[Cell<i16>],
        mut filter: impl FnMut(i32) -> i32,
    ) {
        Self::walk(
            input,
            output,
            #[inline(always)]
            |x, y| {
                let load = |i: usize| match [x[i][self.0].get(), x[i + 1][self.0].get()] {
                    two if CHANNELS == 1 => join(two),
                    [low, high] => pack(low.into(), high.into()),
                };
                let store = |i: usize, pair: i32| {
                    y[i][self.0].set(split(pair)[0]);
                    y[i + 1][self.0].set(split(pair)[1]);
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
        Self::walk(
            input,
            output,
            #[inline(always)]
            |x, y| {
                let mut v = [T::Work::default(); TILE];
                unrolled!(i < TILE, v[i] = x[i][self.0].read());
                filter(&mut v);
                unrolled!(i < TILE, y[i][self.0].set(T::from_work(v[i])));
            },
        );
    }
}

/// `slice`, at an address that the optimiser cannot relate to the last. It would otherwise keep two
/// bases and an index, and add them afresh for each tile.
#[inline(always)]
fn concealed<T>(slice: &[T]) -> &[T] {
    #[cfg(any(thumb2, narrow))]
    {
        let mut address = slice.as_ptr();
        // SAFETY: the assembly is empty, so these are the slice's own address and length.
        #[allow(unsafe_code)]
        unsafe {
            core::arch::asm!("/* {} */", inout(reg) address, options(pure, readonly, nostack, preserves_flags));
            core::slice::from_raw_parts(address, slice.len())
        }
    }
    #[cfg(not(any(thumb2, narrow)))]
    return slice;
}
