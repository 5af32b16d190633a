//! Samples on their way between a buffer and a section.

use core::cell::Cell;

/// A sample, and the type in which sections work on it.
pub trait Sample: Copy {
    /// At least 32 bits wide.
    type Work: Copy + Default;

    /// The same value.
    fn to_work(self) -> Self::Work;

    /// The same value, which fits.
    fn from_work(work: Self::Work) -> Self;
}

impl Sample for i16 {
    type Work = i32;

    #[inline(always)]
    fn to_work(self) -> i32 {
        // Cortex-M0's signed load needs a register for its offset, and there is none to spare.
        #[cfg(narrow)]
        {
            let mut x = i32::from(self as u16);
            super::instructions!("sxth {0}, {0}", inout(reg) x);
            x
        }
        #[cfg(not(narrow))]
        return self.into();
    }

    #[inline(always)]
    fn from_work(work: i32) -> Self {
        work as Self
    }
}

macro_rules! wide_samples {
    ($($sample:ty),*) => {$(
        impl Sample for $sample {
            type Work = Self;

            #[inline(always)]
            fn to_work(self) -> Self {
                self
            }

            #[inline(always)]
            fn from_work(work: Self) -> Self {
                work
            }
        }
    )*};
}

wide_samples!(i32, f32, f64);

mod sealed {
    pub trait Holds<T> {}
    impl<T> Holds<T> for T {}
    impl<T> Holds<T> for core::cell::Cell<T> {}
}

/// A sample, or a cell that holds one. Nothing else can be, so assembly may load it as a `T`.
pub trait Read<T: Sample>: sealed::Holds<T> {
    /// The sample.
    fn get(&self) -> T;

    /// The sample as sections work on it.
    #[inline(always)]
    fn read(&self) -> T::Work {
        self.get().to_work()
    }
}

impl<T: Sample> Read<T> for T {
    #[inline(always)]
    fn get(&self) -> T {
        *self
    }
}

impl<T: Sample> Read<T> for Cell<T> {
    #[inline(always)]
    fn get(&self) -> T {
        Cell::get(self)
    }
}
