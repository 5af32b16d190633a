//! Polynomials, source code and what stands beside a table.

use super::*;

pub const C_ARRAY: &str = "#include <stdint.h>
#define NUM_STAGES 2
/* Two sections,
   1 2 3 4 5 6 */
static const float coeffs[6 * NUM_STAGES] =
{
    0.25f, /* b0 */ 0.5f,
    0.25f, // b2
    1.0f, -0.5f, 0.125f, 1.0f,
    -2.0f, 1.0f, 1.0f, -1.5f, 0.75f
};
static float state[4 * NUM_STAGES] = {0};
instance filter = {NUM_STAGES, state, coeffs};
void reset(void)
{
    for (int k = 0; k < 8; k++) { state[k] = 0.0f; }
}
";
pub const MATLAB_HEADER: &str = "#include \"tmwtypes.h\"
#define MWSPT_NSEC 5
const int NL[MWSPT_NSEC][1] = { {1},{3},{1},{3},{1} };
const real64_T NUM[MWSPT_NSEC][3] = {
  {
    0.25, 0, 0
  },
  { 1, 2, 1 }, { 0.5, 0, 0 }, { 1, -2, 1 }, { 2, 0, 0 }
};
const int DL[MWSPT_NSEC] = { 1,3,1,3,1 };
const real64_T DEN[MWSPT_NSEC][3] = {
  { 1, 0, 0 }, { 1, -0.5, 0.125 }, { 1, 0, 0 }, { 1, -1.5, 0.75 }, { 1, 0, 0 }
};
";
pub const NOTES: &str = "b0,b1,b2,a0,a1,a2,Notes
0.25,0.5,0.25,1,-0.5,0.125,\"low-pass, 2nd order, to keep the hiss out of it\"
1,-2,1,1,-1.5,0.75,100 Hz rumble
";
/// A fourth-order Butterworth low-pass at a tenth of the sample rate.
pub const BARE_ROWS: &str = "0.004824343357716232, 0.019297373430864927, 0.02894606014629739, 0.019297373430864927, 0.004824343357716232
1.0, -2.3695130071820376, 2.31398841441588, -1.0546654058785676, 0.18737949236818494";
pub const POLYNOMIALS: &str = "b = [0.004824343357716232, 0.019297373430864927, 0.02894606014629739, 0.019297373430864927, 0.004824343357716232]
a = [1.0, -2.3695130071820376, 2.31398841441588, -1.0546654058785676, 0.18737949236818494]";

/// Checks the two gains that define that Butterworth filter, and its gain an octave up.
fn assert_butterworth(text: &str, options: Options) {
    let (shapes, _) = shapes_with(text, options);
    let warped = |f: f64| (std::f64::consts::PI * f / 1000.0).tan();
    for f in [0.0, 100.0, 200.0] {
        let w = std::f64::consts::TAU * f / 1000.0;
        let power =
            |[x, y, z]: [f64; 3]| ((x + z) * w.cos() + y).powi(2) + ((x - z) * w.sin()).powi(2);
        let gain = |shape: &Shape| match shape {
            Shape::Raw { b, a } => power(*b) / power(*a),
            _ => panic!("{shape:?}"),
        };
        let expected = 1.0 / (1.0 + (warped(f) / warped(100.0)).powi(8));
        let got: f64 = shapes.iter().map(gain).product();
        assert!(
            (got / expected - 1.0).abs() < 1e-8,
            "{text}: {got} at {f} Hz"
        );
    }
}

#[test]
fn labelled_polynomials_are_factored() {
    let (b, a) = BARE_ROWS.split_once('\n').unwrap();
    let [b_lines, a_lines] = [b, a].map(|row| row.replace(", ", "\n"));
    for text in [
        POLYNOMIALS.to_owned(),
        format!("den = np.array([{a}])\nnum = np.array([{b}])"),
        format!("B = [{b}]; A = [{a}];"),
        format!("{{\"b\": [{b}], \"a\": [{a}]}}"),
        format!("{{\n\"b\": [\n{b}\n],\n\"a\": [\n{a}\n]\n}}"),
        format!("b,{b}\na,{a}"),
        format!("b =\n{b}\na =\n{a}"),
        format!("% Coefficient Format: Decimal\nNumerator:\n{b_lines}\nDenominator:\n{a_lines}"),
        format!("const int NL = 5;\nconst double lp_b[5] = {{{b}}};\ndouble lp_a[] = {{{a}}};"),
        format!("const B: [f64; 5] = [{b}];\nconst A: [f64; 5] = [{a}];"),
        format!("double[] NUM = new double[]\n{{\n{b}\n}};\ndouble[] DEN = new double[] {{{a}}};"),
    ] {
        assert_butterworth(&text, Options::default());
    }
}

#[test]
fn two_bare_rows_need_a_layout_only_if_they_can_be_polynomials() {
    let with = |signs, layout| Options {
        signs,
        layout,
        ..Options::default()
    };
    let cookbook = Some(Signs::Cookbook);
    for signs in [None, cookbook] {
        let (imported, errors) = read_with(BARE_ROWS, with(signs, None));
        assert!(imported.is_none() && errors.len() == 1, "{errors:?}");
        assert!(
            format!("{errors:?}").contains("import_layout"),
            "{errors:?}"
        );
    }
    assert_butterworth(BARE_ROWS, with(None, Some(ImportLayout::Polynomials)));
    let (sections, _) = shapes_with(BARE_ROWS, with(cookbook, Some(ImportLayout::Sections)));
    assert_eq!(sections.len(), 2);
    let flat = "float c[] = {0.25, 0.5, 0.25,\n-0.5, 0.125, 1, -2, 1, -1.5, 0.75};";
    assert_eq!(shapes_with(flat, with(cookbook, None)), raw(&SECTIONS));
}

#[test]
fn source_code_and_notes_give_the_same_sections() {
    for text in [
        C_ARRAY,
        MATLAB_HEADER,
        &MATLAB_HEADER.replace("NUM", "top").replace("DEN", "bottom"),
        NOTES,
        NOTES.split_once('\n').unwrap().1,
        &SOS.replace(',', "\n"),
        &format!("Overall gain: 1.0\n{SOS}"),
    ] {
        assert_eq!(shapes(text), raw(&SECTIONS), "{text}");
    }
    let words = "int16_t c[] = {2048, 4096, 2048, 8192, -4096, 1024,\n8192, -16384, 8192, 8192, -12288, 6144};";
    assert_eq!(
        shapes(words),
        raw(&SECTIONS.map(|row| row.map(|c| c * 8192.0)))
    );
}

#[test]
fn a_gain_beside_the_table_is_named_with_its_decibels() {
    for gain in [
        "const float gain = 0.25f;",
        "#define GAIN 0.25f",
        "Overall gain: 0.25",
        "g = [0.25];",
    ] {
        for text in [
            format!("{gain}\n{C_ARRAY}"),
            format!("{C_ARRAY}{gain}"),
            format!("{gain}\n{SOS}"),
        ] {
            for is_scaled in [false, true] {
                let (imported, messages) = read_with(
                    &text,
                    Options {
                        is_scaled,
                        ..Options::default()
                    },
                );
                assert_eq!(
                    (imported.is_some(), messages.len()),
                    (is_scaled, 1),
                    "{text}: {messages:?}"
                );
                assert!(
                    format!("{messages:?}").contains("scale_db = -12.0412"),
                    "{messages:?}"
                );
            }
        }
    }
}

#[test]
fn numbers_that_are_not_used_get_one_message() {
    for (text, is_read, cause) in [
        (
            format!("#define GAIN 0x4000\n{C_ARRAY}"),
            false,
            "separate gain",
        ),
        (format!("{POLYNOMIALS}\nb = b * 0.5"), true, "not used"),
        (format!("{C_ARRAY}float trim = 0.5f;"), true, "not used"),
        (
            format!("{C_ARRAY}float trim[] = {{0.5, 2}};"),
            true,
            "not used",
        ),
        (format!("// gain = 0.5\n{C_ARRAY}"), true, "separate gain"),
        (format!("Gain: 0.5\n{MINIDSP}"), false, "separate gain"),
        (
            format!("{C_ARRAY}float d[] = {{1, 2, 1, 1, 0, 0}};"),
            false,
            "second filter",
        ),
        (format!("{C_ARRAY}0.5"), false, "stand apart"),
        (
            format!("{POLYNOMIALS}\n{POLYNOMIALS}"),
            false,
            "second filter",
        ),
        ("b = [1 2 1] / 4\na = [1 0.5 0]".into(), false, "expression"),
        (
            "b = 0.25 * [1 2 1]\na = [1 0.5 0]".into(),
            false,
            "expression",
        ),
        ("b =\n1.0e-03 *\n1 2 1\na =\n1 0.5 0".into(), false, "`*`"),
        (
            "b = [1, 2, 1]\na = [-1.5, 0.75]".into(),
            false,
            "leave out a0",
        ),
        ("b = [0.1, 0.2, 0.4, 0.2, 0.1]".into(), false, "FIR"),
        (
            "float h[] = {0.1, 0.2, 0.3, 0.4, 0.3, 0.2, 0.1};".into(),
            false,
            "FIR",
        ),
        (
            "q15_t c[] = {512, 0, 1024, 512, 24000, -9000};".into(),
            false,
            "q15",
        ),
        (
            "int c[] = {512, 1024, 512, 24000, -9000};".into(),
            false,
            "fixed-point",
        ),
        (
            MATLAB_HEADER.replace("1,3,1,3,1", "1,2,1,3,1"),
            false,
            "length of 2",
        ),
        (format!("/* open\n{SOS}"), false, "never ends"),
    ] {
        let (imported, messages) = read_with(&text, Options::default());
        assert_eq!(
            (imported.is_some(), messages.len()),
            (is_read, 1),
            "{text}: {messages:?}"
        );
        assert!(messages[0].message.contains(cause), "{text}: {messages:?}");
    }
}
