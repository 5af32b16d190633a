mod foreign;
mod fuzz;
mod letters;
mod listings;
mod tools;

use biquad_model::filter::{Response, Width};

use super::*;

const EQ: &str = "Preamp: -4.5 dB
Filter 1: ON PK Fc 82.5 Hz Gain -3.5 dB Q 1.25
Filter 2: OFF PK Fc 90 Hz Gain 1 dB Q 1
Filter 3: ON LSC Fc 120 Hz Gain 2.5 dB Q 0.8
# Filter 4: ON HP Fc 20 Hz
Filter: ON PEQ BW Oct 0.5 Gain 1.5 dB Fc 4500 Hz
Preamp: 1 dB
";
const SOS: &str = "0.25,0.5,0.25,1,-0.5,0.125\n1,-2,1,1,-1.5,7.5e-1\n";
const SECTIONS: [[f64; 6]; 2] = [
    [0.25, 0.5, 0.25, 1.0, -0.5, 0.125],
    [1.0, -2.0, 1.0, 1.0, -1.5, 0.75],
];
const FCF: &str = "% Coefficient Format: Decimal
% Number of Sections  : 2
SOS Matrix:
1  2  1  1  -0.5  0.125
1  -2  1  1  -1.5  0.75

Scale Values:
0.25
1
";
const MINIDSP: &str = "biquad1,\nb0=0.25,\nb1=0.5,\nb2=0.25,\na1=0.5,\na2=-0.125,
biquad2,\nb0=1,\nb1=0,\nb2=0,\na1=-0,\na2=0,
biquad3,\nb0=1,\nb1=-2,\nb2=1,\na1=1.5,\na2=-0.75";
const NUMPY: &str = "array([[ 0.25 ,  0.5  ,  0.25 ,  1.   ,
        -0.5  ,  0.125],
       [ 1.   , -2.   ,  1.   ,  1.   ,
        -1.5  ,  0.75 ]])";

fn read_with(text: &str, options: Options) -> (Option<Imported>, Vec<Diagnostic>) {
    let mut diagnostics = Vec::new();
    let imported = parse(text, 1, 48000.0, options, &mut diagnostics);
    (imported, diagnostics)
}

fn shapes_with(text: &str, options: Options) -> (Vec<Shape>, f64) {
    let (imported, diagnostics) = read_with(text, options);
    assert_eq!(diagnostics, [], "{text}");
    let Imported { sections, scale_db } = imported.unwrap();
    (sections.into_iter().map(|s| s.shape).collect(), scale_db)
}

fn shapes(text: &str) -> (Vec<Shape>, f64) {
    shapes_with(text, Options::default())
}

/// The gain at `hz` and every message. The file must be read.
fn response(text: &str, options: Options, hz: f64) -> (f64, Vec<Diagnostic>) {
    let (imported, messages) = read_with(text, options);
    let imported = imported.unwrap_or_else(|| panic!("{text}: {messages:?}"));
    let w = std::f64::consts::TAU * hz / 48000.0;
    let size = |[x, y, z]: [f64; 3]| ((x + z) * w.cos() + y).hypot((x - z) * w.sin());
    let gain = |section: &Section| match section.shape {
        Shape::Raw { b, a } => size(b) / size(a),
        _ => panic!("{section:?}"),
    };
    (imported.sections.iter().map(gain).product(), messages)
}

/// Checks that there is one message, and that it holds `words`.
#[track_caller]
fn assert_one(messages: &[Diagnostic], words: &str, text: &str) {
    let has_words = format!("{messages:?}")
        .replace("\\\"", "\"")
        .contains(words);
    assert!(messages.len() == 1 && has_words, "{text}: {messages:?}");
}

#[track_caller]
fn assert_refused(text: &str, options: Options, words: &str) {
    let (imported, messages) = read_with(text, options);
    assert!(imported.is_none(), "{text}: {messages:?}");
    assert_one(&messages, words, text);
}

fn with_layout(layout: ImportLayout) -> Options {
    Options {
        layout: Some(layout),
        ..Options::default()
    }
}

fn raw(rows: &[[f64; 6]]) -> (Vec<Shape>, f64) {
    let shape = |&[b0, b1, b2, a0, a1, a2]: &[f64; 6]| Shape::Raw {
        b: [b0, b1, b2],
        a: [a0, a1, a2],
    };
    (rows.iter().map(shape).collect(), 0.0)
}

/// The first section's response, f0 and width, and the number of warnings.
fn first(text: &str, options: Options) -> (Response, f64, Width, usize) {
    let (imported, warnings) = read_with(text, options);
    let imported = imported.unwrap_or_else(|| panic!("{text}: {warnings:?}"));
    let Shape::Cookbook(section) = &imported.sections[0].shape else {
        panic!("{text}")
    };
    let f0 = (section.f0 * 100.0).round() / 100.0;
    (section.response, f0, section.width, warnings.len())
}

#[test]
fn preamps_add_up_and_disabled_filters_are_skipped() {
    let (shapes, scale_db) = shapes(EQ);
    let summary = |shape: &Shape| match shape {
        Shape::Cookbook(c) => (c.response, c.f0, c.gain_db, c.width),
        _ => panic!("{shape:?}"),
    };
    assert_eq!(scale_db, -3.5);
    assert_eq!(
        shapes.iter().map(summary).collect::<Vec<_>>(),
        [
            (Response::Peaking, 82.5, -3.5, Width::Q(1.25)),
            (Response::Lowshelf, 120.0, 2.5, Width::Q(0.8)),
            (Response::Peaking, 4500.0, 1.5, Width::Octaves(0.5)),
        ]
    );
}

#[test]
fn apo_types_get_their_default_widths_and_midpoints() {
    use Response::*;
    use Width::*;
    let butterworth = Q(std::f64::consts::FRAC_1_SQRT_2);
    for (parameters, response, f0, width) in [
        ("LP Fc 2 kHz", Lowpass, 2000.0, butterworth),
        ("HPQ Fc 1\u{a0}200 Hz Q ,5", Highpass, 1200.0, Q(0.5)),
        ("BP Fc 1.200,5 Hz", Bandpass, 1200.5, butterworth),
        ("NO Fc 60H z", Notch, 60.0, Q(30.0)),
        ("AP Fc 1e3 Hz Q 2", Allpass, 1000.0, Q(2.0)),
        (
            "Modal Fc 40 Hz Gain -6 dB Q 9 T60 target 250 ms",
            Peaking,
            40.0,
            Q(9.0),
        ),
        ("LS Fc 200 Hz Gain 4 dB", Lowshelf, 200.0, Slope(0.9)),
        (
            "LS 12dB Fc 2000 Hz Gain -5 dB",
            Lowshelf,
            2309.56,
            Slope(1.0),
        ),
        (
            "HS 6 dB Fc 1000 Hz Gain 40 dB",
            Highshelf,
            100.0,
            Slope(0.5),
        ),
        (
            "HSC 6 dB Fc 1000 Hz Gain 40 dB",
            Highshelf,
            1000.0,
            Slope(0.5),
        ),
    ] {
        let got = first(&format!("Filter: ON {parameters}"), Options::default());
        assert_eq!(got, (response, f0, width, 0), "{parameters}");
    }
    let iir = "Filter: ON IIR Order 2 Coefficients 0.25 0.5 0.25 1 -0.5 0.125";
    assert_eq!(shapes(iir), raw(&SECTIONS[..1]));
}

#[test]
fn a_shelf_with_a_q_warns_until_the_spec_chooses() {
    for (shelves, expected) in [
        (None, (2309.56, 1)),
        (Some(Shelves::Corner), (2309.56, 0)),
        (Some(Shelves::Midpoint), (2000.0, 0)),
    ] {
        let text = "Filter: ON LS Fc 2000 Hz Gain -5 dB Q 0.70710678";
        let (_, f0, _, warnings) = first(
            text,
            Options {
                shelves,
                ..Options::default()
            },
        );
        assert_eq!((f0, warnings), expected);
    }
}

#[test]
fn three_digits_after_the_mark_warn_unless_the_locale_is_known() {
    for (head, fc, expected) in [
        ("Room EQ V5,20", "6.300", (6300.0, 0)),
        ("Room EQ V5.20", "6,300", (6300.0, 0)),
        ("Room EQ V5.20", "6.300", (6300.0, 1)),
        ("Room EQ V5.20", "62.500", (62.5, 1)),
        ("", "6,300", (6300.0, 1)),
        ("", "1000.250", (1000.25, 1)),
        ("", "0.500", (0.5, 1)),
        ("", "6.3000", (6.3, 0)),
    ] {
        let text = format!("{head}\nFilter 1: ON LP Fc {fc} Hz");
        let (_, f0, _, warnings) = first(&text, Options::default());
        assert_eq!((f0, warnings), expected, "{text}");
    }
}

#[test]
fn every_spelling_of_a_table_gives_the_same_sections() {
    let [one, two] = ["0.25 0.5 0.25 1 -0.5 0.125", "1 -2 1 1 -1.5 0.75"];
    let [one_csv, two_csv] = [one, two].map(|row| row.replace(' ', ","));
    for text in [
        SOS,
        FCF,
        MINIDSP,
        NUMPY,
        &MINIDSP.replace('\n', " "),
        &NUMPY.replace(',', "").replace("array(", ""),
        &format!("sos = [{one}; {two}];"),
        &format!("sos = [ ...\n{one}\n1 -2 1 ...\n1 -1.5 0.75\n];"),
        &format!("[[{one_csv}],[{two_csv}]]"),
        &format!("float sos[2][6] = {{\n{{{one_csv}f}},\n{{{two_csv}f}},\n}};"),
        &format!(",0,1,2,3,4,5\n0,{one_csv}\n1,{two_csv}"),
        &format!("n,B0,B1,B2,A0,A1,A2\n1,{one_csv}\n2,{two_csv}"),
        &format!("Section 1: {one}\nSection 2: {two}"),
        "# a0 a1 a2 b0 b1 b2\n1 -0.5 0.125 0.25 0.5 0.25\n1 -1.5 0.75 1 -2 1",
        "\"0,25\",\"0,5\",\"0,25\",1,\"-0,5\",\"0,125\"\n1,-2,1,1,\"-1,5\",\"0,75\"",
    ] {
        assert_eq!(shapes(text), raw(&SECTIONS), "{text}");
    }
}

#[test]
fn locales_and_editors_do_not_change_the_result() {
    let spaced = SOS.replace(',', " ");
    for text in [
        EQ,
        FCF,
        MINIDSP,
        &SOS.replace(',', ";"),
        &SOS.replace(',', "\t"),
        &spaced,
    ] {
        for variant in [
            text.replace('.', ","),
            text.replace('\n', "\r\n"),
            text.replace('\n', "\r"),
            text.replace('\n', ";;\n;;\n\n"),
            text.replace(",\n", ";\n")
                .replace("  ", ";")
                .replace('.', ","),
            text.replace('-', "\u{2212}"),
            text.to_uppercase(),
            format!("```text\n{text}\n```"),
            format!("\u{feff}{text}"),
            format!("Filter design: café, 2nd try [48 kHz]\n\n{text}"),
        ] {
            assert_eq!(shapes(&variant), shapes(text), "{variant}");
        }
    }
}

#[test]
fn five_columns_follow_the_stated_signs() {
    for (text, signs) in [
        (
            "0.25 0.5 0.25 -0.5 0.125\n1 -2 1 -1.5 0.75",
            Signs::Cookbook,
        ),
        (
            "1 0.25 0.5 0.25 0.5 -0.125\n2 1 -2 1 1.5 -0.75",
            Signs::Negated,
        ),
    ] {
        let signs = Some(signs);
        assert_eq!(
            shapes_with(
                text,
                Options {
                    signs,
                    ..Options::default()
                }
            ),
            raw(&SECTIONS)
        );
    }
}

#[test]
fn scale_values_all_multiply_and_keep_their_sign() {
    let negative = [-2.0, 4.0, -2.0, 1.0, -1.5, 0.75];
    assert_eq!(shapes(&format!("{FCF}-2")), raw(&[SECTIONS[0], negative]));
    assert_eq!(shapes(&FCF.replace("0.25\n1", "0.25")), raw(&SECTIONS));
}

#[test]
fn what_cannot_be_read_is_refused_on_its_line() {
    let after_eq = |line: &str| format!("{EQ}{line}");
    let many = "1 0 0 1 0 0\n".repeat(MAX_SECTIONS + 9);
    for (text, line, cause) in [
        (after_eq("Channel: L"), 8, "cannot be imported"),
        (after_eq("Include: more.txt"), 8, "cannot be imported"),
        (after_eq("Premap: -3 dB"), 8, "no known command"),
        (after_eq("Filter: ON XY Fc 90 Hz"), 8, "unknown filter type"),
        (after_eq("Filter: ON LP 24dB Fc 90 Hz"), 8, "not understood"),
        (after_eq("Filter: ON LP Fc 1 000 Hz"), 8, "not understood"),
        (after_eq("Filter: ON PK Fc 90 Hz Gain 1 dB"), 8, "no Q"),
        (after_eq("Filter: ON LP Fc 24000 Hz"), 8, "half the sample"),
        (after_eq("Filter: ON LP Fc 90.000 Hz"), 8, "as 90000 Hz"),
        (
            after_eq("Filter: ON LS 48dB Fc 9 Hz Gain 20 dB"),
            8,
            "steep",
        ),
        ("GraphicEQ: 20 -1; 40 0".into(), 1, "cannot be imported"),
        ("1 2 1 -0.5 0.1".into(), 1, "sign convention"),
        (
            "b0=1\nb1=2\nb2=1\na1=0.5\na2=0".into(),
            1,
            "sign convention",
        ),
        ("1,2,1,,1,-0.5,0.1".into(), 1, "empty"),
        ("1 2 1 0 -0.5 0.1".into(), 1, "a0 is zero"),
        (format!("1,2,l,1,0,0\n{SOS}"), 1, "found `l`"),
        (format!("{SOS}1,2,1,1,0"), 3, "has 5 numbers"),
        (format!("{SOS}1,2,NaN,1,0,0"), 3, "finite"),
        (format!("{SOS}#REF!,2,1,1,0,0"), 3, "found `#REF!`"),
        (format!("#N/A,#N/A,nan,1,0,0\n{SOS}"), 1, "found `#N/A`"),
        (format!("{SOS}g = 0.5"), 3, "separate gain"),
        (format!("g = 0.5\n{SOS}"), 1, "separate gain"),
        (format!("b0,b1,b2,a1,a2,gain\n{SOS}"), 1, "column names"),
        ("a0 a1 a2 b0 b2\n1 2 1 0 0".into(), 1, "column names"),
        (NUMPY.replace("]])", ""), 4, "bracket"),
        (many, MAX_SECTIONS + 1, "more than 128"),
        ("% FIR\nNumerator:\n0.5\n0.5".into(), 2, "FIR"),
        (FCF.replace("Decimal", "Hexadecimal"), 1, "decimal"),
        (FCF.replace(": 2", ": 3"), 2, "2 rows"),
        (format!("{FCF}1\n1"), 7, "4 scale values"),
        (MINIDSP.replace("b2=0,\n", ""), 7, "no b2"),
        (MINIDSP.replace("biquad3", "biquad1"), 13, "second channel"),
        (String::new(), 1, "no filter"),
    ] {
        let (imported, diagnostics) = read_with(&text, Options::default());
        assert!(imported.is_none(), "{text}");
        let error = diagnostics.last().unwrap();
        assert!(error.message.contains(cause), "{text}: {diagnostics:?}");
        assert_eq!(text[..error.span.start].split('\n').count(), line, "{text}");
    }
}
