//! Files that call the numerator a. The filter is a bell of +6 dB at 1 kHz, whose inverse is stable.

use super::*;

const TOP: [f64; 3] = [1.031450666135, -1.920229656437, 0.905348576312];
const BOTTOM: [f64; 3] = [1.0, -1.920229656437, 0.936799242447];

pub const EARLEVEL: &str = "a0 = 1.031450666135
a1 = -1.920229656437
a2 = 0.905348576312
b1 = -1.920229656437
b2 = 0.936799242447
";
pub const EARLEVEL_IN_C: &str = "/* Peak, b1 = 3 */
static const float bell_a0 = 1.031450666135f, bell_a1 = -1.920229656437f;
static const float bell_a2 = 0.905348576312f;
#define bell_b1 (-1.920229656437f)
#define bell_b2 0.936799242447f // Subtracted.
float step(float in) {
    float out = in * bell_a0 + z1;
    z1 = in * bell_a1 + z2 - bell_b1 * out;
    z2 = in*bell_a2 - bell_b2*out;
    return out;
}
";

#[track_caller]
fn assert_bell(text: &str, options: Options, db: f64) -> Vec<Diagnostic> {
    let (gain, messages) = response(text, options, 1000.0);
    assert!((20.0 * gain.log10() - db).abs() < 1e-3, "{text}: {gain}");
    messages
}

/// Every way to write two polynomials under letters, with the layout that confirms them.
fn spellings([a0, a1, a2]: [f64; 3], [b0, b1, b2]: [f64; 3]) -> Vec<(String, ImportLayout)> {
    let (a, b) = (format!("{a0}, {a1}, {a2}"), format!("{b0}, {b1}, {b2}"));
    let polynomials = [
        format!("a = [{a}]\nb = [{b}]"),
        format!("a,{a}\nb,{b}"),
        format!("float lp_a[] = {{{a}}};\nfloat lp_b[] = {{{b}}};"),
        format!("double ACoef[3] = {{{a}}};\ndouble BCoef[3] = {{{b}}};"),
        format!("acoeffs = [{a}]\nbcoeffs = [{b}]"),
        format!("{{\"A\": [{a}], \"B\": [{b}]}}"),
        format!("a,b\n{a0},{b0}\n{a1},{b1}\n{a2},{b2}"),
    ];
    let sections = [
        format!("a0,a1,a2,b0,b1,b2\n{a},{b}"),
        format!("# b0 b1 b2 a0 a1 a2\n{b}, {a}"),
        format!("a0={a0}\na1={a1}\na2={a2}\nb0={b0}\nb1={b1}\nb2={b2}"),
        format!("double A0 = {a0}, A1 = {a1}, A2 = {a2};\ndouble B0 = {b0}, B1 = {b1}, B2 = {b2};"),
        format!("a = [[{a}], [1, 0.5, 0]]\nb = [[{b}], [1, 0.5, 0]]"),
    ];
    let polynomials = polynomials.map(|text| (text, ImportLayout::Polynomials));
    let sections = sections.map(|text| (text, ImportLayout::Sections));
    polynomials.into_iter().chain(sections).collect()
}

#[test]
fn a_numerator_named_a_warns_and_both_fixes_work() {
    for (text, layout) in spellings(TOP, BOTTOM) {
        let messages = assert_bell(&text, Options::default(), -6.0);
        let key = format!("import_layout = \"{layout:?}\"").to_lowercase();
        assert_one(&messages, &key, &text);
        assert_one(&messages, "swap the letters", &text);
        assert_eq!(assert_bell(&text, with_layout(layout), -6.0), []);
    }
    for (text, _) in spellings(BOTTOM, TOP) {
        assert_eq!(assert_bell(&text, Options::default(), 6.0), []);
    }
}

#[test]
fn a_denominator_in_words_or_without_its_one_is_doubted_too() {
    for text in [
        "a = [16899, -31461, 14833]\nb = [16384, -31461, 15349]",
        "a = [1.03, -1.92, 0.905]\nb = [-1.92, 0.937]",
        "a = [1.03, -1.92, 0.905]\nb = [0, -1.92, 0.937]",
    ] {
        assert_one(&read_with(text, Options::default()).1, "inverse", text);
    }
    let spelt_out = format!("num = {BOTTOM:?}\nden = {TOP:?}");
    assert_eq!(assert_bell(&spelt_out, Options::default(), -6.0), []);
}

#[test]
fn earlevels_five_names_have_a_as_the_numerator() {
    let [[a0, a1, a2], [_, b1, b2]] = [TOP, BOTTOM];
    for text in [
        EARLEVEL,
        EARLEVEL_IN_C,
        &EARLEVEL.replace('.', ",").to_uppercase(),
        &EARLEVEL.replace(" = ", ","),
        &EARLEVEL.replace('\n', " "),
        &format!("Biquad 1\nFc = 1000\nQ = 2.5\n{EARLEVEL}"),
        &EARLEVEL.replace(" =", ": f32 =").replace('\n', ";\nconst "),
        &format!("{{\"a0\": {a0}, \"a1\": {a1}, \"a2\": {a2}, \"b1\": {b1}, \"b2\": {b2}}}"),
        &format!("a0,a1,a2,b1,b2\n{a0},{a1},{a2},{b1},{b2}"),
    ] {
        assert_eq!(assert_bell(text, Options::default(), 6.0), [], "{text}");
    }
    assert_eq!(
        assert_bell(&EARLEVEL.repeat(2), Options::default(), 12.0),
        []
    );
}

#[test]
fn five_names_whose_feedback_may_be_added_warn() {
    let text = EARLEVEL
        .replace("b1 = -", "b1 = ")
        .replace("b2 = ", "b2 = -");
    assert_one(
        &read_with(&text, Options::default()).1,
        "import_signs",
        &text,
    );
    let negated = Options {
        signs: Some(Signs::Negated),
        ..Options::default()
    };
    assert_eq!(assert_bell(&text, negated, 6.0), []);
}

#[test]
fn faulty_names_get_one_error() {
    for (text, words) in [
        (EARLEVEL.replace("a2 =", "a1 ="), "twice"),
        (EARLEVEL.replace("b2 =", "c2 ="), "no b2"),
        (EARLEVEL.replace("a2 =", "a2 = 2 *"), "a2 needs"),
        (format!("{EARLEVEL}b1 *= -1"), "b1 needs"),
        (format!("{EARLEVEL}b3 = 0.1"), "polynomials"),
        (format!("{EARLEVEL}gain = 0.5"), "separate gain"),
        (format!("{EARLEVEL}{EARLEVEL_IN_C}"), "second filter"),
        ("a0=9\na1=18\na2=9\nb1=-900\nb2=400".into(), "fixed-point"),
    ] {
        assert_refused(&text, Options::default(), words);
    }
}
