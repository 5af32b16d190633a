//! `run` with knobs and outputs, judged by gains at DC, and the exports of such filters.

use super::*;

const KNOBS: &str = "
format = 'q15'
[filter.tone]
presets = { slow = { fs = 8000 }, fast = { fs = 16000 } }
sections = [
  { name = 'bass', type = 'lowshelf', f0 = 400, gain_db = 0, tune = { gain_db = [-12, 12] } },
  { name = 'mid', type = 'lowshelf', f0 = 900, gain_db = 0, tune = { f0 = [500, 2000], gain_db = [-6, 6] } },
]
[filter.split]
fs = 8000
type = 'state_variable'
f0 = 500
q = 1
outputs = ['lowpass', 'highpass']
tune = { q = [0.5, 2] }
";

fn project() -> Project {
    let project = Project::new(KNOBS);
    project.write("in.csv", &"4000\n".repeat(500));
    project
}

fn run(project: &Project, arguments: &str) -> Outcome {
    project.run(&format!("run filters.toml {arguments} in.csv -"))
}

#[track_caller]
fn assert_dc_gain(outcome: &Outcome, gain: f64) {
    let last: f64 = outcome.stdout.lines().last().unwrap().parse().unwrap();
    assert!((last - 4000.0 * gain).abs() < 40.0, "{last}");
}

#[test]
fn every_knob_can_be_set() {
    let project = project();
    for (arguments, db) in [
        ("", 0.0),
        ("--set bass_gain_db=6", 6.0),
        ("--set bass.gain_db=-9 --set mid_gain_db=2.5", -6.5),
        ("--preset fast --f0 700 --set mid.gain_db=-6", -6.0),
    ] {
        let outcome = run(&project, &format!("tone {arguments}")).succeeds();
        assert_dc_gain(&outcome, 10_f64.powf(db / 20.0));
    }
}

#[test]
fn a_curve_or_a_mask_beside_a_knob_follows_the_rate() {
    let project = project();
    for section in [
        "type = 'lead_lag', f_zero = 200, f_pole = 100",
        "type = 'deemphasis', tau_us = 750",
        "type = 'lowpass', f_pass = 500, f_stop = 2000, ripple_db = 1, stop_db = 33",
    ] {
        project.write(
            "filters.toml",
            &KNOBS.replace("sections = [", &format!("sections = [{{ {section} }},")),
        );
        let outcome = run(&project, "tone --preset fast --set bass_gain_db=6").succeeds();
        assert_dc_gain(&outcome, 10_f64.powf(6.0 / 20.0));
    }
}

#[test]
fn an_output_can_be_chosen() {
    let project = project();
    let first = run(&project, "split").succeeds();
    assert_dc_gain(&first, 1.0);
    assert!(first.stderr.contains("the lowpass output; --tap"));
    let chosen = run(&project, "split --tap highpass --set q=2").succeeds();
    assert_dc_gain(&chosen, 0.0);
    assert!(!chosen.stderr.contains("--tap"));
}

#[test]
fn mistakes_are_explained() {
    let project = project();
    for (arguments, status, words) in [
        ("tone --set q=1", 1, "bass_gain_db, mid_f0, mid_gain_db"),
        ("tone --set bass.gain_db=13", 1, "-12 to 12 dB"),
        ("tone --set mid_f0=nan", 1, "500 to 2000 Hz"),
        ("tone --f0 600 --set mid_f0=700", 1, "set twice"),
        ("tone --set mid_f0", 2, "write KEY=VALUE"),
        ("tone --set mid_f0=1kHz", 2, "must be a number"),
        ("tone --tap lowpass", 1, "not a `state_variable`"),
        ("split --f0 1", 1, "no frequency"),
        ("split --tap notch", 1, "choose from lowpass, highpass"),
        ("split --preset lowpass", 1, "with --tap"),
    ] {
        run(&project, arguments).fails(status, words);
    }
}

#[test]
fn exports_name_each_output_and_warn_of_lost_knobs() {
    for kind in ["cmsis", "sos", "table --layout teensy"] {
        let outcome = project()
            .run(&format!("filters.toml --emit {kind}"))
            .succeeds();
        for name in ["tone_slow", "tone_fast", "split_lowpass", "split_highpass"] {
            assert!(outcome.stdout.contains(name), "{kind}: {name}");
        }
        assert_eq!(outcome.stderr.matches("cannot be retuned").count(), 2);
    }
}

const BANDS: &str = "
[filter.eq]
fs = 8000
format = 'q15'
glide_ms = 900
presets = { on = {}, off = { sections = [] } }
[[filter.eq.sections]]
name = 'band'
f0 = [400, 800, 1600]
tune = { type = ['peaking', 'lowshelf', 'highpass', 'off'], gain_db = [-9, 9] }
";

#[test]
fn a_band_is_set_by_its_index_and_before_the_first_sample() {
    let project = project();
    project.write("filters.toml", BANDS);
    for (arguments, gain) in [
        ("--set band_gain_db[1]=6", 1.0),
        ("--set band.1.gain_db=6.02 --set band.1.type=low-shelf", 2.0),
        ("--set band.1.gain_db=6 --set band.2.type=lowshelf", 1.0),
        ("--set band_type[0]=hpf", 0.0),
        ("--set band_type[0]=hpf --preset off", 1.0),
    ] {
        assert_dc_gain(&run(&project, &format!("eq {arguments}")).succeeds(), gain);
    }
    for (arguments, words) in [
        ("band_gain_db=1", "band_gain_db[0] to [2]"),
        ("band_gain_db[3]=1", "band_gain_db[0] to [2]"),
        ("band.0.type=notch", "peaking, lowshelf, highpass, off"),
        ("band.0.type=1", "peaking, lowshelf, highpass, off"),
    ] {
        run(&project, &format!("eq --set {arguments}")).fails(1, words);
    }
}

#[test]
fn exports_write_out_the_bands_and_warn_of_a_lost_glide() {
    let project = Project::new(BANDS);
    let outcome = project.run("filters.toml --emit cmsis").succeeds();
    assert!(
        outcome.stdout.contains("EQ_ON_CMSIS_STAGES 3")
            && outcome.stdout.contains("EQ_OFF_CMSIS_STAGES 1"),
        "{}",
        outcome.stdout
    );
    for kind in ["cmsis", "sos", "table --layout teensy"] {
        let outcome = project
            .run(&format!("filters.toml --emit {kind}"))
            .succeeds();
        assert_eq!(outcome.stderr.matches("cannot be retuned").count(), 1);
    }
    let presets = "presets = { a = {}, b = { f0 = 900 } }\nglide_ms = 20";
    project.write("filters.toml", &format!("{SPEC}{presets}"));
    let outcome = project.run("filters.toml --emit cmsis").succeeds();
    assert_eq!(outcome.stderr.matches("cannot glide").count(), 1);
}
