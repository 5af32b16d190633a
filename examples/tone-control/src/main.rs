//! Plays three tones through the tone control, turns its knobs, and checks each tone's level.

mod control;

use std::f64::consts::{PI, SQRT_2, TAU};
use std::process::ExitCode;

use control::Tone;

const FS: f64 = Tone::FS;
/// Each has a whole number of cycles in half a second.
const TONES_HZ: [f64; 3] = [30.0, 1000.0, 16000.0];
const AMPLITUDE: f64 = 10_000.0;
const TOLERANCE_DB: f64 = 0.1;
/// Bass, middle and treble in decibels, for a second each.
const SETTINGS: [[i32; 3]; 7] = [
    [0, 0, 0],
    [12, 0, 0],
    [0, 12, 0],
    [0, 0, 12],
    [6, -9, 3],
    [-12, -12, -12],
    [12, 12, 12],
];

fn main() -> ExitCode {
    let mut tone = Tone::new();
    let mut status = ExitCode::SUCCESS;
    println!("bass middle treble   dB at 30 Hz, 1 kHz and 16 kHz: measured (expected)");
    for setting @ [bass, middle, treble] in SETTINGS {
        tone.set_bass_gain_db(1000 * bass);
        tone.set_middle_gain_db(1000 * middle);
        tone.set_treble_gain_db(1000 * treble);
        print!("{bass:4} {middle:6} {treble:6}");
        for (hz, level) in TONES_HZ.into_iter().zip(levels(&mut tone)) {
            let expected = expected_db(setting, hz);
            print!(" {level:8.2} ({expected:6.2})");
            if (level - expected).abs() > TOLERANCE_DB {
                print!(" wrong");
                status = ExitCode::FAILURE;
            }
        }
        println!();
    }
    status
}

/// Plays one second, and gives each tone's gain in decibels over the second half.
fn levels(tone: &mut Tone) -> [f64; 3] {
    let mut sums = [(0.0, 0.0); 3];
    for n in 0..FS as u32 {
        let time = f64::from(n) / FS;
        let phases = TONES_HZ.map(|hz| TAU * hz * time);
        let x: f64 = phases.iter().map(|phase| AMPLITUDE * phase.sin()).sum();

        let y = f64::from(tone.process(x.round() as i16));

        if time >= 0.5 {
            for (sum, phase) in sums.iter_mut().zip(phases) {
                *sum = (sum.0 + y * phase.cos(), sum.1 + y * phase.sin());
            }
        }
    }
    sums.map(|(re, im)| 20.0 * (4.0 * f64::hypot(re, im) / FS / AMPLITUDE).log10())
}

/// The cookbook's analog prototypes, at the frequency to which the bilinear transform maps `hz`.
fn expected_db(setting: [i32; 3], hz: f64) -> f64 {
    let [bass, middle, treble] = setting.map(|db| 10_f64.powf(f64::from(db) / 40.0));
    let warped = |f0: f64| (PI * hz / FS).tan() / (PI * f0 / FS).tan();
    let shelf = |a: f64, w: f64| {
        let odd = SQRT_2 * a.sqrt() * w;
        a * (a - w * w).hypot(odd) / (1.0 - a * w * w).hypot(odd)
    };
    let bell = |a: f64, w: f64| {
        let even = 1.0 - w * w;
        even.hypot(w * a / 0.7) / even.hypot(w / a / 0.7)
    };
    let gain = shelf(bass, warped(100.0))
        * bell(middle, warped(1000.0))
        * shelf(treble, 1.0 / warped(6000.0));
    20.0 * gain.log10() - 13.0
}
