//! Knobs, a bypass and several outputs: what they mean, and their faults.

use crate::faults::{assert_fault, assert_faults};
use crate::{filters, one};

#[test]
fn knobs_are_named_after_their_sections() {
    let names = |keys| {
        let knobs = filters(&one(keys)).remove(0).knobs;
        knobs.into_iter().map(|knob| knob.name).collect::<Vec<_>>()
    };
    let bell = "type = 'peaking'; tune = { gain_db = [-6, 6], f0 = [50, 500], q = [1, 2] }";
    assert_eq!(names(bell), ["f0", "q", "gain_db"]);
    let cascade = "sections = [{ type = 'hpf', f0 = 20 }, \
                   { name = 'bass', type = 'lowshelf', f0 = 90, tune = { gain_db = [-6, 6] } }]";
    assert_eq!(names(cascade), ["bass_gain_db"]);
}

#[test]
fn ranges() {
    assert_faults(
        "type = 'peaking'; f0 = 100; q = 1; gain_db = 0; ",
        "
        tune = { q = [4, 0.5] } | [4 | lower to a higher
        tune = { gain_db = [6, -6] } | [6 | lower to a higher
        tune = { gain_db = [0, 0] } | [0 | lower to a higher
        tune = { q = [] } | [] | q
        tune = { q = [1] } | [1] | q
        tune = {} | {} | tune
        tune = { q = [0, 2] } | 0 | q
        tune = { q = [1, 1e9] } | 1e9 | q
        tune = { gain_db = [-6, 900] } | 900 | gain_db
        tune = { gain_db = [nan, 6] } | nan | gain_db
        tune = { f0 = [-5, 200] } | -5 | f0
        tune = { gain_db = [3, 6] } | | outside the range
        tune = { gian_db = [-6, 6] } | gian_db | gain_db
    ",
    );
}

#[test]
fn knobs_that_a_section_lacks() {
    assert_faults(
        "f0 = 100; ",
        "
        type = 'notch'; bw_hz = 5; tune = { q = [1, 2] } | | width as `q`
        type = 'notch'; q = 5; tune = { gain_db = [-6, 6] } | | only peaking and shelving
        type = 'lpf'; order = 4; tune = { q = [1, 2] } | | tunes only `f0`
    ",
    );
}

#[test]
fn names() {
    let shelf = "type = 'lowshelf', f0 = 100, tune = { gain_db = [-6, 6] }";
    let pair = |first: &str, second: &str| {
        one(&format!(
            "sections = [{{ {first}{shelf} }}, {{ {second}{shelf} }}]"
        ))
    };
    assert_fault(&pair("name = 'a', ", ""), "{ type", "needs a `name`");
    assert_fault(&pair("name = 'a', ", "name = 'a', "), "'a'", "a");
    assert_fault(
        &pair("name = 'low-end', ", "name = 'low_end', "),
        "'low_end'",
        "low_end",
    );
    assert_fault(&pair("name = 'a', ", "name = '', "), "''", "name");
    let two_knobs = "type = 'lpf', tune = { f0 = [50, 90], q = [1, 2] }";
    let twice =
        format!("sections = [{{ name = 'a', {two_knobs} }}, {{ name = 'a', {two_knobs} }}]");
    assert_fault(&one(&twice), "'a'", "a");
    let across = format!(
        "fs = 8000\n[filter.x]\nsections = [{{ name = 'y', {shelf} }}]\n[filter.x_y]\nsections = [{{ {shelf} }}]"
    );
    assert_fault(&across, "", "X_Y_GAIN_DB");
}

#[test]
fn what_knobs_exclude() {
    assert_faults(
        "type = 'peaking'; f0 = 100; q = 1; tune = { gain_db = [-6, 6] }; ",
        "
        presets = { a = {}, b = { f0 = 200 } } | b | differ only in `fs`
        presets = { a = {}, b = { scale_db = -3 } } | b | differ only in `fs`
        presets = { a = {}, b = { sections = [] } } | | differ only in `fs`
        presets = { a = {}, b = { type = 'notch' } } | | only peaking and shelving
        precision = 'plain' | | precision = \"auto\"
        structure = 'df1' | | remove `structure`
        format = 'q15'; max_error_lsb = 1 | max_error_lsb | cannot be combined
    ",
    );
}

#[test]
fn several_outputs() {
    assert_faults(
        "type = 'state_variable'; f0 = 100; q = 1; ",
        "
        channels = 1 | | `outputs`
        outputs = [] | [] | outputs
        outputs = ['lowpas'] | 'lowpas' | lowpass
        outputs = ['notch', 'notch'] | | twice
        outputs = ['notch']; presets = { a = {}, b = { f0 = 200 } } | | presets
        outputs = ['notch']; precision = 'plain' | | state_variable
        outputs = ['notch']; structure = 'df1' | | state_variable
        outputs = ['notch']; tune = { gain_db = [-6, 6] } | | only peaking and shelving
    ",
    );
    assert_faults(
        "",
        "
        sections = [{ type = 'state_variable', f0 = 90, q = 1, outputs = ['notch'] }, { type = 'lpf', f0 = 50 }] | | part of a cascade
        type = 'lpf'; f0 = 50; outputs = ['notch'] | outputs | only a `state_variable`
    ",
    );
}

#[test]
fn only_a_preset_may_be_a_bypass() {
    let text = one("type = 'lpf'; f0 = 50; presets = { on = {}, off = { sections = [] } }");
    assert_eq!(filters(&text)[0].presets.len(), 2);
    assert_faults("", "sections = [] | | preset");
}

#[test]
fn a_mask_beside_a_knob_needs_as_many_biquads_at_every_rate() {
    let keys = "presets = { slow = { fs = 8000 }, fast = {} }; sections = [\
{ type = 'lpf', f_pass = 3000, f_stop = 3800, ripple_db = 1, stop_db = 40 }, \
{ name = 'a', type = 'hpf', tune = { f0 = [50, 90] } }]";
    assert_fault(&one(keys), "{ type = 'lpf'", "more biquads");
}
