//! What the planner picks, and what it says when nothing will do.

use crate::{attempt, build, run};

fn kernels(keys: &str) -> Vec<String> {
    build(keys)
        .plan
        .runs
        .into_iter()
        .map(|run| run.name)
        .collect()
}

#[test]
fn an_easy_filter_gets_the_plain_kernel() {
    for format in ["q15", "q31", "f32", "f64"] {
        let keys = format!("fs = 48000; format = '{format}'; type = 'lowpass'; f0 = 10000");
        assert_eq!(kernels(&keys), ["plain"]);
        assert_eq!(
            build(&keys).kernel.coefficients,
            build(&format!("{keys}; precision = 'plain'"))
                .kernel
                .coefficients
        );
    }
}

#[test]
fn each_section_gets_its_own_kernel_and_a_reason() {
    let keys = "fs = 48000; format = 'q31'; sections = [{ type = 'highpass', f0 = 10 }, { type = 'lowpass', f0 = 9000 }]";
    let built = build(keys);
    for (run, stage) in built.plan.runs.iter().zip(&built.plan.members[0].ideal) {
        assert_eq!(
            run.name == "plain",
            stage.origin == 1,
            "{}",
            built.summary()
        );
        assert_eq!(
            run.reason
                .as_ref()
                .is_some_and(|reason| reason.contains("would leave")),
            stage.origin == 0
        );
    }
}

#[test]
fn looser_limits_get_cheaper_kernels() {
    let keys = "fs = 44100; format = 'q15'; type = 'notch'; f0 = 1000; q = 0.707";
    assert!(kernels(keys)[0].starts_with("32-bit state"));
    assert_eq!(
        kernels(&format!(
            "{keys}; scale_db = -9; noise_dbfs = -78; response_error_db = -40"
        )),
        ["first-order error feedback"]
    );
    assert_eq!(
        kernels(&format!(
            "{keys}; scale_db = -9; noise_dbfs = -55; response_error_db = -40"
        )),
        ["plain"]
    );
}

#[test]
fn the_figure_offered_in_a_refusal_can_be_had() {
    for (format, key, value) in [
        ("q15", "noise_dbfs", -120),
        ("f32", "response_error_db", -170),
        ("q31", "noise_dbfs", -200),
    ] {
        let keys = format!("fs = 48000; format = '{format}'; type = 'highpass'; f0 = 30; {key} =");
        let error = attempt(&format!("{keys} {value}")).unwrap_err();
        let offered = error
            .split(&format!("set `{key} = "))
            .nth(1)
            .unwrap()
            .split('`')
            .next()
            .unwrap();
        build(&format!("{keys} {offered}"));
    }
}

#[test]
fn plain_warns_of_a_default_limit_and_refuses_the_users() {
    let keys = "fs = 48000; format = 'q15'; precision = 'plain'; type = 'lowpass'; f0 = 400";
    assert!(!build(keys).warnings.is_empty());
    assert!(
        attempt(&format!("{keys}; noise_dbfs = -90"))
            .unwrap_err()
            .contains("precision = \"auto\"")
    );
}

#[test]
fn whole_numbers_need_no_fraction_bits() {
    for format in ["q15", "q31"] {
        let keys = "fs = 1; precision = 'plain'; frac_bits = 0; type = 'raw'; b = [1, -2, 3]; a = [1, 0, 0]";
        let built = build(&format!("{keys}; format = '{format}'"));
        assert_eq!(
            run(&built, &[10.0, 0.0, 0.0, 0.0]),
            [10.0, -20.0, 30.0, 0.0]
        );
    }
}

#[test]
fn a_sharp_filter_can_be_tuned_over_a_wide_range() {
    for shape in [
        "type = 'bandpass'; q = 180",
        "type = 'lowshelf'; q = 149; gain_db = 0.55",
    ] {
        build(&format!(
            "fs = 48000; format = 'q31'; {shape}; tune = {{ f0 = [90, 16060] }}"
        ));
    }
}

#[test]
fn a_sweep_of_the_audio_band_needs_only_a_small_table() {
    for format in ["q15", "q31", "f32"] {
        let built = build(&format!(
            "fs = 48000; format = '{format}'; type = 'lowpass'; order = 8; tune = {{ f0 = [20, 20000] }}"
        ));
        assert!(built.plan.tuning.unwrap().segments <= 80);
    }
}

#[test]
fn words_that_do_not_fit_or_are_unstable_are_refused() {
    let keys = "fs = 48000; format = 'q15'; precision = 'plain'; type = 'notch'; q = 1";
    assert!(
        attempt(&format!("{keys}; f0 = 1000; frac_bits = 15"))
            .unwrap_err()
            .contains("do not fit")
    );
    // A table rounds every word its own way, so it cannot be steered clear of the unit circle.
    let error = attempt(&format!("{keys}; tune = {{ f0 = [1, 10] }}")).unwrap_err();
    assert!(error.contains("unstable as built"), "{error}");
}
