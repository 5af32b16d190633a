//! Knobs, outputs and the headroom, held to the cookbook's analog prototypes.

use std::f64::consts::PI;

use super::*;

const TONE: &str = "fs = 48000\nformat = 'q15'\nscale_db = -2\nsections = [
  { name = 'bass', type = 'lowshelf', f0 = 100, gain_db = 0, tune = { gain_db = [-12, 9] } },
  { name = 'mid', type = 'peaking', f0 = 900, q = 1, gain_db = 2, tune = { f0 = [500, 2000] } },
]";

#[test]
fn knobs_are_listed_with_their_ranges() {
    let tuning = &filter(TONE)["tuning"];
    assert!(tuning["f0_hz"].is_null() && tuning["worst_f0_hz"].is_null());
    let expected = [
        ("bass_gain_db", [-12.0, 9.0], 0.0),
        ("mid_f0", [500.0, 2000.0], 900.0),
    ];
    for (at, (name, [low, high], start)) in expected.into_iter().enumerate() {
        let knob = &tuning["knobs"][at];
        assert_eq!(knob["name"], name);
        assert_eq!(knob["range"], serde_json::json!([low, high]));
        assert_eq!(knob["start"], start);
        assert!((low..=high).contains(&number(&knob["worst"])));
    }
    // The shelf gives 9 dB at DC, where the bell does nothing.
    assert_near(&tuning["peak_gain_db"], 7.0, 0.01);
    assert_near(&tuning["headroom_db"], -7.1, 1e-9);
    assert_near(&tuning["safe_scale_db"], -9.1, 1e-9);

    let spec = format!("[filter.f]\n{TONE}");
    let (text, page) = (emit(&spec, "report", "md"), emit(&spec, "html", "html"));
    for words in ["-12 to 9 dB", "500 to 2000 Hz", "scale_db = -9.1"] {
        assert!(text.contains(words) && page.contains(words), "{words}");
    }
    let (_, rest) = page.split_once("<b>Sweep of mid_f0").unwrap();
    let (figure, _) = rest.split_once("</figure>").unwrap();
    assert_eq!(figure.matches("<path class=\"preset").count(), 5);
    assert!(figure.contains(">707 Hz<"), "{figure}");
}

#[test]
fn narrow_peaks_pile_up_where_their_ranges_overlap() {
    let report = filter(
        "fs = 48000\nsections = [
  { name = 'a', type = 'peaking', f0 = 300, q = 20, gain_db = 6, tune = { f0 = [200, 1130] } },
  { name = 'b', type = 'peaking', f0 = 5000, q = 20, gain_db = 5, tune = { f0 = [1100, 9000] } },
]",
    );
    assert_near(&report["tuning"]["peak_gain_db"], 11.0, 0.005);
}

#[test]
fn no_random_setting_is_louder_than_the_headroom_allows() {
    let report = filter(
        "fs = 8000\nsections = [
  { name = 'a', type = 'lowpass', f0 = 500, q = 1, tune = { f0 = [300, 1500], q = [0.5, 3] } },
  { name = 'b', type = 'peaking', f0 = 900, q = 2, gain_db = 0, tune = { gain_db = [-6, 6] } },
  { type = 'highpass', f0 = 700, q = 1 },
]",
    );
    let mut rng = fastrand::Rng::with_seed(1);
    let mut random = |low: f64, high: f64| {
        // The ends come up often.
        low + (high - low) * (1.4 * rng.f64() - 0.2).clamp(0.0, 1.0)
    };
    let mut loudest = 0.0_f64;
    for _ in 0..400_000 {
        let (hz, f0) = (random(100.0, 3000.0), random(300.0, 1500.0));
        let (q, a) = (random(0.5, 3.0), 10_f64.powf(random(-6.0, 6.0) / 40.0));
        let warped = |f0: f64| (PI * hz / 8000.0).tan() / (PI * f0 / 8000.0).tan();
        let quadratic = |f0: f64, q: f64| (1.0 - warped(f0).powi(2)).hypot(warped(f0) / q);
        let bell = quadratic(900.0, 2.0 / a) / quadratic(900.0, 2.0 * a);
        let highpass = warped(700.0).powi(2) / quadratic(700.0, 1.0);
        loudest = loudest.max(bell * highpass / quadratic(f0, q));
    }
    let (loudest, tuning) = (20.0 * loudest.log10(), &report["tuning"]);
    assert!(
        loudest <= number(&tuning["peak_gain_db"]) + 1e-3,
        "{loudest}"
    );
    let left = -loudest - number(&tuning["safe_scale_db"]);
    assert!((0.0..0.2).contains(&left), "{left}");
}

#[test]
fn a_state_variable_has_outputs_and_no_presets() {
    let keys = "fs = 8000\ntype = 'state_variable'\nf0 = 500\nq = 1\n\
                outputs = ['notch', 'lowpass']\ntune = { f0 = [100, 900], q = [0.5, 2] }";
    let report = filter(keys);
    assert_eq!(report["has_outputs"], true);
    assert_eq!(report["tuning"]["f0_hz"], serde_json::json!([100.0, 900.0]));
    // A low-pass peaks at Q / √(1 − 1 / 4Q²).
    let peak = 2.0 / (1.0 - 1.0 / 16.0_f64).sqrt();
    assert_near(&report["tuning"]["peak_gain_db"], 20.0 * peak.log10(), 1e-3);
    let text = emit(&format!("[filter.f]\n{keys}"), "report", "md");
    assert!(text.contains("2 outputs") && text.contains("### Output `lowpass`"));
    assert!(!text.to_lowercase().contains("preset"), "{text}");
}

#[test]
fn the_safe_scale_leaves_out_an_imported_preamp() {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, "Preamp: 3 dB\nFilter: ON PK Fc 900 Hz Gain 0 dB Q 1").unwrap();
    let path = file.path().display();
    let report = filter(&format!(
        "fs = 8000\nimport = '{path}'\ntune = {{ gain_db = [-6, 6] }}"
    ));
    assert_near(&report["tuning"]["safe_scale_db"], -9.1, 1e-9);
}

#[test]
fn ten_bands_that_start_flat_get_a_row_and_a_chart_for_each_setter() {
    let keys = "fs = 48000\nglide_ms = 20\n[[filter.f.sections]]\nname = 'band'\n\
                f0 = [31.5, 63, 125, 250, 500, 1000, 2000, 4000, 8000, 16000]\nq = 1.41\n\
                tune = { type = ['peaking', 'lowshelf', 'off'], gain_db = [-12, 12] }";
    let report = filter(keys);
    assert_eq!(
        (&report["glide"]["ms"], &report["glide"]["samples"]),
        (&20.0.into(), &960.into())
    );
    let [resting, gliding] =
        [&report, &report["glide"]].map(|part| number(&part["cycles"]["m4f"]["block"]));
    assert!(resting < gliding && gliding < 2.0 * resting);
    let knobs = report["tuning"]["knobs"].as_array().unwrap();
    assert_eq!(knobs.len(), 20);
    assert_eq!(
        (&knobs[19]["name"], &knobs[19]["index"]),
        (&"band_type".into(), &9.into())
    );
    assert_eq!(
        knobs[19]["types"],
        serde_json::json!(["peaking", "lowshelf", "off"])
    );

    let spec = format!("[filter.f]\n{keys}");
    let page = emit(&spec, "html", "html");
    assert_eq!(page.matches("<figure").count(), 2);
    assert_eq!(page.matches("band_gain_db[0 to 9]").count(), 1);
    let header = emit(&spec, "c", "h");
    assert!(header.contains("glides for 20 ms") && header.contains(&format!("{gliding} / ")));
}
