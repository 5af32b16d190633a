//! What the planner picks, and what it says when nothing will do.

use crate::outline::outline;
use crate::{attempt, build, offered, run};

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
    // In q15, 16-bit state has room for every input only if the filter attenuates.
    for format in ["'q15'; scale_db = -6", "'q31'", "'f32'", "'f64'"] {
        let keys =
            format!("fs = 48000; format = {format}; type = 'highshelf'; f0 = 10000; gain_db = -3");
        let transposed = if format == "'f32'" {
            ", transposed"
        } else {
            ""
        };
        assert_eq!(kernels(&keys), [format!("plain{transposed}")]);
        if format != "'q31'" {
            let coefficients = |keys: &str| build(keys).kernel.coefficients;
            assert_eq!(
                coefficients(&keys),
                coefficients(&format!("{keys}; precision = 'plain'"))
            );
        }
    }
}

#[test]
fn low_corners_in_q15_get_three_short_multiplies() {
    for shape in [
        "type = 'lowpass'; f0 = 50",
        "type = 'highpass'; f0 = 20",
        "type = 'notch'; f0 = 50; q = 30",
        "type = 'bandpass'; f0 = 100; q = 10",
        "type = 'notch'; f0 = 23900; q = 5",
    ] {
        let built = build(&format!("fs = 48000; format = 'q15'; {shape}"));
        assert_eq!(
            built.plan.runs[0].name,
            "state-variable, 16-bit coefficients"
        );
        assert_eq!(built.kernel.row_length, 3, "{shape}");
    }
}

#[test]
fn presets_of_a_narrow_resonance_cost_at_most_twice_the_fixed_filter() {
    for (shape, [one, other]) in [
        ("fs = 48000; type = 'notch'; q = 30", [50, 60]),
        ("fs = 8000; type = 'notch'; q = 60", [50, 60]),
        ("fs = 48000; type = 'notch'; q = 10", [1000, 2000]),
        ("fs = 8000; type = 'bandpass'; q = 25", [697, 941]),
        ("fs = 48000; type = 'lowpass'; q = 10", [300, 500]),
        ("fs = 48000; type = 'notch'; q = 30", [23950, 23940]),
    ] {
        let presets = format!("presets = {{ a = {{ f0 = {one} }}, b = {{ f0 = {other} }} }}");
        let [fixed, switched] = [format!("f0 = {one}"), presets]
            .map(|keys| build(&format!("format = 'q15'; {shape}; {keys}")));
        let name = &switched.plan.runs[0].name;
        assert_eq!(name, "state-variable, 16-bit coefficients", "{shape}");
        let [fixed, switched] = [fixed, switched].map(|built| built.kernel.cycles().m0plus.block);
        assert!(switched <= 2.0 * fixed, "{shape}: {switched}, {fixed}");
    }
}

#[test]
fn wide_kernels_that_change_add_their_steps_straight_to_the_state() {
    let keys = "fs = 48000; format = 'q31'; type = 'peaking'; gain_db = 12; q = 10; \
                presets = { low = { f0 = 20 }, high = { f0 = 20000 } }";
    for (noise, name, most) in [
        (-105, "state-variable, 64-bit state", 36.0),
        (-180, "state-variable, 64-bit signals", 56.0),
    ] {
        let built = build(&format!("{keys}; noise_dbfs = {noise}"));
        assert_eq!(built.plan.runs[0].name, name);
        let cycles = built.kernel.cycles().m4f.block;
        assert!(cycles <= most, "{name}: {cycles}");
    }
}

#[test]
fn a_written_structure_is_obeyed() {
    for format in ["q15", "q31", "f32", "f64"] {
        for shape in ["f0 = 20", "f0 = 9000", "tune = { f0 = [50, 500] }"] {
            for structure in ["svf", "df1"] {
                let keys = format!(
                    "fs = 48000; format = '{format}'; type = 'lowpass'; order = 3; {shape}; structure = '{structure}'"
                );
                let is_obeyed =
                    |name: &String| name.contains("state-variable") == (structure == "svf");
                assert!(kernels(&keys).iter().all(is_obeyed), "{keys}");
            }
        }
    }
    let keys = "fs = 8000; type = 'lowpass'; f0 = 100; structure = 'svf'; precision = 'plain'";
    assert!(attempt(keys).unwrap_err().contains("svf needs"));
}

#[test]
fn each_section_gets_its_own_kernel_and_a_reason() {
    let keys = "fs = 48000; format = 'f32'; sections = [{ type = 'highpass', f0 = 10 }, { type = 'lowpass', f0 = 9000 }]";
    let built = build(keys);
    for (run, stage) in built.plan.runs.iter().zip(&built.plan.presets[0].ideal) {
        let has_reason = (run.reason.as_ref()).is_some_and(|reason| reason.contains("would leave"));
        assert_eq!(
            run.name == "plain",
            stage.origin == 1,
            "{}",
            outline(&built)
        );
        assert_eq!(has_reason, stage.origin == 0);
    }
}

#[test]
fn looser_limits_get_cheaper_kernels() {
    let keys = "fs = 44100; format = 'q15'; type = 'notch'; f0 = 1000; q = 0.707; scale_db = -9";
    assert!(kernels(keys)[0].starts_with("32-bit state"));
    let loose = format!("{keys}; noise_dbfs = -55; response_error_db = -40");
    assert_eq!(kernels(&loose), ["plain"]);
}

#[test]
fn a_kernel_that_could_overflow_is_passed_over() {
    build("fs = 48000; format = 'q31'; type = 'lowpass'; order = 7; f0 = 11600; max_error_lsb = 4");
}

#[test]
fn the_figure_offered_in_a_refusal_can_be_had() {
    for (format, key, value) in [
        ("f32", "response_error_db", -170.0),
        ("q31", "max_error_lsb", 0.1),
    ] {
        let keys = format!("fs = 48000; format = '{format}'; type = 'highpass'; f0 = 30; {key} =");
        let error = attempt(&format!("{keys} {value}")).unwrap_err();
        build(&format!("{keys} {}", offered(&error, key)));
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
fn a_sweep_of_the_audio_band_needs_only_a_few_constants() {
    for format in ["q15", "q31", "f32"] {
        let built = build(&format!(
            "fs = 48000; format = '{format}'; type = 'lowpass'; order = 8; tune = {{ f0 = [20, 20000] }}"
        ));
        let tables = built.kernel.tables;
        let rows = tables.iter().flat_map(|table| &table.rows);
        assert!(rows.map(Vec::len).sum::<usize>() <= 16);
    }
}

#[test]
fn presets_of_the_gain_alone_cost_the_fixed_filter_and_a_multiply() {
    let presets = "presets = { a = {}, b = { scale_db = -20 }, c = { invert = true } }";
    for (format, most) in [("q15", 10.0), ("q31", 14.0), ("f32", 5.0)] {
        for shape in [
            "type = 'highpass'; f0 = 20",
            "type = 'peaking'; f0 = 3000; q = 1; gain_db = 6",
            "type = 'lowpass'; f0 = 5000; order = 4",
        ] {
            let keys = format!("fs = 48000; format = '{format}'; {shape}");
            let (fixed, switched) = (build(&keys), build(&format!("{keys}; {presets}")));
            assert!(switched.plan.runs.last().unwrap().name.starts_with("gain"));
            assert!(switched.plan.switch_peak.unwrap().most < 1.01);
            let [fixed, switched] = [fixed, switched].map(|built| built.kernel.cycles().m4f.block);
            assert!(switched <= fixed + most, "{keys}: {switched}, {fixed}");
        }
    }
}
