//! Standard curves and analog designs, held to their definitions.

use std::f64::consts::{PI, TAU};

use biquad_model::design::design;
use num_complex::Complex64;

use super::{check, filters, one, refusal};

type Sections = Vec<[[f64; 3]; 2]>;

/// The stages that ITU-R BS.1770 gives for 48 kHz.
const BS_1770: [[[f64; 3]; 2]; 2] = [
    [
        [1.53512485958697, -2.69169618940638, 1.19839281085285],
        [1.0, -1.69065929318241, 0.73248077421585],
    ],
    [[1.0, -2.0, 1.0], [1.0, -1.99004745483398, 0.99007225036621]],
];

fn sections(keys: &str, fs: f64) -> Sections {
    let filters = filters(&one(&format!("fs = {fs}; {keys}")));
    let stages = design(&filters[0].presets[0]).unwrap();
    stages
        .iter()
        .map(|stage| [stage.biquad.b, stage.biquad.a])
        .collect()
}

fn horner(falling: &[f64], x: Complex64) -> Complex64 {
    falling.iter().fold(Complex64::ZERO, |sum, c| sum * x + c)
}

fn response(sections: &[[[f64; 3]; 2]], hz: f64, fs: f64) -> Complex64 {
    let z = Complex64::new((TAU * hz / fs).cos(), (TAU * hz / fs).sin());
    sections
        .iter()
        .map(|[b, a]| horner(b, z) / horner(a, z))
        .product()
}

fn analog(b: &[f64], a: &[f64], omega: f64) -> Complex64 {
    horner(b, Complex64::I * omega) / horner(a, Complex64::I * omega)
}

fn db(h: Complex64) -> f64 {
    10.0 * h.norm_sqr().log10()
}

fn worst_gap(sections: &Sections, fs: f64, curve: &dyn Fn(f64) -> f64) -> f64 {
    let top = (0.45 * fs).min(20e3);
    let steps = (0..=150).map(|k| f64::from(k) / 150.0);
    let all = steps.flat_map(|t| [10.0 * (top / 10.0).powf(t), 10.0 + (top - 10.0) * t]);
    let gaps = all.map(|hz| (db(response(sections, hz, fs)) - curve(hz)).abs());
    gaps.max_by(f64::total_cmp).unwrap()
}

/// The rise in dB of 1 + s/ω.
fn rise(hz: f64, corner: f64) -> f64 {
    10.0 * (1.0 + (hz / corner).powi(2)).log10()
}

fn rise_us(hz: f64, tau_us: f64) -> f64 {
    rise(hz, 1e6 / (TAU * tau_us))
}

fn holds_at_every_rate(keys: &str, most: usize, curve: &dyn Fn(f64) -> f64) {
    let dense = (0..=120).map(|k| (8e3 * 24f64.powf(f64::from(k) / 120.0)).round());
    let mut worst = 0.0f64;
    for fs in dense.chain([11025.0, 16e3, 22050.0, 32e3, 44100.0, 44445.0, 48e3, 96e3]) {
        let sections = sections(keys, fs);
        let gap = worst_gap(&sections, fs, curve);
        assert!(
            gap <= 0.1 && sections.len() <= most,
            "{keys} at {fs}: {gap} dB, {sections:?}"
        );
        for [c0, c1, c2] in sections.concat() {
            let is_inside =
                (c2 / c0).abs() <= 1.0 + 1e-12 && (c1 / c0).abs() <= 1.0 + c2 / c0 + 1e-12;
            assert!(is_inside, "{keys} at {fs}: {sections:?}");
        }
        worst = worst.max(gap);
    }
    println!("{keys}: {worst:.4} dB");
}

#[test]
fn weightings_hold_at_every_rate() {
    let c = |hz: f64| 0.062 - 2.0 * (rise(20.6, hz) + rise(hz, 12194.0));
    let a = |hz: f64| c(hz) + 1.938 - rise(107.7, hz) - rise(737.9, hz);
    holds_at_every_rate("type = 'a_weighting'", 3, &a);
    holds_at_every_rate("type = 'c_weighting'", 2, &c);
    holds_at_every_rate("type = 'k_weighting'", 3, &|hz| {
        db(response(&BS_1770, hz, 48e3))
    });
    assert_eq!(sections("type = 'k_weighting'", 48e3), BS_1770);
}

#[test]
fn riaa_and_emphasis_hold_at_every_rate() {
    let riaa = |hz| rise_us(hz, 318.0) - rise_us(hz, 3180.0) - rise_us(hz, 75.0);
    holds_at_every_rate("type = 'riaa'", 2, &|hz| riaa(hz) - riaa(1e3));
    for tau in [1.0, 15.0, 25.0, 50.0, 75.0, 750.0, 3180.0] {
        for (name, sign) in [("deemphasis", -1.0), ("preemphasis", 1.0)] {
            let keys = format!("type = '{name}'; tau_us = {tau}");
            holds_at_every_rate(&keys, 1, &|hz| sign * rise_us(hz, tau));
        }
    }
}

#[test]
fn curves_give_the_tabulated_values() {
    // IEC 61672-1 tabulates to 0.1 dB, at 1 kHz times powers of ten: here every third band.
    let a = [
        -70.4, -50.5, -34.6, -22.5, -13.4, -6.6, -1.9, 0.6, 1.3, 0.5, -2.5, -9.3,
    ];
    let c = [
        -14.3, -6.2, -2.0, -0.5, -0.1, 0.0, 0.0, 0.0, -0.3, -1.3, -4.4, -11.2,
    ];
    let bands: Vec<f64> = (0..12)
        .map(|k| 10f64.powf(1.0 + 0.3 * f64::from(k)))
        .collect();
    let riaa = [19.27, 16.95, 13.09, 2.65, 0.0, -2.59, -8.21, -13.73, -19.62];
    let round = [20.0, 50.0, 100.0, 500.0, 1e3, 2e3, 5e3, 10e3, 20e3];
    for (name, all_hz, table) in [
        ("a_weighting", &bands[..], &a[..]),
        ("c_weighting", &bands, &c),
        ("riaa", &round, &riaa),
    ] {
        for fs in [48e3, 96e3] {
            let sections = sections(&format!("type = '{name}'"), fs);
            assert!(db(response(&sections, 1e3, fs)).abs() < 1e-9);
            for (&hz, level) in all_hz.iter().zip(table) {
                let got = db(response(&sections, hz, fs));
                assert!((got - level).abs() < 0.1, "{name} at {hz} Hz: {got}");
            }
        }
    }
}

/// Butterworth polynomials at `hz`, from the closed form of their coefficients.
fn butterworth(order: i32, hz: f64) -> (Vec<f64>, Vec<f64>) {
    let (mut a, step) = (vec![1.0], PI / f64::from(2 * order));
    for k in (1..=order).map(f64::from) {
        a.push(a[a.len() - 1] * TAU * hz * ((k - 1.0) * step).cos() / (k * step).sin());
    }
    (vec![a[a.len() - 1]], a)
}

fn transfer_functions() -> Vec<(Vec<f64>, Vec<f64>)> {
    vec![
        (vec![3.0], vec![2.0]),
        (vec![0.0, -5.0, 0.0], vec![1.0, 300.0]),
        (vec![1.0, 0.0, 1e8], vec![1.0, 2e3, 1e8]),
        (vec![-1.0, 5e3], vec![1.0, 5e3]),
        (vec![-1.0, 96e3], vec![1.0, 5e3]),
        (vec![1e12], vec![1.0, 3e4, 3e8, 1e12]),
        (vec![1e3, 0.0], vec![1.0, 1e3, 1e10]),
        butterworth(2, 15e3),
        butterworth(2, 30e3),
        butterworth(5, 10e3),
        butterworth(8, 3e3),
    ]
}

#[test]
fn bilinear_is_the_curve_at_the_warped_frequency() {
    for (b, a) in transfer_functions() {
        for (key, k) in [
            ("", 96e3),
            ("prewarp = 5000", TAU * 5e3 / (PI * 5.0 / 48.0).tan()),
        ] {
            let sections = sections(
                &format!("type = 'analog'; b = {b:?}; a = {a:?}; {key}"),
                48e3,
            );
            for hz in [10.0, 700.0, 5e3, 19e3] {
                let expected = analog(&b, &a, k * (PI * hz / 48e3).tan());
                assert!(
                    db(response(&sections, hz, 48e3) / expected - 1.0) < -200.0,
                    "{b:?} {a:?} {hz}"
                );
            }
        }
    }
}

#[test]
fn matched_keeps_the_magnitude_and_the_sign() {
    for (b, a) in transfer_functions() {
        for fs in [44100.0, 192e3] {
            let sections = sections(
                &format!("type = 'analog'; method = 'matched'; b = {b:?}; a = {a:?}"),
                fs,
            );
            let gap = worst_gap(&sections, fs, &|hz| db(analog(&b, &a, TAU * hz)));
            assert!(
                gap <= 0.1 && sections.len() <= a.len() / 2 + 1,
                "{b:?} {a:?}: {gap}"
            );
            assert!((response(&sections, 10.0, fs) / analog(&b, &a, TAU * 10.0)).re > 0.98);
        }
    }
}

#[test]
fn lead_lag_and_linkwitz_transform_follow_their_formulas() {
    let lead = sections(
        "type = 'lead_lag'; f_zero = 20; f_pole = 200; prewarp = 60",
        1e3,
    );
    let expected = Complex64::new(1.0, 3.0) / Complex64::new(1.0, 0.3);
    assert!(db(response(&lead, 60.0, 1e3) - expected) < -200.0);
    let moved = sections(
        "type = 'linkwitz_transform'; f0 = 55; q = 0.9; fp = 20; qp = 0.5",
        48e3,
    );
    let curve = |hz| db(analog(&[1.0, 55.0 / 0.9, 3025.0], &[1.0, 40.0, 400.0], hz));
    assert!(worst_gap(&moved, 48e3, &curve) < 0.001);
}

#[test]
fn faults_are_named() {
    // An eightfold resonance just above fs/2, which no root in z can stand for.
    let mut a = vec![1.0];
    for _ in 0..8 {
        let padded = [&[0.0; 2], &a[..], &[0.0; 2]].concat();
        a = padded
            .windows(3)
            .map(|c| 1.99e10 * c[0] + 1e4 * c[1] + c[2])
            .collect();
    }
    let b = [a[16]];
    let steep = format!("type = 'analog'; method = 'matched'; fs = 44100; b = {b:?}; a = {a:?}");
    for (keys, said) in [
        ("type = 'analog'; b = [1, 0, 0]; a = [0, 1, 1]", "improper"),
        ("type = 'analog'; b = [1, 5]; a = [1, 0]", "integrating"),
        (
            "type = 'analog'; b = [1]; a = [1, -2]",
            "right half-plane, with real part 2 ",
        ),
        (
            "type = 'analog'; b = [1]; a = [1, 1, 4, 4]",
            "oscillate at 0.31831 Hz",
        ),
        ("type = 'analog'; b = [1]; a = [0, 0]", "a is all zeros"),
        (
            "type = 'analog'; b = [1e300]; a = [1e300, 1e-300]",
            "beyond the range",
        ),
        (
            "type = 'analog'; b = [1]; a = [1, 1]; prewarp = 24000",
            "below half",
        ),
        (
            "type = 'analog'; b = [1]; a = [1, 1]; method = 'matched'; prewarp = 9",
            "only the bilinear",
        ),
        ("type = 'raw'; b = [1e19]; a = [1]", "powers of s"),
        ("type = 'deemphasis'", "needs `tau_us`"),
        ("type = 'riaa'; f0 = 50", "`riaa` takes only"),
        (
            "type = 'lowpass'; f0 = 50; tau_us = 50",
            "only `deemphasis`",
        ),
        (&steep, "the best fit is"),
    ] {
        let message = refusal(check(&one(keys)));
        assert!(message.contains(said), "{keys}\n{message}");
    }
}
