use std::f64::consts::PI;

use num_complex::Complex64;
use serde_json::Value;

use super::*;
use crate::diagnostic::Span;
use crate::filter::{Band, Classic, Cookbook, Response, Width};

const FS: f64 = 48000.0;

fn preset(shape: Shape) -> Preset {
    let span = Span::default();
    Preset {
        name: None,
        span,
        fs: FS,
        scale_db: 0.0,
        preamp_db: 0.0,
        invert: false,
        sections: vec![Section::new(span, shape)],
    }
}

fn biquads(preset: &Preset) -> Vec<Biquad> {
    let stages = design(preset).unwrap_or_else(|errors| panic!("{preset:?}: {errors:?}"));
    stages.iter().map(|stage| stage.biquad).collect()
}

fn response(biquads: &[Biquad], hz: f64) -> Complex64 {
    let z = Complex64::cis(-2.0 * PI * hz / FS);
    let value = |c: [f64; 3]| c[0] + z * (c[1] + z * c[2]);
    biquads.iter().map(|s| value(s.b) / value(s.a)).product()
}

/// Cases written by tests/reference/make.py.
fn reference(name: &str) -> Vec<Value> {
    let path = format!(
        "{}/../../tests/reference/{name}",
        env!("CARGO_MANIFEST_DIR")
    );
    let text = std::fs::read_to_string(path).unwrap();
    let cases: Vec<_> = text.lines().map(|line| line.parse().unwrap()).collect();
    assert!(cases.len() > 50);
    cases
}

fn numbers(array: &Value) -> Vec<f64> {
    serde_json::from_value(array.clone()).unwrap()
}

fn cookbook(response: Response, f0: f64, width: Width) -> Cookbook {
    Cookbook {
        response,
        f0,
        width,
        gain_db: 0.0,
        depth_db: None,
        harmonics: vec![1.0],
    }
}

fn classic(family: Family, order: u32, band: Band) -> Preset {
    preset(Shape::Classic(Classic {
        family,
        order,
        band,
    }))
}

fn families(ripple_db: f64, stop_db: f64) -> [(&'static str, Family); 6] {
    [
        ("butterworth", Family::Butterworth),
        ("linkwitz_riley", Family::LinkwitzRiley),
        ("bessel", Family::Bessel),
        ("chebyshev1", Family::Chebyshev1 { ripple_db }),
        ("chebyshev2", Family::Chebyshev2 { stop_db }),
        ("elliptic", Family::Elliptic { ripple_db, stop_db }),
    ]
}

#[test]
fn cookbook_filters_match_sox_and_scipy() {
    for case in reference("cookbook.jsonl") {
        let number = |key: &str| case[key].as_f64();
        let kind = case["type"].as_str().unwrap();
        let response = Response::named(kind).unwrap();
        let width = (number("q").map(Width::Q))
            .or(number("bw_octaves").map(Width::Octaves))
            .or(number("bw_hz").map(Width::Hz))
            .or(number("slope").map(Width::Slope));
        let spec = preset(Shape::Cookbook(Cookbook {
            gain_db: number("gain_db").unwrap_or(0.0),
            depth_db: number("depth_db"),
            ..cookbook(response, number("f0").unwrap(), width.unwrap())
        }));
        assert!(describe(&spec.sections[0]).starts_with(&format!("{kind}, f0 = ")));
        let Biquad { b, a } = biquads(&spec)[0];
        for (got, expected) in b.iter().chain(&a).zip(numbers(&case["sos"])) {
            assert!((got - expected).abs() < 1e-12, "{case}: {b:?} {a:?}");
        }
        let structured = match response {
            Response::Lowpass => b == [b[0], 2.0 * b[0], b[0]],
            Response::Highpass => b == [b[0], -2.0 * b[0], b[0]],
            Response::Bandpass | Response::BandpassSkirt => b == [b[0], 0.0, -b[0]],
            Response::Notch if number("depth_db").is_none() => b == [b[0], a[1], b[0]],
            Response::Notch | Response::Peaking => b[1] == a[1],
            Response::Allpass => b == [a[2], a[1], 1.0],
            Response::Lowshelf | Response::Highshelf | Response::Off => true,
        };
        assert!(structured, "{case}: {b:?} {a:?}");
    }
}

#[test]
fn classic_filters_match_scipy() {
    for case in reference("classic.jsonl") {
        let number = |key: &str| case[key].as_f64().unwrap();
        let named = families(number("ripple_db"), number("stop_db"));
        let (_, family) = named.iter().find(|(n, _)| case["family"] == *n).unwrap();
        let edges = numbers(&case["edges"]);
        let band = match case["type"].as_str().unwrap() {
            "lowpass" => Band::Lowpass(edges[0]),
            "highpass" => Band::Highpass(edges[0]),
            "bandpass" => Band::Bandpass(edges[0], edges[1]),
            _ => Band::Bandstop(edges[0], edges[1]),
        };
        let biquads = biquads(&classic(*family, number("order") as u32, band));
        for point in case["response"].as_array().unwrap().iter().map(numbers) {
            let error = (response(&biquads, point[0]) - Complex64::new(point[1], point[2])).norm();
            assert!(error < 1e-8, "{case}: off by {error} at {}", point[0]);
        }
    }
}

#[test]
fn every_order_has_exact_numerators_and_unity_sections() {
    let centre = libm::atan((libm::tan(PI / 160.0) * libm::tan(PI / 16.0)).sqrt()) * FS / PI;
    for (_, family) in families(0.01, 120.0) {
        for order in (1..=32).filter(|n| family != Family::LinkwitzRiley || n % 2 == 0) {
            for (band, passed, poles) in [
                (Band::Lowpass(300.0), 0.0, order),
                (Band::Highpass(300.0), FS / 2.0, order),
                (Band::Bandpass(300.0, 3000.0), centre, 2 * order),
                (Band::Bandstop(300.0, 3000.0), 0.0, 2 * order),
            ] {
                let biquads = biquads(&classic(family, order, band));
                assert_eq!(biquads.len() as u32, poles.div_ceil(2));
                for section @ Biquad { b, a } in biquads {
                    let first_order = b[0].abs() == b[1].abs() && b[2] == 0.0 && a[2] == 0.0;
                    assert!(first_order || b[0] == b[2] || b == [b[0], 0.0, -b[0]]);
                    let gain = response(&[section], passed).norm();
                    assert!((gain - 1.0).abs() < 2e-3, "{family:?} {order} {band:?}");
                }
            }
        }
    }
}

#[test]
fn a_first_order_bandstop_is_an_exact_notch() {
    let band = Band::Bandstop(47.0, 53.0);
    let Biquad { b, a } = biquads(&classic(Family::Butterworth, 1, band))[0];
    assert_eq!(b, [b[0], a[1], b[0]]);
}

#[test]
fn a_wide_bandpass_is_a_highpass_and_a_lowpass() {
    let band = Band::Bandpass(20.0, 5000.0);
    let biquads = biquads(&classic(Family::Butterworth, 2, band));
    let ratios: Vec<_> = biquads.iter().map(|s| s.b[1] / s.b[0]).collect();
    assert_eq!(ratios, [-2.0, 2.0]);
}

#[test]
fn retuning_moves_every_stage_smoothly() {
    for (_, family) in families(1.0, 60.0) {
        let at = |step: i32| biquads(&classic(family, 6, Band::Highpass(20.0 * f64::from(step))));
        assert_ne!(at(1), at(2));
        for step in 1..1150 {
            for (p, q) in at(step).iter().zip(at(step + 1)) {
                let moves = (0..3).flat_map(|i| [p.b[i] - q.b[i], p.a[i] - q.a[i]]);
                assert!(moves.map(f64::abs).all(|d| d < 0.05), "{family:?} {step}");
            }
        }
    }
}

#[test]
fn harmonics_repeat_and_scale_db_applies_once() {
    let mut spec = preset(Shape::Cookbook(Cookbook {
        harmonics: vec![1.0, 3.0],
        ..cookbook(Response::Notch, 50.0, Width::Q(30.0))
    }));
    spec.scale_db = 20.0;
    let biquads = biquads(&spec);
    for (hz, gain) in [(0.0, 10.0), (50.0, 0.0), (150.0, 0.0)] {
        assert!((response(&biquads, hz).norm() - gain).abs() < 1e-8);
    }
    let text = "notch, f0 = 50 Hz, q = 30, harmonics = [1, 3]";
    assert_eq!(describe(&spec.sections[0]), text);
}

#[test]
fn stability_is_decided_below_the_rounding_of_a_sum() {
    let stable = |a1, a2| Biquad::normalised([1.0; 3], [1.0, a1, a2]).is_stable();
    assert!(stable(-1.0, 1e-30) && stable(1.0, 1e-30));
    assert!(!stable(-1.0, 0.0) && !stable(1.0, -1e-30) && !stable(-1.5, 0.5));
    assert!(!stable(0.0, 1.0) && !stable(0.0, -1.0) && !stable(f64::NAN, 0.0));
}

#[test]
fn faults_in_raw_sections_name_their_cause() {
    for (b, a, cause) in [
        ([1.0; 3], [1.0, -1.9999, 0.99989], "too few printed digits"),
        ([0.51, -0.49, 0.0], [1.0, -1.0, 0.0], "an integrator"),
        ([1.0; 3], [1.0, -1.3, 0.3], "an integrator"),
        ([1.0; 3], [1.0, -1.1, 0.1], "give it a leak"),
        ([1.0; 3], [1.0, -1.5, 1.0], "an oscillator"),
        ([1.0; 3], [1.0, 1.0, 0.0], "an oscillator"),
        ([1.0; 3], [1.0, -1.9999, 0.9999], "17 significant digits"),
        ([1.0; 3], [2.0, 3.6, -1.7], "sign convention"),
        ([0.0; 3], [1.0, 0.0, 0.0], "silent"),
        ([1e300; 3], [1e-300, 0.0, 0.0], "not finite"),
    ] {
        let errors = design(&preset(Shape::Raw { b, a })).unwrap_err();
        assert!(format!("{errors:?}").contains(cause), "{errors:?}");
    }
}
