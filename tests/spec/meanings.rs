use crate::{accepted, check_with, filters, meaning, one};

fn shapes(text: &str) -> Vec<String> {
    let filters = filters(text);
    let presets = filters.iter().flat_map(|filter| &filter.presets);
    let sections = presets.flat_map(|preset| &preset.sections);
    sections
        .map(|section| format!("{:?}", section.shape))
        .collect()
}

#[track_caller]
fn assert_shapes(text: &str, expected: &[&str]) {
    let shapes = shapes(text);
    assert_eq!(shapes.len(), expected.len(), "{shapes:#?}");
    for (shape, part) in shapes.iter().zip(expected) {
        assert!(shape.contains(part), "no `{part}` in {shape}");
    }
}

#[test]
fn each_kind_of_section_reads_as_written() {
    for (keys, shape) in [
        (
            "type = 'lowpass'; f0 = 100",
            "Lowpass, f0: 100.0, width: Q(0.7071067811865476), gain_db: 0.0, depth_db: None, harmonics: [1.0]",
        ),
        (
            "type = 'lowshelf'; f0 = 100; gain_db = -3",
            "Lowshelf, f0: 100.0, width: Slope(1.0), gain_db: -3.0",
        ),
        (
            "type = 'peaking'; f0 = 100; gain_db = 3; bw_octaves = 2",
            "Peaking, f0: 100.0, width: Octaves(2.0), gain_db: 3.0",
        ),
        (
            "type = 'bandpass_skirt'; f0 = 100; q = 9",
            "BandpassSkirt, f0: 100.0, width: Q(9.0)",
        ),
        (
            "type = 'bandstop'; f0 = 50; bw_hz = 2; depth_db = 30; harmonics = [1, 3]",
            "Notch, f0: 50.0, width: Hz(2.0), gain_db: 0.0, depth_db: Some(30.0), harmonics: [1.0, 3.0]",
        ),
        (
            "type = 'highpass'; order = 3; f0 = 20",
            "Butterworth, order: 3, band: Highpass(20.0)",
        ),
        (
            "type = 'bandstop'; order = 2; family = 'cheby2'; stop_db = 40; f_low = 1; f_high = 2",
            "Chebyshev2 { stop_db: 40.0 }, order: 2, band: Bandstop(1.0, 2.0)",
        ),
        (
            "type = 'lowpass'; order = 5; family = 'elliptic'; ripple_db = 1; stop_db = 60; f0 = 9",
            "Elliptic { ripple_db: 1.0, stop_db: 60.0 }, order: 5, band: Lowpass(9.0)",
        ),
        (
            "type = 'raw'; b = [1, 2, 3]; a = [4, -1, 0.5]",
            "b: [1.0, 2.0, 3.0], a: [4.0, -1.0, 0.5]",
        ),
    ] {
        assert_shapes(&one(keys), &[shape]);
    }
}

#[test]
fn filter_keys_and_their_defaults() {
    let bare = meaning(&filters(&one("type = 'lowpass'; f0 = 100")));
    assert!(bare.contains(
        "format: F32, sample_bits: None, precision: Auto, target: Any, is_small: false, structure: None, frac_bits: None"
    ));
    assert!(bare.contains("channels: 1") && bare.contains("self_test: false"));

    let full = &filters(&one(
        "type = 'lowpass'; f0 = 100; format = 'q15'; precision = 'plain'; frac_bits = 13; \
         response_error_db = -40; noise_dbfs = -70; max_error_lsb = 9; channels = 2; \
         self_test = true; scale_db = -1.5; report_at = [10, '1 kHz']",
    ))[0];
    assert_eq!(full.format.name(), "q15");
    assert_eq!(full.frac_bits.unwrap().value, 13);
    let limits = [
        full.limits.response_error_db,
        full.limits.noise_dbfs,
        full.limits.max_error_lsb,
    ];
    assert_eq!(
        limits.map(|limit| limit.unwrap().value),
        [-40.0, -70.0, 9.0]
    );
    assert_eq!((full.channels, full.self_test), (2, true));
    assert_eq!(full.presets[0].scale_db, -1.5);
    assert_eq!(full.report_at, [10.0, 1000.0]);
}

#[test]
fn spellings_units_and_strings_mean_the_same() {
    let clean = "fs = 44100\n[filter.x]\nformat = 'q15'\nsections = [
        { type = 'lowpass', f0 = 1001, q = 0.5 }, { type = 'peaking', f0 = 0.25, gain_db = -3, q = 1 }]";
    let typed = "Version = 1\nFs = '44.1 kHz'\n[Filter.x]\nFORMAT = 'Q15'\n[[Filter.x.Sections]]
        Type = 'Low-Pass'\nFc = '1.001k'\nQ = ' 5e-1 '\n[[Filter.x.Sections]]
        type = 'peakingEQ'\nfreq = '250\u{a0}mHz'\ndBgain = '−3dB'\nq = 0x1";
    assert_eq!(meaning(&filters(typed)), meaning(&filters(clean)));
}

#[test]
fn names_are_converted_and_filters_keep_their_order() {
    let filters = filters(
        "fs = 8000\ntype = 'lpf'\nf0 = 9\n[filter.zeta]\n[filter.mains-Hum]\n[filter.ADCInput2]",
    );
    let names = filters.iter().map(|filter| &filter.name);
    let names: Vec<_> = names
        .map(|name| [&name.snake, &name.upper, &name.camel])
        .collect();
    assert_eq!(
        names,
        [
            ["zeta", "ZETA", "Zeta"],
            ["mains_hum", "MAINS_HUM", "MainsHum"],
            ["adc_input2", "ADC_INPUT2", "AdcInput2"]
        ]
    );
}

#[test]
fn a_filter_passes_over_defaults_that_it_cannot_use() {
    let text = "fs = 8000\nf0 = 100\nq = 2\norder = 4\nnoise_dbfs = -80\nstructure = 'df2t'
        report_at = [10, 1000]
        [filter.a]\ntype = 'notch'\nformat = 'q15'\nfs = 1000
        [filter.b]\ntype = 'lowpass'\nprecision = 'plain'
        [filter.c]\nsections = [{ type = 'lowpass', bw_hz = 5 }]";
    assert_shapes(
        text,
        &[
            "Notch, f0: 100.0, width: Q(2.0)",
            "order: 4",
            "Lowpass, f0: 100.0, width: Hz(5.0)",
        ],
    );
    let filters = filters(text);
    let each = |filter: &biquad_model::filter::Filter| {
        format!(
            "{} {:?} {:?}",
            filter.limits.noise_dbfs.is_some(),
            filter.structure.map(|written| written.value),
            filter.report_at
        )
    };
    let seen: Vec<_> = filters.iter().map(each).collect();
    assert_eq!(
        seen,
        [
            "true None [10.0]",
            "false Some(Df2t) [10.0, 1000.0]",
            "false None [10.0, 1000.0]"
        ]
    );
}

#[test]
fn presets_override_keys_and_replace_the_width() {
    let text = one(
        "type = 'notch'; f0 = 50; q = 30; [filter.x.presets]; us = { f0 = 60, bw_hz = 2 }; \
         eu = { fs = 8000, scale_db = -1 }; flat = { sections = [{ type = 'raw', b = [1, 0, 0], a = [1, 0, 0] }] }",
    );
    assert_shapes(
        &text,
        &[
            "f0: 60.0, width: Hz(2.0)",
            "f0: 50.0, width: Q(30.0)",
            "Raw",
        ],
    );
    let filter = &filters(&text)[0];
    let presets = filter.presets.iter();
    let seen: Vec<_> = presets
        .map(|one| (&*one.name.as_ref().unwrap().upper, one.fs, one.scale_db))
        .collect();
    assert_eq!(
        seen,
        [
            ("US", 48000.0, 0.0),
            ("EU", 8000.0, -1.0),
            ("FLAT", 48000.0, 0.0)
        ]
    );
}

#[test]
fn a_tuned_filter_starts_at_f0_or_the_low_end() {
    let tuned = |keys| one(&format!("tune = {{ f0 = [40, '0.4 kHz'] }}; {keys}"));
    assert_shapes(&tuned("type = 'notch'; q = 5"), &["f0: 40.0"]);
    assert_shapes(&tuned("type = 'notch'; q = 5; f0 = 60"), &["f0: 60.0"]);
    assert_shapes(
        &tuned("sections = [{ type = 'lowpass', order = 4 }]"),
        &["Lowpass(40.0)"],
    );
    assert_eq!(
        filters(&tuned("type = 'lpf'"))[0].knobs[0].range.ends,
        [40.0, 400.0]
    );
}

#[test]
fn a_default_tune_gives_way() {
    let filters = filters(
        "fs = 8000\nformat = 'q15'\ntype = 'lpf'\nf0 = 50\ntune = { f0 = [40, 400] }\n[filter.a]
        [filter.b]\npresets = { p = {} }\n[filter.c]\nmax_error_lsb = 2
        [filter.d]\nsections = [{}, {}]",
    );
    let tuned: Vec<_> = filters.iter().map(|filter| filter.is_tuned()).collect();
    assert_eq!(tuned, [true, false, false, false]);
}

#[test]
fn an_imported_preamp_adds_to_the_scale() {
    let file = b"Preamp: -4 dB\r\nFilter 1: ON PK Fc 100 Hz Gain 3 dB Q 2\r\n";
    let spec = check_with(
        one("import = 'eq.txt'; scale_db = -1").as_bytes(),
        &[("eq.txt", file)],
    );
    let preset = &accepted(spec)[0].presets[0];
    assert_eq!(preset.scale_db, -5.0);
    assert!(
        format!("{:?}", preset.sections[0].shape).contains("Peaking, f0: 100.0, width: Q(2.0)")
    );
}

#[test]
fn raw_polynomials_may_have_any_length() {
    let raw = |keys: &str| one(&format!("type = 'raw'; {keys}"));
    let blocker = "b: [1.0, -1.0, 0.0], a: [1.0, -0.995, 0.0]";
    assert_shapes(&raw("b = [1, -1]; a = [1, -0.995]"), &[blocker]);
    let binomial = raw("b = [1,8,28,56,70,56,28,8,1]; a = [1]");
    assert_shapes(&binomial, &["b: [1.0, 2.0, 1.0], a: [1.0, 0.0, 0.0]"; 4]);
}

#[test]
fn a_slope_may_be_in_decibels_an_octave_and_a_steep_one_is_questioned() {
    let shelf = |slope: &str| {
        one(&format!(
            "type = 'ls'; f0 = 99; gain_db = 5; slope = {slope}"
        ))
    };
    assert_shapes(&shelf("'6 dB/oct'"), &["Slope(0.5)"]);
    assert_shapes(&shelf("'12dB / Octave'"), &["Slope(1.0)"]);
    assert!(crate::check(&shelf("2")).diagnostics.is_empty());
    let said = crate::check(&shelf("12")).diagnostics;
    assert!(!said[0].is_error() && format!("{said:?}").contains("12 dB/oct"));
}
