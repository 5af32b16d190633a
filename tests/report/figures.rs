//! What is worked out from coefficients.

use std::f64::consts::PI;

use super::*;

#[test]
fn a_notch_has_scipys_coefficients_and_edges() {
    let report = filter(&format!("{NOTCH}format = 'q31'"));
    let (b0, a1, a2) = (0.9087562016923789, -1.799096409484668, 0.817512403384758);
    for (k, expected) in [b0, a1, b0, 1.0, a1, a2].into_iter().enumerate() {
        assert_near(&report["sos"][0][k], expected, 1e-14);
    }
    let preset = &report["presets"][0];
    assert_near(&preset["pole_radius"], a2.sqrt(), 1e-8);
    for which in ["ideal", "built"] {
        assert_near(&feature(preset, "f0_hz")[which], 1000.0, 1e-3);
        assert_near(&feature(preset, "f_low_hz")[which], 518.3, 0.05);
        assert_near(&feature(preset, "f_high_hz")[which], 1923.0, 0.05);
        assert_near(&feature(preset, "bandwidth_hz")[which], 1404.7, 0.1);
        assert_near(&preset["dc_gain"][which], 1.0, 1e-12);
    }
    assert!(feature(preset, "depth_db")["ideal"].is_null());
}

#[test]
fn the_depth_of_a_built_notch_follows_from_its_coefficients() {
    let preset = preset(&format!(
        "{NOTCH}format = 'q15'\nprecision = 'plain'\nfrac_bits = 13"
    ));
    let section = &preset["sections"][0];
    let c = |k: usize| number(&section["words"][k]) / 8192.0;
    for k in 0..5 {
        assert_near(&section["built"][k], c(k), 1e-15);
        assert_near(
            &section["error"][k],
            c(k) - number(&section["ideal"][k]),
            1e-15,
        );
    }
    let (sin, cos) = (2.0 * PI * 1000.0 / 44100.0).sin_cos();
    let size = |p0: f64, p1: f64, p2: f64| ((p0 + p2) * cos + p1).hypot((p0 - p2) * sin);
    let left = 20.0 * (size(c(0), c(1), c(2)) / size(1.0, c(3), c(4))).log10();
    assert_near(&feature(&preset, "depth_db")["built"], -left, 1e-6);
    assert!(number(&preset["response_error_db"]) >= left);
}

#[test]
fn gain_lag_and_delay_are_scipys() {
    let preset = preset(
        "fs = 16000\nformat = 'q31'\ntype = 'lowpass'\nfamily = 'elliptic'\norder = 5\nf0 = 1000\n\
         ripple_db = 0.5\nstop_db = 60\nreport_at = [100, 900]",
    );
    // From sosfreqz, unwrapped from DC, and group_delay.
    let expected = [
        [100.0, -0.099426752458, 20.914402980177, 0.000571973166],
        [900.0, -0.316493915629, 218.777031744230, 0.001132648503],
    ];
    for (k, [hz, gain, lag, delay]) in expected.into_iter().enumerate() {
        for which in ["ideal", "built"] {
            let reading = &preset["report_at"][k][which];
            assert_near(&reading["gain_db"], gain, 1e-3);
            assert_near(&reading["phase_lag_deg"], lag, 1e-2);
            assert_near(&reading["phase_delay_s"], lag / 360.0 / hz, 1e-7);
            assert_near(&reading["group_delay_s"], delay, 1e-7);
        }
    }
    assert_near(&preset["pole_radius"], 0.96559765462, 1e-6);
    assert_near(&preset["worst_gain_db"], 5.937, 0.05);
    assert_near(&feature(&preset, "f0_hz")["built"], 1000.0, 0.01);
}

#[test]
fn phase_at_f0_is_the_analog_prototypes() {
    for (kind, lag) in [
        ("lowpass", 90.0),
        ("highpass", -90.0),
        ("bandpass", 0.0),
        ("allpass", 180.0),
    ] {
        let preset = preset(&format!(
            "fs = 8000\ntype = '{kind}'\nf0 = 700\nq = 2\nreport_at = [700]"
        ));
        assert_near(&preset["report_at"][0]["built"]["phase_lag_deg"], lag, 1e-2);
    }
    let null = &preset(&format!("{NOTCH}report_at = [1000]"))["report_at"][0]["ideal"];
    assert!(null["gain_db"].is_null() && null["phase_lag_deg"].is_null());
}

#[test]
fn every_parameter_is_read_back_from_f64_coefficients() {
    for (keys, quantity, expected) in [
        ("type = 'lowpass'\nq = 3", "q", 3.0),
        ("type = 'highpass'\nq = 0.3", "q", 0.3),
        ("type = 'allpass'\nq = 2", "q", 2.0),
        ("type = 'bandpass'\nbw_hz = 120", "bandwidth_hz", 120.0),
        ("type = 'bandpass_skirt'\nq = 10", "gain_db", 20.0),
        (
            "type = 'peaking'\nbw_hz = 80\ngain_db = -9",
            "bandwidth_hz",
            80.0,
        ),
        (
            "type = 'notch'\nq = 4\ndepth_db = 25\nscale_db = -6",
            "depth_db",
            25.0,
        ),
        ("type = 'lowshelf'\ngain_db = 8", "gain_db", 4.0),
        ("type = 'highshelf'\ngain_db = -8", "gain_db", -4.0),
        ("type = 'highpass'\norder = 5", "f0_hz", 900.0),
    ] {
        let preset = preset(&format!("fs = 8000\nformat = 'f64'\nf0 = 900\n{keys}"));
        assert_near(&feature(&preset, "f0_hz")["built"], 900.0, 1e-6);
        assert_near(&feature(&preset, quantity)["built"], expected, 1e-6);
    }
}

#[test]
fn the_top_level_has_the_first_design_and_the_worst_errors() {
    let report = filter(
        "format = 'q15'\ntype = 'notch'\nq = 5\nfs = 1000\nf0 = 50\nscale_db = -20\n\
         presets = { eu = { f0 = 50 }, us = { f0 = 60, fs = 8000 } }",
    );
    let presets = report["presets"].as_array().unwrap();
    assert_eq!([&presets[0]["name"], &presets[1]["name"]], ["eu", "us"]);
    assert_eq!(report["sos"], presets[0]["sos"]);
    assert_near(&report["fs"], 1000.0, 0.0);
    let sum = |from: usize| {
        (from..from + 3)
            .map(|k| number(&report["sos"][0][k]))
            .sum::<f64>()
    };
    assert!((sum(0) / sum(3) - 0.1).abs() < 1e-12);
    for key in ["response_error_db", "noise_dbfs", "error_bound_lsb"] {
        assert_near(
            &report[key],
            number(&presets[0][key]).max(number(&presets[1][key])),
            0.0,
        );
    }
}

#[test]
fn floats_have_noise_but_no_bound() {
    for (format, range) in [("f32", -160.0..-80.0), ("f64", -330.0..-250.0)] {
        let report = filter(&format!("{NOTCH}format = '{format}'"));
        assert!(range.contains(&number(&report["noise_dbfs"])));
        assert!(report["error_bound_lsb"].is_null());
    }
}

#[test]
fn a_tuned_filter_gives_its_worst_case() {
    let report = filter(
        "fs = 8000\nformat = 'q15'\ntype = 'notch'\nf0 = 100\nq = 4\ntune = { f0 = [40, 400] }",
    );
    let tuning = &report["tuning"];
    assert!((40.0..=400.0).contains(&number(&tuning["worst_f0_hz"])));
    assert!(number(&tuning["response_error_db"]) <= number(&report["response_error_db"]));
    assert!(number(&report["response_error_db"]) <= -50.0);
    assert_eq!(number(&tuning["table_bytes"]), 0.0);

    // A table reaches a little beyond its range.
    for high in [333, 400, 1234] {
        let keys = "fs = 8000\nprecision = 'plain'\ntype = 'lowpass'";
        let report = filter(&format!("{keys}\ntune = {{ f0 = [40, {high}] }}"));
        let tuning = &report["tuning"];
        assert!((40.0..=f64::from(high)).contains(&number(&tuning["worst_f0_hz"])));
        assert!(number(&tuning["table_bytes"]) > 0.0);
    }
}

#[test]
fn it_says_when_the_knobs_can_pass_the_boost() {
    let band = |name| {
        format!(
            "{{ name = '{name}', type = 'peaking', f0 = 900, q = 1, tune = {{ gain_db = [0, 12] }} }}"
        )
    };
    for (most, passes) in [(24, false), (18, true)] {
        let sections = format!("sections = [{}, {}]", band("a"), band("b"));
        let report = filter(&format!("fs = 8000\nmax_boost_db = {most}\n{sections}"));
        let tuning = &report["tuning"];
        assert!((number(&tuning["boost_db"]) - 24.0).abs() < 0.05);
        assert_eq!(tuning["passes_max_boost"], passes);
    }
}

#[test]
fn a_boost_uses_up_headroom() {
    let keys = "fs = 8000\nformat = 'q15'\nprecision = 'plain'\ntype = 'peaking'\nf0 = 1000\nq = 1\ngain_db = 6";
    let preset = preset(keys);
    assert_near(&preset["peak_gain_db"], 6.0, 0.05);
    assert_near(&preset["sections"][0]["headroom_db"], -6.0, 0.05);
    assert_eq!(preset["error_bound_holds_always"], false);
}

#[test]
fn a_first_order_section_reads_back_its_f0() {
    for (shape, gain_db) in [
        ("'allpass'", 0.0),
        ("'lowshelf'\ngain_db = 12", 6.0),
        ("'highshelf'\ngain_db = -8", -4.0),
        (
            "'highshelf'\ngain_db = -8\ntune = { f0 = [100, 900], gain_db = [-9, 9] }",
            -4.0,
        ),
    ] {
        let preset = preset(&format!("fs = 8000\nf0 = 700\norder = 1\ntype = {shape}"));
        assert_near(&feature(&preset, "f0_hz")["built"], 700.0, 0.01);
        assert_near(&feature(&preset, "gain_db")["built"], gain_db, 1e-4);
    }
}
