use std::f64::consts::TAU;

use biquad_playground::Engine;
use serde_json::{Value, json};

use crate::{ask, built, recipes};

fn numbers(list: &Value) -> Vec<f64> {
    let each = list.as_array().unwrap().iter();
    each.map(|one| one.as_f64().unwrap_or(f64::NAN)).collect()
}

fn summary(engine: &mut Engine, filter: &str) -> Value {
    ask(engine, json!({ "summary": { "filter": filter } }))
}

fn curves(engine: &mut Engine, variant: usize, stops: &[usize]) -> Value {
    ask(
        engine,
        json!({ "curves": { "variant": variant, "stops": stops } }),
    )
}

biquad_macros::biquads! {
    #[allow(deprecated)]
    type Coarse = biquad!(lowpass, fs = 48000, q = 4, format = q15, precision = plain, frac_bits = 8, response_error_db = -3, tune.f0 = [3000, 9000]);
}

/// Eight fraction bits put the built curve well away from the ideal one.
#[test]
fn the_built_curve_is_what_the_generated_code_does_after_its_setter() {
    let mut engine = built(
        "[filter.f]\ntype = 'lowpass'\nfs = 48000\nq = 4\nformat = 'q15'\nprecision = 'plain'\n\
         frac_bits = 8\nresponse_error_db = -3\ntune.f0 = [3000, 9000]",
    );
    let f0 = summary(&mut engine, "f")["sliders"][0]["stops"][37][0]
        .as_f64()
        .unwrap();
    let shown = curves(&mut engine, 0, &[37]);
    let [ideal, built] = [0, 1].map(|at| numbers(&shown["magnitude"]["curves"][at]));
    let (mut count, mut apart) = (0, 0.0f64);
    for (at, hz) in numbers(&shown["hertz"]).into_iter().enumerate() {
        if at % 8 != 0 || !(500.0..6000.0).contains(&hz) {
            continue;
        }
        let (mut cosine, mut sine) = (Coarse::new(), Coarse::new());
        cosine.set_f0((f0 * 1000.0) as u32);
        sine.set_f0((f0 * 1000.0) as u32);
        let mut levels = (0..1500).map(|n| {
            let (s, c) = (TAU * hz / 48000.0 * f64::from(n)).sin_cos();
            let [x, y] = [c, s].map(|part| (6000.0 * part).round() as i16);
            f64::from(cosine.process(x)).hypot(sine.process(y).into())
        });
        let level = levels.by_ref().skip(500).sum::<f64>() / 1000.0 / 6000.0;
        assert!((20.0 * level.log10() - built[at]).abs() < 0.005, "{hz} Hz");
        (count, apart) = (count + 1, apart.max((ideal[at] - built[at]).abs()));
    }
    assert!(count > 15 && apart > 0.05, "{count} {apart}");
}

#[test]
fn at_any_place_of_the_sliders_the_error_stays_under_its_limit() {
    let more = [
        "[filter.f]\nfs = 48000\nformat = 'q31'\ntype = 'state_variable'\noutputs = ['lp', 'bp', 'hp', 'notch']\ntune = { f0 = [100, 5000], q = [1, 4] }",
        "[filter.f]\nfs = 8000\nformat = 'q15'\ntype = 'notch'\nq = 5\nharmonics = [1, 2, 9]\ntune = { f0 = [40, 900], depth_db = [0, 30] }",
        "[filter.f]\nfs = 8000\nformat = 'q15'\ntype = 'hp'\norder = 4\nstructure = 'df1'\ntune.f0 = [100, 1000]",
        "[filter.f]\nfs = 8000\nformat = 'q31'\n[filter.f.presets]\non.sections = [{ name = 'b', type = 'ls', f0 = 99, tune.gain_db = [-6, 6] }, { type = 'lp', f0 = 900 }]\noff.sections = []",
        "[filter.f]\nfs = 48000\nformat = 'q15'\nscale_db = -6\nsections = [{ name = 'b', f0 = [50, 9000], tune.type = ['lp', 'hp', 'off'] }]",
    ];
    let mut count = 0;
    for spec in recipes().into_iter().chain(more) {
        let mut engine = built(spec);
        let name = spec
            .split("[filter.")
            .nth(1)
            .unwrap()
            .split(']')
            .next()
            .unwrap();
        let summary = summary(&mut engine, name);
        let sliders = summary["sliders"].as_array().unwrap();
        for variant in 0..summary["variants"].as_array().unwrap().len().max(1) {
            for round in 0..if sliders.is_empty() { 1 } else { 6 } {
                let stop = |(at, slider): (usize, &Value)| {
                    let stops = slider["stops"].as_array().unwrap().len();
                    [0, stops - 1, (round * 37 + at * 52) % stops][round.min(2)]
                };
                let stops: Vec<usize> = sliders.iter().enumerate().map(stop).collect();
                let shown = curves(&mut engine, variant, &stops);
                let [limit, error] = [0, 1].map(|at| numbers(&shown["error"]["curves"][at]));
                let is_kept = error
                    .iter()
                    .zip(&limit)
                    .all(|(error, limit)| error <= limit);
                assert!(is_kept && error.len() > 300, "{spec}\n{variant} {stops:?}");
                count += 1;
            }
        }
    }
    assert!(count > 90, "{count}");
}

#[test]
fn a_slider_has_round_stops_and_the_values_of_the_spec() {
    let mut engine = built(
        "[filter.f]\nfs = 48000\ntype = 'peaking'\nf0 = 123.456\nq = 1\n\
         tune = { f0 = [31.25, 4321.5], gain_db = [-12, 12] }",
    );
    let sliders = summary(&mut engine, "f")["sliders"].take();
    let labels = |at: usize| -> Vec<&str> {
        let stops = sliders[at]["stops"].as_array().unwrap().iter();
        stops.map(|stop| stop[1].as_str().unwrap()).collect()
    };
    let start = |at: usize| labels(at)[sliders[at]["start"].as_u64().unwrap() as usize];
    assert_eq!([start(0), start(1)], ["123.456 Hz", "0 dB"]);
    assert_eq!(
        [labels(0)[0], labels(0).last().unwrap()],
        ["31.25 Hz", "4321.5 Hz"]
    );
    assert_eq!(labels(1)[..3], ["-12 dB", "-11.8 dB", "-11.6 dB"]);
}
