use crate::{check, check_with, filters, one, refusal, verdict};

/// The one warning of a spec that is accepted, with its fix.
#[track_caller]
pub fn warning(text: &str) -> String {
    let spec = check(text);
    verdict(&spec).unwrap();
    let [only] = &spec.diagnostics[..] else {
        panic!("{:?}", spec.diagnostics)
    };
    format!("{}: {}", only.message, only.fix)
}

/// The spec has exactly one fault, which marks `marked` and whose text holds `words`.
#[track_caller]
pub fn assert_fault(text: &str, marked: &str, words: &str) {
    let spec = check(text);
    let Err(drawn) = verdict(&spec) else {
        panic!("accepted:\n{text}")
    };
    assert_eq!(spec.diagnostics.len(), 1, "{text}{drawn:?}");
    let span = spec.diagnostics[0].span;
    assert!(text[span.start..span.end].starts_with(marked), "{drawn:?}");
    assert!(drawn.contains(words), "{drawn:?}");
}

/// Each line is `keys | marked text | words of the message`.
pub fn assert_faults(before: &str, cases: &str) {
    for case in cases.trim().lines() {
        let [keys, marked, words] = case.split('|').map(str::trim).collect::<Vec<_>>()[..] else {
            panic!("malformed case: {case}")
        };
        assert_fault(&one(&format!("{before}{keys}")), marked, words);
    }
}

#[test]
fn a_message_gives_place_cause_and_fix() {
    let drawn = refusal(check("fs = 4000\n\n[filter.a]\ntype = 'lpf'\nf0 = 2006\n"));
    let expected = "\
error: f0 must be below half the sample rate
 --> filters.toml:5:6
  |
5 | f0 = 2006
  |      ^^^^ fs is 4000 Hz, so f0 must be under 2000 Hz";
    assert_eq!(drawn, expected);
}

#[test]
fn all_errors_come_at_once_and_in_order() {
    let mut spec = check(
        "fs = 1000\nformt = 'q15'\n[filter.a]\ntype = 'notch'\nf0 = 500\nq = -1\ngain_db = 3
        [filter.int]\ntype = 'lpf'\nf0 = nan\n[filter.c]\nsections = [{ type = 'lpf' }, { f0 = 1 }]",
    );
    assert!(verdict(&spec).is_err());
    spec.diagnostics.sort();
    let messages: Vec<_> = spec.diagnostics.iter().map(|one| &one.message).collect();
    assert_eq!(
        messages,
        [
            "unknown key `formt`",
            "f0 must be below half the sample rate",
            "q must be above zero",
            "gain_db has no effect here",
            "`int` cannot name a filter: `int` is a keyword in C",
            "f0 must be a finite number",
            "`lowpass` needs `f0`",
            "a section needs `type`",
        ]
    );
}

#[test]
fn bad_values() {
    assert_faults(
        "type = 'lpf'; ",
        "
        f0 = 24000 | 24000 | under 24000 Hz
        f0 = 0 | 0 | above zero
        f0 = -inf | -inf | finite
        f0 = 99999999999999999999999999999999999999999 | 999 | f0 must be
        f0 = '1,5 kHz' | '1,5 | decimal comma
        f0 = '3 dB' | '3 dB' | a number of Hz
        f0 = '3 mhz' | '3 mhz' | mHz, Hz, kHz or MHz
        f0 = true | true | a number of Hz
        f0 = 2020-01-01 | 2020 | a number of Hz
        f0 = 1; order = 33 | 33 | from 1 to 32
        f0 = 1; order = 2.5 | 2.5 | whole number
        f0 = 1; channels = 0 | 0 | from 1 to 256
        f0 = 1; format = 'q16'; noise_dbfs = -80 | 'q16' | did you mean `q15`
        f0 = 1; response_error_db = 60 | 60 | below zero
        f0 = 1; self_test = 1 | 1 | true or false
        f0 = 1; report_at = [30000] | [30000] | half the sample rate
        f0 = 1; harmonics = 3 | 3 | [1, 3, 5]
        f0 = 1; harmonics = [2, 2] | [2, 2] | twice
        f0 = 9000; harmonics = [1, 3] | [1, 3] | harmonic 3 (27000 Hz)
        f0 = 1; bw_hz = 24000 | 24000 | bw_hz must be below half
        f0 = 1; format = 'q15'; precision = 'plain'; frac_bits = 16 | 16 | at most 15
    ",
    );
}

#[test]
fn misspelt_and_missing_keys() {
    assert_faults(
        "",
        "
        type = 'lowpas'; f0 = 1 | 'lowpas' | did you mean `lowpass`
        tpye = 'lowpass'; f0 = 1 | tpye | did you mean `type`
        type = 'lpf'; fo = 1 | fo | did you mean `f0`
        type = 'peak'; f0 = 1; q = 1; gain = 3 | gain | did you mean `gain_db`
        type = 'notch'; f0 = 1; bw = 1 | bw | `bw_hz`, or `bw_octaves`
        type = 'lpf'; zzz = 1 | zzz | the keys here are
        sectons = [] | sectons | did you mean `sections`
        type = 'lpf'; f0 = 1; F0 = 2 | F0 | given twice
        type = 'notch'; f0 = 1 | x | needs a width
        type = 'lowshelf'; f0 = 1 | x | needs `gain_db`
        type = 'lpf'; f0 = 1; family = 'bessel' | x | needs `order`
        type = 'bpf'; f_low = 1; f_high = 2 | x | needs `order`
        type = 'lpf'; f0 = 1; order = 2; family = 'cheby1' | x | needs `ripple_db`
        sections = [] | [] | one or more
        sections = [3] | 3 | must be a table
        import = 'nowhere.txt' | 'nowhere | no such file
    ",
    );
    assert_fault("[filter.x]\ntype = 'lpf'\nf0 = 1", "x", "`fs` is missing");
}

#[test]
fn keys_that_disagree() {
    assert_faults("", "
        type = 'notch'; f0 = 1; q = 1; bw_hz = 1 | bw_hz | two widths
        type = 'lowshelf'; f0 = 1; gain_db = 24; slope = 2 | 2 | under 1.895
        type = 'lpf'; f0 = 1; order = 3; family = 'lr' | 3 | even order
        type = 'bpf'; order = 3; f_low = 9; f_high = 8 | 8 | above f_low
        type = 'lpf'; f0 = 1; order = 3; family = 'ellip'; ripple_db = 3; stop_db = 2 | 2 | above ripple_db
        type = 'raw'; b = [1, 0, 0]; a = [0, 1, 0] | [0, 1 | a0 must not be zero
        type = 'raw'; b = [0, 0, 0]; a = [1, 0, 0] | [0, 0 | silent
        type = 'raw'; b = [0,5, 1, 0,5]; a = [1, 0, 0] | [0,5 | decimal points
    ");
}

#[test]
fn keys_with_no_effect() {
    assert_faults(
        "type = 'lpf'; f0 = 1; ",
        "
        order = 2; q = 1 | q | remove `order`
        gain_db = 3 | gain_db | scale_db
        slope = 1 | slope | only shelves
        depth_db = 3 | depth_db | only a notch
        order = 2; ripple_db = 1 | ripple_db | chebyshev1 and elliptic
        order = 2; harmonics = [1] | harmonics | without `order`
        b = [1, 0, 0] | b | `raw`
        frac_bits = 13; format = 'q15' | frac_bits | plain
        structure = 'df2t' | structure | plain
        noise_dbfs = -90 | noise_dbfs | q15 and q31
        max_error_lsb = 1 | max_error_lsb | q15 and q31
        import_signs = 'negated' | import_signs | `import`
        presets = { a = { gain_db = 1 } } | gain_db | no effect here
        presets = { a = { format = 'q15' } } | format | for one preset
    ",
    );
    assert_faults(
        "",
        "
        q = 1; sections = [{ type = 'lpf', f0 = 1 }] | q | has `sections`
        import = 'a'; sections = [{ type = 'lpf', f0 = 1 }] | import | keep one
        sections = [{ type = 'lpf', f0 = 1, fs = 8 }] | fs | for one section
        type = 'notch'; f0 = 1; q = 1; order = 4 | order | lowpass, highpass
    ",
    );
    let unused = format!("max_error_lsb = 1\n{}", one("type = 'lpf'; f0 = 1"));
    assert_fault(&unused, "max_error_lsb", "no effect on any filter");
}

#[test]
fn first_order_sections() {
    assert_faults(
        "f0 = 100; ",
        "
        type = 'allpass'; order = 1; q = 1 | order | has no width
        type = 'lowshelf'; gain_db = 3; order = 1; slope = 1 | order | has no width
        type = 'highshelf'; gain_db = 3; order = 1; harmonics = [1, 2] | order | no harmonics
        type = 'highshelf'; gain_db = 3; order = 4 | order | of order 1 or 2
        type = 'allpass' | x | or `order = 1`
        type = 'allpass'; order = 1; tune = { q = [1, 2] } | [1 | has no Q
        type = 'peaking'; gain_db = 3; q = 1; order = 1 | order | an allpass or a shelf
    ",
    );
    let shelf = "type = 'lowshelf'; f0 = 100; gain_db = 3";
    let shape = |text: &str| filters(text)[0].presets[0].sections[0].shape.clone();
    assert_eq!(
        shape(&one(&format!("{shelf}; order = 2"))),
        shape(&one(shelf))
    );
    // A default that serves a low-pass does not reach a shelf.
    let beside = format!("order = 1\n{}[filter.y]\ntype = 'lpf'\nf0 = 9", one(shelf));
    assert_eq!(shape(&beside), shape(&one(shelf)));
    assert!(warning(&beside).contains("this shelf is of second order"));
}

#[test]
fn band_passes_at_harmonics_are_said_to_be_in_series() {
    for kind in ["bandpass", "bandpass_skirt"] {
        let keys = format!("type = '{kind}'; q = 9; harmonics");
        for f0 in ["f0 = 50", "tune = { f0 = [40, 70] }"] {
            let said = warning(&one(&format!("{keys} = [1, 3]; {f0}")));
            assert!(said.contains("in series") && said.contains("add their outputs"));
            assert_eq!(check(&one(&format!("{keys} = [3]; {f0}"))).diagnostics, []);
        }
    }
}

#[test]
fn tuning() {
    let cascade = "fs = 8000\ntype = 'lpf'\ntune = { f0 = [40, 400] }\n[filter.a]\n[filter.b]
        sections = [{ f0 = 50 }, { q = 1 }]";
    assert_fault(cascade, "{ q", "needs `f0`");
    assert_faults(
        "tune = { f0 = [40, 400] }; ",
        "
        type = 'lpf'; f0 = 30 | [40 | outside the range
        type = 'lpf'; harmonics = [1, 60] | [40 | harmonic 60 of the highest f0
        type = 'lpf'; presets = { a = {}, b = { type = 'hpf' } } | b | cannot be combined
        type = 'lpf'; format = 'q15'; max_error_lsb = 1 | max_error_lsb | cannot be combined
        type = 'raw'; b = [1, 0, 0]; a = [1, 0, 0] | [40 | needs a cookbook section
        sections = [{ type = 'lpf' }, { type = 'hpf' }] | tune | one section with an `f0`
    ",
    );
    assert_faults(
        "type = 'lpf'; ",
        "
        tune = { f0 = [400, 40] } | [400 | lower to a higher
        tune = [40, 400] | [40 | tune = { f0 = [40, 400] }
        tune = { f0 = [40, 24000] } | [40 | half the sample rate
        fs = 1e8; format = 'q31'; tune = { f0 = [1e6, 3e6] } | [1e6 | millihertz
    ",
    );
}

#[test]
fn habits_from_other_formats() {
    assert_faults(
        "",
        r#"
        q = 0,707 | | decimal comma
        sections = [{ type = "lpf", q = 0,7 }] | | decimal comma
        type = notch | notch | need quotes
        f0 = 1 kHz | | need quotes
        f0 = 50Hz | | need quotes
        self_test = True | | lower case
        type = “notch” | | curly quotes
        gain_db = −3 | | minus sign
        q = .5 | | digit before
        ```toml | | code fence
        type = "ｎｏｔｃｈ" | | not ASCII
        f0: 50 | | not `:`
        f0 = 50; // hum | | start comments with `#`
        f0 = 50, | | cannot end in
        import = "C:\Users\eq.txt" | | backslash
        import = "eq\treble.txt" | "eq | backslash
        f0 = 1; f0 = 2 | f0 | defined twice
    "#,
    );
}

#[test]
fn the_shape_of_the_document() {
    assert_fault("", "", "no filters");
    assert_fault("fs = 8000\ntype = 'lpf'\nf0 = 1", "", "[filter.hum]");
    assert_fault("fs = 8000\n[hum]\nf0 = 1", "hum", "[filter.NAME]");
    assert_fault("[filter]\nfs = 8000\nf0 = 1", "fs", "[filter.NAME]");
    assert_fault("[[filter]]\nfs = 8000", "filter", "single brackets");
    assert_fault("version = 2\nnew_key = 1", "2", "version = 1");
}

#[test]
fn names() {
    let named = |tables: &str| {
        format!(
            "fs = 8000\ntype = 'lpf'\nf0 = 1\n{}",
            tables.replace("; ", "\n")
        )
    };
    for (tables, marked, words) in [
        ("[filter.register]", "register", "keyword in C"),
        ("[filter.Class]", "Class", "keyword in C++"),
        ("[filter.self]", "self", "keyword in Rust"),
        ("[filter.option]", "option", "standard `Option`"),
        ("[filter.bqg_x]", "bqg_x", "prefix `bqg`"),
        ("[filter._x]", "_x", "start with a letter"),
        ("[filter.50hz]", "50hz", "try `filter_50hz`"),
        ("[filter.'']", "''", "start with a letter"),
        ("[filter.'tiefpaß']", "'tiefpaß'", "ASCII"),
        ("[filter.'a*/b']", "'a*/b'", "ASCII"),
        (
            "[filter.mains_hum]; [filter.MainsHum]",
            "MainsHum",
            "`mains_hum_state`",
        ),
        ("[filter.eq1]; [filter.eq_1]", "eq_1", "Rust name `Eq1`"),
        (
            "[filter.a.presets.p]; [filter.a_preset]",
            "a_preset",
            "`APreset`",
        ),
        ("[filter.a.presets.fs]", "fs", "`A_FS`"),
        ("[filter.a.presets.b_fs]; [filter.a_b]", "a_b", "`A_B_FS`"),
        (
            "[filter.a.presets.p1]; [filter.a.presets.p_1]",
            "p_1",
            "`APreset::P1`",
        ),
        ("[filter.size.presets.max]", "max", "standard headers"),
    ] {
        assert_fault(&named(tables), marked, words);
    }
}

#[test]
fn a_fault_in_an_import_is_shown_in_that_file() {
    let file = b"Preamp: 0 dB\nFilter: ON PK Fc 30000 Hz Gain 1 dB Q 1\n";
    let drawn = refusal(check_with(
        one("import = 'eq.txt'").as_bytes(),
        &[("eq.txt", file)],
    ));
    assert!(drawn.contains("--> eq.txt:2:"), "{drawn}");
}
