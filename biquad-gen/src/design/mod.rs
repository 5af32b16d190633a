//! The ideal filter, in f64. All elementary functions come from `libm`, so every host agrees.

mod biquad;

pub use biquad::Biquad;

/// One ideal second-order section and the index of the spec's section that it came from.
#[derive(Clone, Copy, Debug)]
pub struct Stage {
    pub biquad: Biquad,
    pub origin: usize,
}
