//! Walks a block of interleaved samples a tile at a time, with no bounds check and no panic.
//!
//! Outputs are cells, so that the same code serves a separate input and one that is the output.

use core::cell::Cell;

use super::{join, split};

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

/// A sample, or a cell that holds one.
pub trait Read<T> {
    /// Its value.
    fn read(&self) -> T;
}

impl<T: Copy> Read<T> for T {
    #[inline(always)]
    fn read(&self) -> T {
        *self
    }
}

impl<T: Copy> Read<T> for Cell<T> {
    #[inline(always)]
    fn read(&self) -> T {
        self.get()
    }
}

/// A sample, and the type in which sections pass it on.
pub trait Sample: Copy {
    /// At least 32 bits wide.
    type Work: Copy + Default + From<Self>;
    /// The value fits.
    fn from_work(work: Self::Work) -> Self;
}

macro_rules! samples {
    ($($sample:ty: $work:ty),*) => {$(
        impl Sample for $sample {
            type Work = $work;
            #[inline(always)]
            fn from_work(work: $work) -> Self {
                work as Self
            }
        }
    )*};
}
samples!(i16: i32, f32: f32, f64: f64);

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
) -> (Both<'a, X, Y>, impl Iterator<Item = (&'a [X; CHANNELS], &'a [Y; CHANNELS])>) {
    let (inputs, odd_inputs) = input.as_chunks::<CHANNELS>().0.as_chunks::<TILE>();
    let (outputs, odd_outputs) = output.as_chunks::<CHANNELS>().0.as_chunks::<TILE>();
    let tiled = (inputs.as_flattened().as_flattened(), outputs.as_flattened().as_flattened());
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
    fn zip<'a, X, Y>(input: &'a [X], output: &'a [Y]) -> impl Iterator<Item = (&'a Tile<X, CHANNELS, TILE>, &'a Tile<Y, CHANNELS, TILE>)> {
        input.as_chunks().0.as_chunks().0.iter().zip(output.as_chunks().0.as_chunks().0)
    }

    /// Filters each sample, which `filter` reads when it needs it.
    #[inline(always)]
    pub fn samples<X, T>(self, input: &[X], output: &[Cell<T>], mut filter: impl FnMut(&X) -> T) {
        for (x, y) in Self::zip(input, output) {
            unrolled!(i < TILE, y[i][self.0].set(filter(&x[i][self.0])));
        }
    }

    /// Filters each two samples, packed in a word.
    #[inline(always)]
    pub fn pairs(self, input: &[impl Read<i16>], output: &[Cell<i16>], mut filter: impl FnMut(i32) -> i32) {
        for (x, y) in Self::zip(input, output) {
            let mut v = [0; MOST];
            unrolled!(i < TILE / 2, v[i] = join([x[2 * i][self.0].read(), x[2 * i + 1][self.0].read()]));
            unrolled!(i < TILE / 2, v[i] = filter(v[i]));
            unrolled!(i < TILE, y[i][self.0].set(split(v[i / 2])[i % 2]));
        }
    }

    /// Filters each tile as a whole.
    #[inline(always)]
    pub fn tiles<T: Sample>(self, input: &[impl Read<T>], output: &[Cell<T>], mut filter: impl FnMut(&mut [T::Work; TILE])) {
        for (x, y) in Self::zip(input, output) {
            let mut v = [T::Work::default(); TILE];
            unrolled!(i < TILE, v[i] = x[i][self.0].read().into());
            filter(&mut v);
            unrolled!(i < TILE, y[i][self.0].set(T::from_work(v[i])));
        }
    }
}
