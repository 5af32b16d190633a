//! Knobs, a bypass and several outputs: what they mean, and their faults.

use crate::faults::{assert_fault, assert_faults, warning};
use crate::{check, filters, one};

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
        "fs = 8000; type = 'peaking'; f0 = 100; q = 1; tune = { gain_db = [-6, 6] }; ",
        "
        presets = { a = {}, b = { gain_db = 3 } } | b | keeps its value across `select`
        presets = { a = {}, b = { type = 'lowshelf' } } | b | the same type
        presets = { a = {}, b = { bw_hz = 20 } } | b | key for its width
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
fn presets_beside_knobs_list_the_same_tuned_sections() {
    let tuned = "{ name = 'a', type = 'hpf', tune = { f0 = [50, 90] } }";
    let spec = |other: &str| {
        one(&format!(
            "presets = {{ p = {{ sections = [{tuned}] }}, r = {{ sections = [{other}] }} }}"
        ))
    };
    let mask = "{ type = 'lpf', f_pass = 3000, f_stop = 3800, ripple_db = 1, stop_db = 40 }";
    for other in ["", &format!("{mask}, {tuned}"), &format!("{tuned}, {mask}")] {
        assert_eq!(filters(&spec(other))[0].knobs.len(), 1);
    }
    for other in [
        mask,
        &tuned.replace("90", "95"),
        &tuned.replace("'a'", "'b'"),
    ] {
        assert_fault(&spec(other), "r", "the same tuned sections");
    }
}

#[test]
fn a_glide() {
    assert_faults(
        "type = 'lpf'; tune = { f0 = [50, 900] }; ",
        "
        glide_ms = -1 | -1 | glide_ms
        glide_ms = '20 Hz' | '20 | milliseconds
        glide_ms = 0.01 | 0.01 | from 2 to 65535 samples
        glide_ms = '2 s' | '2 s' | at fs = 48000 Hz
        glide_ms = 20; precision = 'plain' | glide_ms | precision = \"auto\"
        glide_ms = 0; structure = 'df1' | glide_ms | remove `structure`
    ",
    );
    assert_faults(
        "type = 'lpf'; f0 = 50; ",
        "glide_ms = 20 | glide_ms | with `tune`",
    );
    let defaults = "fs = 8000\nglide_ms = '0.02 s'\ntype = 'lpf'\n\
                    [filter.a]\nf0 = 50\n[filter.b]\ntune = { f0 = [50, 900] }";
    let lengths: Vec<f64> = filters(defaults)
        .iter()
        .map(|one| one.longest_glide())
        .collect();
    assert_eq!(lengths, [0.0, 160.0]);
}

#[test]
fn a_gain_knob_at_an_audio_rate_is_said_to_click() {
    let shelf = "type = 'lowshelf'; f0 = 100; tune = { gain_db = [-6, 6] }";
    for rate in ["fs = 16000", "presets = { a = { fs = 8000 }, b = {} }"] {
        let said = warning(&one(&format!("{rate}; {shelf}")));
        assert!(
            said.contains("clicks") && said.contains("`glide_ms = 0`"),
            "{said}"
        );
    }
    for keys in ["glide_ms = 0", "glide_ms = 20", "fs = 15999"] {
        assert_eq!(check(&one(&format!("{keys}; {shelf}"))).diagnostics, []);
    }
}

#[test]
fn a_list_of_f0() {
    let list =
        "sections = [{ type = 'notch', f0 = [50, '0.15 kHz', 250], q = 9, tune = { q = [1, 9] } }]";
    let knobs = filters(&one(list)).remove(0).knobs;
    let labels: Vec<String> = knobs.iter().map(|knob| knob.label()).collect();
    assert_eq!(labels, ["q[0]", "q[1]", "q[2]"]);
    assert_faults(
        "",
        "
        type = 'lpf'; f0 = [50, 90] | [50 | an entry of `sections`
        sections = [{ type = 'lpf', f0 = [] }] | [] | a list of 1 to 128
        sections = [{ type = 'lpf', f0 = [50, 'x'] }] | 'x' | f0
        sections = [{ type = 'lpf', f0 = [50, 30000] }] | | half the sample rate
        sections = [{ type = 'lpf', f0 = [50, 95], tune = { f0 = [40, 90] } }] | [40 | f0 = 95
    ",
    );
}

#[test]
fn types_and_depth() {
    assert_faults(
        "f0 = 100; ",
        "
        tune = { type = ['notch'] } | ['notch' | two or more
        tune = { type = ['notch', 'notch'] } | | twice
        tune = { type = ['notch', 'peeking'] } | 'peeking' | peaking
        tune = { type = ['notch', 'riaa'] } | 'riaa' | type
        type = 'lpf'; tune = { type = ['notch', 'off'] } | ['notch' | add it to the list
        bw_hz = 5; tune = { type = ['notch', 'off'] } | | give it as `q`
        q = 1; harmonics = [1, 2]; tune = { type = ['notch', 'off'] } | | no `harmonics`
        tune = { type = ['notch', 'off'], gain_db = [-6, 6] } | | only peaking and shelving
        type = 'off' | | whose type is tuned
        type = 'lpf'; tune = { depth_db = [0, 20] } | | only a notch
        type = 'notch'; q = 1; tune = { depth_db = [-3, 20] } | -3 | depth_db
        type = 'notch'; q = 1; depth_db = 30; tune = { depth_db = [0, 20] } | | outside the range
    ",
    );
    let clash = "fs = 8000\nf0 = 100\n[filter.x]\ntune = { type = ['notch', 'off'] }\n\
                 [filter.x_type]\ntype = 'lpf'";
    assert_fault(clash, "", "XType");
}
