//! Masks, held to scipy's orders and edges.

use std::f64::consts::TAU;

use biquad_model::design::design;
use biquad_model::filter::{Band, Classic, Filter, Shape};
use num_complex::Complex64;
use serde_json::Value;

use crate::faults::assert_faults;
use crate::{filters, one};

/// Cases written by tests/reference/make.py, each with the filter that its keys give.
fn cases() -> Vec<(Value, Filter)> {
    let read = |line: &str| {
        let case: Value = line.parse().unwrap();
        let keys = case["keys"].as_object().unwrap().iter();
        let keys: String = keys
            .map(|(key, value)| format!("{key} = {value}\n"))
            .collect();
        (case, filters(&format!("[filter.x]\n{keys}")).remove(0))
    };
    let lines = include_str!("../reference/mask.jsonl").lines();
    let cases: Vec<_> = lines.map(read).collect();
    assert!(cases.len() > 50);
    cases
}

fn numbers(value: &Value) -> Vec<f64> {
    serde_json::from_value(value.clone()).unwrap_or_else(|_| vec![value.as_f64().unwrap()])
}

fn classic(filter: &Filter, preset: usize) -> Classic {
    match filter.presets[preset].sections[0].shape {
        Shape::Classic(classic) => classic,
        ref other => panic!("{other:?}"),
    }
}

#[test]
fn orders_and_edges_are_scipys() {
    for (case, filter) in cases() {
        let Classic { order, band, .. } = classic(&filter, 0);
        assert_eq!(case["order"], order, "{case}");
        let (edges, tolerance) = match band {
            Band::Lowpass(f0) | Band::Highpass(f0) => (vec![f0], 1e-12),
            Band::Bandpass(low, high) => (vec![low, high], 1e-12),
            // scipy's search stops about 1e-5 short in tan(π f / fs).
            Band::Bandstop(low, high) => (vec![low, high], 1e-5),
        };
        for (edge, expected) in edges.iter().zip(numbers(&case["edges"])) {
            let error = (edge - expected).abs() / filter.presets[0].fs;
            assert!(error < tolerance, "{edge}: {case}");
        }
    }
}

#[test]
fn the_ideal_response_meets_the_mask() {
    for (case, filter) in cases() {
        let (keys, preset) = (&case["keys"], &filter.presets[0]);
        let stages = design(preset).unwrap();
        let [pass, stop, ripple_db, stop_db] =
            ["f_pass", "f_stop", "ripple_db", "stop_db"].map(|key| numbers(&keys[key]));
        let passes_dc = pass[0] < stop[0];
        let sweep = (0..=2000).map(|k| preset.fs / 4000.0 * f64::from(k));
        for hz in sweep.chain(pass.clone()).chain(stop.clone()) {
            let z = Complex64::cis(-TAU * hz / preset.fs);
            let at = |c: [f64; 3]| (c[0] + z * (c[1] + z * c[2])).norm();
            let gains = stages.iter().map(|s| at(s.biquad.b) / at(s.biquad.a));
            let loss = -20.0 * gains.product::<f64>().log10();
            let is_as_dc = |edges: &[f64]| edges.iter().filter(|&&f| f < hz).count() % 2 == 0;
            if pass.contains(&hz) || is_as_dc(&pass) == passes_dc {
                assert!((-1e-6..ripple_db[0] + 1e-6).contains(&loss), "{hz}: {case}");
            } else if stop.contains(&hz) || is_as_dc(&stop) != passes_dc {
                assert!(loss > stop_db[0] - 1e-6, "{hz}: {case}");
            }
        }
    }
}

#[test]
fn each_preset_gets_its_own_order() {
    let filter = &filters(&one(
        "type = 'lowpass'; f_pass = '3 kHz'; f_stop = 3800; ripple_db = 1; stop_db = 40; \
         presets = { slow = { fs = 8000 }, fast = {}, given = { order = 2, f0 = 100 } }",
    ))[0];
    // scipy.signal.buttord(3000, 3800, 1, 40, fs=fs)
    assert_eq!([0, 1, 2].map(|k| classic(filter, k).order), [4, 22, 2]);
}

#[test]
fn a_mask_and_the_keys_it_replaces_pass_over_each_other_as_defaults() {
    let mask = "f_pass = 3000\nf_stop = 3800\nripple_db = 1\nstop_db = 40\n";
    let given = "order = 2\nf0 = 100\ntune = { f0 = [50, 200] }\n";
    for (top, own, orders) in [(mask, given, [2, 22]), (given, mask, [22, 2])] {
        let text = format!("fs = 48000\ntype = 'lowpass'\n{top}[filter.a]\n{own}[filter.b]\n");
        let found: Vec<_> = filters(&text).iter().map(|f| classic(f, 0).order).collect();
        assert_eq!(found, orders);
    }
}

#[test]
fn faults_of_a_mask() {
    assert_faults(
        "ripple_db = 1; stop_db = 60; ",
        "
        type = 'lp'; f_pass = 200; f_stop = 100 | 100 | must lie above its f_pass
        type = 'lp'; f_pass = 200; f_stop = 200 | 200 | must lie above its f_pass
        type = 'hp'; f_pass = 100; f_stop = 200 | 200 | unless you mean a lowpass
        type = 'bp'; f_pass = [2, 5]; f_stop = [3, 9] | [3 | on both sides of
        type = 'bandstop'; f_pass = [2, 5]; f_stop = [1, 9] | [1 | must lie within
        type = 'bp'; f_pass = [5, 2]; f_stop = [1, 9] | [5 | a lower and a higher
        type = 'bp'; f_pass = 5; f_stop = [1, 9] | 5 | f_pass = [low, high]
        type = 'lp'; f_pass = [2, 5]; f_stop = 9 | [2 | is one frequency
        type = 'lp'; f_pass = []; f_stop = 9 | [] | or a list of two
        type = 'lp'; f_pass = 200; f_stop = 24000 | 24000 | under 24000 Hz
        type = 'lp'; f_pass = 200; f_stop = 210 | 210 | which needs order
        type = 'lp'; f_pass = 200; f_stop = 200.00000000000003 | 200.0 | lower `stop_db`
        type = 'lp'; f_pass = 2; f_stop = 9; family = 'bessel' | 'bessel' | cannot come from a mask
        type = 'lp'; f_pass = 2; f_stop = 9; family = 'lr' | 'lr' | cannot come from a mask
        type = 'lp'; f_pass = 2; f_stop = 9; order = 4 | order | decide the order
        type = 'lp'; f_pass = 2; f_stop = 9; f0 = 4 | f0 | decide the order
        type = 'lp'; f_pass = 2; f_stop = 9; tune = { f0 = [1, 3] } | [1 | a mask fixes
        type = 'lp'; f_pass = 2 | | a mask needs `f_stop`
        ",
    );
    assert_faults(
        "f_pass = 2; ",
        "
        type = 'lp'; f_stop = 9; stop_db = 60 | | a mask needs `ripple_db`
        type = 'lp'; f_stop = 9; ripple_db = 3; stop_db = 2.5 | 2.5 | above ripple_db
        type = 'notch'; f0 = 50; q = 1 | f_pass | a mask is for a lowpass
        ",
    );
}
