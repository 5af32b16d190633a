//! Feeds the tracker a slow signal under drifting hum, and prints a line for each second.

mod tracker;

use std::f64::consts::TAU;

use tracker::{FS, Tracker};

const SECONDS: u32 = 20;

/// The frequency and amplitude of the hum: 50 Hz at first, then a weaker 60 Hz, both wandering.
fn hum(time: f64) -> (f64, f64) {
    let drift = 0.2 * (TAU * time / 25.0).sin();
    if time < f64::from(SECONDS / 2) {
        (50.0 + drift, 0.5)
    } else {
        (60.0 + drift, 0.1)
    }
}

fn main() {
    let mut tracker = Tracker::new();
    let mut phase: f64 = 0.0;
    println!("second   hum Hz   notch Hz   hum left dB   7 Hz signal dB");
    for second in 0..SECONDS {
        let (mut hz, mut amplitude) = hum(0.0);
        let (mut left, mut kept) = (Meter::default(), Meter::default());
        for n in 0..FS as u32 {
            let share = f64::from(n) / FS;
            let time = f64::from(second) + share;
            (hz, amplitude) = hum(time);
            phase += TAU * hz / FS;
            let x = 0.2 * (TAU * 7.0 * time).sin() + amplitude * phase.sin();

            let y = tracker.process(x as f32);

            let windowed = f64::from(y) * (1.0 - (TAU * share).cos());
            left.feed(windowed, phase);
            kept.feed(windowed, TAU * 7.0 * time);
        }
        let (f0, left, kept) = (tracker.f0(), left.db(amplitude), kept.db(0.2));
        println!(
            "{:6} {hz:8.3} {f0:10.3} {left:13.1} {kept:16.2}",
            second + 1
        );
    }
}

/// The level of one tone over one second.
#[derive(Default)]
struct Meter(f64, f64);

impl Meter {
    fn feed(&mut self, y: f64, phase: f64) {
        self.0 += y * phase.cos();
        self.1 += y * phase.sin();
    }

    fn db(&self, reference: f64) -> f64 {
        20.0 * (2.0 * self.0.hypot(self.1) / FS / reference).log10()
    }
}
