//! Where samples come from and go to. Between the two they are interleaved, and in the filter's
//! units: LSB in fixed point, else the value itself.

use std::io::{self, BufReader, Read};

use biquad_model::filter::Format;

/// Each channel has a state of its own, so a file's header must not be able to ask for any number.
pub const MOST_CHANNELS: usize = 1024;

pub type ByteStream = BufReader<Box<dyn Read>>;

pub trait SampleSource {
    /// From 1 to `MOST_CHANNELS`.
    fn channels(&self) -> usize;

    /// In Hz, if the file says.
    fn rate(&self) -> Option<u32>;

    /// Appends up to `frames` whole frames of finite samples; none at the end.
    fn read(&mut self, samples: &mut Vec<f64>, frames: usize) -> io::Result<()>;

    /// Doubts about how the file was read.
    fn remarks(&self) -> Vec<String> {
        Vec::new()
    }
}

pub trait Sink {
    fn write(&mut self, samples: &[f64]) -> io::Result<()>;

    fn finish(&mut self) -> io::Result<()>;
}

pub fn fault<T>(why: impl Into<String>) -> io::Result<T> {
    Err(io::Error::other(why.into()))
}

/// Whether `value` can be given to a filter of this format.
pub fn is_usable(value: f64, format: Format) -> bool {
    match format {
        Format::F32 => (value as f32).is_finite(),
        _ => value.is_finite(),
    }
}
