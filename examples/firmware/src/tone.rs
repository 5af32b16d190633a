//! Makes tones, and measures how much of one is left in a signal.

use core::f32::consts::TAU;

const FS: usize = 44100;

#[derive(Clone, Copy)]
pub struct Tone {
    hz: usize,
    amplitude: f32,
}

impl Tone {
    pub const fn new(hz: usize, amplitude: f32) -> Self {
        Self { hz, amplitude }
    }

    pub fn at(self, n: usize) -> f32 {
        self.amplitude * libm::sinf(self.phase(n))
    }

    fn phase(self, n: usize) -> f32 {
        TAU * (n % FS * self.hz % FS) as f32 / FS as f32
    }
}

/// One bin of a Fourier transform.
pub struct Meter {
    tone: Tone,
    samples: usize,
    sums: [f32; 2],
}

impl Meter {
    pub fn new(tone: Tone) -> Self {
        Self {
            tone,
            samples: 0,
            sums: [0.0; 2],
        }
    }

    pub fn feed(&mut self, block: &[i16]) {
        for &x in block {
            let (sin, cos) = libm::sincosf(self.tone.phase(self.samples));
            self.sums[0] += f32::from(x) * sin;
            self.sums[1] += f32::from(x) * cos;
            self.samples += 1;
        }
    }

    pub fn attenuation_db(&self) -> f32 {
        let left = 2.0 * libm::hypotf(self.sums[0], self.sums[1]) / self.samples as f32;
        20.0 * libm::log10f(self.tone.amplitude / left)
    }
}
