//! A notch that steers itself onto mains hum. Uses only `core`, so it can go into firmware as it is.

biquad_macros::biquads! {
    type Notch = biquad!(notch, fs = 1000, f0 = 55, bw_hz = 4, tune = { f0 = [45, 65] });
}

pub const FS: f64 = Notch::FS;

/// Hertz of f0 for a sample of normalised error. The error is the offset in half bandwidths, 2 Hz,
/// so the loop's time constant is 2 / STEP samples. Keep that above the notch's own, 80 samples.
const STEP: f32 = 0.01;
/// The weight of a new sample in the regressor's power.
const SMOOTHING: f32 = 0.02;
/// Stops the update when there is no hum to follow.
const POWER_FLOOR: f32 = 1e-6;
/// 1 / (2 sin ω) at 55 Hz, which gives the central difference unity gain there.
const QUADRATURE_GAIN: f32 = 1.476;

pub struct Tracker {
    notch: Notch,
    f0: f32,
    /// What the notch removed one and two samples ago.
    removed: [f32; 2],
    last_output: f32,
    power: f32,
}

impl Tracker {
    /// Starts between 50 and 60 Hz.
    pub const fn new() -> Self {
        Self {
            notch: Notch::new(),
            f0: 55.0,
            removed: [0.0; 2],
            last_output: 0.0,
            power: 0.0,
        }
    }

    pub fn f0(&self) -> f32 {
        self.f0
    }

    /// The hum that a notch lets through is the hum that it removes, a quarter cycle ahead, times
    /// the offset from f0. So that shifted signal is the regressor, and normalised LMS drives the
    /// offset to zero at a rate that does not depend on the hum's level.
    pub fn process(&mut self, x: f32) -> f32 {
        let y = self.notch.process(x);
        let removed = x - y;
        let regressor = QUADRATURE_GAIN * (removed - self.removed[1]);
        self.power += SMOOTHING * (regressor * regressor - self.power);

        self.f0 += STEP * self.last_output * regressor / (self.power + POWER_FLOOR);
        self.f0 = self.f0.clamp(Notch::F0_MIN, Notch::F0_MAX);
        self.notch.set_f0(self.f0);

        self.removed = [removed, self.removed[0]];
        self.last_output = y;
        y
    }
}
