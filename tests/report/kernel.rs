//! What is measured by running the kernel.

use super::*;

const SLOW_LOWPASS: &str = "fs = 48000\nformat = 'q15'\ntype = 'lowpass'\nf0 = 200\n";

#[test]
fn measurements_stay_within_what_was_predicted_and_proven() {
    for format in ["q15", "q31"] {
        for keys in [
            "type = 'notch'\nf0 = 60\nq = 10",
            "type = 'highpass'\nf0 = 20\norder = 4",
            "type = 'peaking'\nf0 = 900\nq = 2\ngain_db = 12",
        ] {
            let preset = preset(&format!("fs = 4000\nformat = '{format}'\n{keys}"));
            let (run, bound) = (&preset["measured"], number(&preset["error_bound_lsb"]));
            assert_eq!(run["settles"], true);
            assert_near(
                &run["noise_dbfs"],
                number(&run["predicted_noise_dbfs"]),
                4.0,
            );
            assert_near(
                &run["step_output"]["built"],
                number(&run["step_output"]["ideal"]),
                bound,
            );
            assert_near(&run["idle_output"], 0.0, bound);
        }
    }
}

#[test]
fn the_tone_left_is_the_depth_asked_for() {
    for format in ["q15", "q31", "f32", "f64"] {
        let preset = preset(&format!("{NOTCH}format = '{format}'\ndepth_db = 30"));
        assert_near(&preset["measured"]["tones"][0]["gain_db"], -30.0, 0.3);
    }
}

#[test]
fn an_f64_kernel_is_judged_by_something_finer() {
    let noise = number(&preset(&format!("{NOTCH}format = 'f64'"))["measured"]["noise_dbfs"]);
    assert!((-335.0..-290.0).contains(&noise), "{noise}");
}

#[test]
fn a_dead_band_shows_in_the_step_and_auto_has_none() {
    let miss =
        |preset: &Value| (number(&preset["measured"]["step_output"]["built"]) - 8192.0).abs();
    let plain = preset(&format!("{SLOW_LOWPASS}precision = 'plain'"));
    assert!(miss(&plain) > 50.0 && plain["keeps_limits"] == false);
    let auto = filter(SLOW_LOWPASS);
    assert!(miss(&auto["presets"][0]) <= 1.0 && auto["keeps_limits"] == true);
    assert!(
        auto["kernels"][0]["reason"]
            .as_str()
            .unwrap()
            .contains("limit")
    );
}

#[test]
fn beside_cmsis_the_step_is_where_its_arithmetic_sticks() {
    let report = filter_with(SLOW_LOWPASS, "cmsis,json");
    assert_eq!(report["arithmetic"], "cmsis");
    assert_eq!(report["kernels"][0]["name"], "arm_biquad_cascade_df1_q15");
    assert!(report["keeps_limits"] == false && report["error_bound_lsb"].is_null());
    let preset = &report["presets"][0];
    let word = |k: usize| number(&preset["sections"][0]["words"][k]) as i64;
    let y = number(&preset["measured"]["step_output"]["built"]) as i64;
    let sum = (word(0) + word(2) + word(3)) * 8192 + (word(4) + word(5)) * y;
    assert_eq!(sum >> 14, y);
}

#[test]
fn cmsis_leaves_what_nearest_rounding_does_at_a_notch() {
    for (keys, depth) in [("format = 'q15'", 63.8), ("format = 'f32'", 111.9)] {
        let report = filter_with(&format!("{NOTCH}{keys}"), "cmsis,json");
        assert_near(
            &feature(&report["presets"][0], "depth_db")["built"],
            depth,
            0.1,
        );
    }
}

#[test]
fn a_filter_too_slow_to_settle_says_so() {
    let keys = "fs = 48000\nformat = 'f64'\ntype = 'lowpass'\nf0 = 0.05";
    let run = &preset(keys)["measured"];
    assert!(run["settles"] == false && run["idle_output"].is_null());
    assert!(emit(&format!("[filter.f]\n{keys}"), "report", "md").contains("too slow to settle"));
}

#[test]
fn beside_cmsis_samples_fill_their_word() {
    let narrow = format!("{SLOW_LOWPASS}sample_bits = 12");
    assert_eq!(
        filter_with(&narrow, "cmsis,json"),
        filter_with(SLOW_LOWPASS, "cmsis,json")
    );
}

#[test]
fn a_harmonic_that_has_faded_out_is_not_reported() {
    let preset = preset(
        "fs = 1000\ntype = 'notch'\nq = 5\nf0 = 200\nharmonics = [1, 2, 3]\ntune = { f0 = [80, 250] }",
    );
    let features = preset["features"].as_array().unwrap().iter();
    assert_eq!(features.filter(|one| one["quantity"] == "f0_hz").count(), 2);
    assert_eq!(preset["measured"]["tones"].as_array().unwrap().len(), 2);
}
