//! REW's table, WinFilter, pyfda and CMSIS-DSP. The coefficients are those of scipy's
//! `butter(order, 6000, fs=48000)`.

use super::*;

pub const REW_TABLE: &str = "Notes:left, gain 2
Generic
Number\tEnabled\tControl\tType\tFrequency(Hz)\tGain(dB)\tQ\tBandwidth(Hz)\tTargetT60(ms)\t
1\tTrue\tAuto\tPK\t63.50\t-4.20\t3.100\t20.48\t
2\tFalse\tAuto\tPK\t90.00\t1.0\t1.000\t90.00\t
3\tTrue\tManual\tLS_Q\t120.0\t2.5\t0.8
4\tTrue\tManual\tHP_Q\t25.0\t0.0\t0.6
5\tTrue\tAuto\tModal\t41.0\t-6.0\t9.5\t4.32\t400
6\tTrue\tAuto\tNone\t

Compound_filters
Number\tEnabled\tControl\tType
1\tTrue\tAuto\tNone
";
pub const WINFILTER: &str = "/*****
WinFilter version 0.8
Sampling Frequency: 48 KHz
Cut Frequency: 6.000000 KHz
z = -1.000000 + j 0.000000
*****/
#define NCoef 3
float smooth(float in) {
    float ACoef[NCoef+1] = {
        0.03168934384971104,
        0.09506803154913313,
        0.09506803154913313,
        0.03168934384971104
    };
    float BCoef[NCoef+1] = {
        1.0, -1.459029062228061, 0.9103690002900687, -0.19782518726431944
    };
    static float x[NCoef+1], y[NCoef+1];
    return run(ACoef, BCoef, x, y, in);
}
";
pub const WINFILTER_16: &str = "#define NCoef 3
#define DCgain 8
__int16 ACoef[NCoef+1] = {4154, 12461, 12461, 4154};
__int16 BCoef[NCoef+1] = {16384, -23905, 14915, -3241};
__int16 output(void) {
    return y[0] / DCgain;
}
";
pub const COLUMNS: &str = "b,a
0.03168934384971104,1.0
0.09506803154913313,-1.459029062228061
0.09506803154913313,0.9103690002900687
0.03168934384971104,-0.19782518726431944
";
pub const Q15: &str = "#include \"arm_math.h\"
#define NUM_STAGES 2
static q15_t state[4 * NUM_STAGES] = {0};
static const q15_t table[6 * NUM_STAGES] = {
    1451, 0, 2903, 1451, 14015, -3436,
    1888, 0, 3777, 1888, 18236, -9405
};
void start(void) {
    arm_biquad_cascade_df1_init_q15(&filter, NUM_STAGES, table, state, 1);
}
";
pub const Q31: &str = "#define POST_SHIFT 1
const q31_t table[] = {
    95111360, 190222719, 95111360, 918476537, -225180151,
    123757352, 247514703, 123757352, 1195106706, -616394288,
};
";
const HEXADECIMAL: &str = "q15_t table[] = {0x05AB, 0, 0x0B57, 0x05AB, 0x36BF, (q15_t)0xF294,
0x0760, 0x0000, 0x0EC1, 0x0760, 0x473C, -0x24BD};";

/// Checks the gains of a Butterworth low-pass at 6 kHz, and that nothing is said.
#[track_caller]
fn assert_butterworth(text: &str, options: Options, order: i32, tolerance: f64) {
    let warped = |hz: f64| (std::f64::consts::PI * hz / 48000.0).tan();
    for hz in [0.0, 6000.0, 12000.0] {
        let expected = (1.0 + (warped(hz) / warped(6000.0)).powi(2 * order)).powf(-0.5);
        let (gain, messages) = response(text, options, hz);
        assert_eq!(messages, [], "{text}");
        assert!((gain / expected - 1.0).abs() < tolerance, "{text}: {gain}");
    }
}

#[test]
fn rews_table_says_what_its_lines_do() {
    let lines = "Filter 1: ON PK Fc 63.5 Hz Gain -4.2 dB Q 3.1
Filter 3: ON LS Q Fc 120 Hz Gain 2.5 dB Q 0.8
Filter 4: ON HP Q Fc 25 Hz Q 0.6
Filter 5: ON Modal Fc 41 Hz Gain -6 dB Q 9.5";
    for text in [
        REW_TABLE,
        &REW_TABLE.replace('\t', " "),
        &REW_TABLE.replace('\t', ","),
        &REW_TABLE.replace('\t', ";").replace('.', ","),
        &REW_TABLE.replace('\t', "  ").replace('.', ","),
        &REW_TABLE.replace("25.0\t0.0", "25.0\t").to_uppercase(),
    ] {
        assert_eq!(shapes(text), shapes(lines), "{text}");
    }
    let other = REW_TABLE.replace("Generic", "Configurable_PEQ");
    assert_one(&read_with(&other, Options::default()).1, "Generic", &other);
}

#[test]
fn winfilter_is_read_in_floats_and_in_integers() {
    assert_butterworth(WINFILTER, Options::default(), 3, 1e-9);
    assert_butterworth(WINFILTER_16, Options::default(), 3, 1e-3);
}

#[test]
fn winfilters_sample_rate_is_checked_as_far_as_it_is_printed() {
    for (rate, fs, warning) in [
        ("48 KHz", 44100.0, Some("fs = 48000 Hz")),
        ("250 Hz", 48000.0, Some("fs = 250 Hz")),
        ("1 KHz", 1500.0, Some("fs = 1000 Hz")),
        ("44 KHz", 44100.0, None),
        ("2 MHz", 2e6, None),
    ] {
        let (text, mut messages) = (WINFILTER.replace("48 KHz", rate), Vec::new());
        assert!(parse(&text, 0, fs, Options::default(), &mut messages).is_some());
        match warning {
            Some(words) => assert_one(&messages, words, rate),
            None => assert_eq!(messages, []),
        }
    }
}

#[test]
fn two_headed_columns_are_polynomials() {
    let indexed = COLUMNS.lines().skip(1).zip(0..);
    let indexed: Vec<_> = indexed.map(|(row, at)| format!("{at},{row}")).collect();
    for text in [
        COLUMNS,
        &COLUMNS.replace(',', "\t"),
        &COLUMNS.replace(',', ";").replace('.', ","),
        &COLUMNS.replace("b,a", "My filter\n\"Numerator\",\"Denominator\""),
        &COLUMNS.replace('\n', ",note\n"),
        &format!(",b,a\n{}", indexed.join("\n")),
    ] {
        assert_butterworth(text, Options::default(), 3, 1e-9);
    }
    let across = "Rows: b, a\n0.25, 0.5, 0.25\n1, -0.5, 0.125";
    let read = shapes_with(across, with_layout(ImportLayout::Polynomials));
    assert_eq!(read, raw(&SECTIONS[..1]));
}

#[test]
fn cmsis_tables_are_read_with_their_keys_and_name_them_otherwise() {
    let one_line = Q15.replace(",\n", ", ");
    let bare = "1451,0,2903,1451,14015,-3436\n1888,0,3777,1888,18236,-9405";
    for (text, word, tolerance, keys) in [
        (
            Q15,
            IntegerFormat::Q15,
            1e-3,
            "\"cmsis-q15\" and import_post_shift = 1",
        ),
        (
            &one_line,
            IntegerFormat::Q15,
            1e-3,
            "\"cmsis-q15\" and import_post_shift = 1",
        ),
        (
            bare,
            IntegerFormat::Q15,
            1e-3,
            "\"cmsis-q15\" and set import_post_shift",
        ),
        (
            HEXADECIMAL,
            IntegerFormat::Q15,
            1e-3,
            "\"cmsis-q15\" and set import_post_shift",
        ),
        (
            Q31,
            IntegerFormat::Q31,
            1e-7,
            "\"cmsis-q31\" and import_post_shift = 1",
        ),
    ] {
        assert_butterworth(
            text,
            with_layout(ImportLayout::Cmsis(word, 1)),
            4,
            tolerance,
        );
        assert_refused(text, Options::default(), keys);
    }
}

#[test]
fn a_shift_that_the_file_contradicts_warns() {
    for (text, word) in [(Q15, IntegerFormat::Q15), (Q31, IntegerFormat::Q31)] {
        let (_, messages) = read_with(text, with_layout(ImportLayout::Cmsis(word, 0)));
        assert_one(&messages, "set import_post_shift = 1", text);
    }
}

#[test]
fn a_faulty_file_gets_one_error() {
    let none = Options::default();
    let [q15, q31] = [IntegerFormat::Q15, IntegerFormat::Q31]
        .map(|word| with_layout(ImportLayout::Cmsis(word, 1)));
    let semicolons = COLUMNS.replace(',', ";").replace('.', ",");
    for (text, options, words) in [
        (REW_TABLE.replace("LS_Q", "XY"), none, "unknown filter type"),
        (REW_TABLE.replace("False", "Off"), none, "True or False"),
        (REW_TABLE.replace("\t3.100", "\t"), none, "no Q"),
        (REW_TABLE.replace("\t400", "\t400\t\t7"), none, "no heading"),
        (
            REW_TABLE
                .repeat(2)
                .replace("Notes:left, gain 2\nGeneric", ""),
            none,
            "second table",
        ),
        (WINFILTER_16.replace("#define DCgain 8", ""), none, "DCgain"),
        (WINFILTER.repeat(2), none, "second filter"),
        (format!("{COLUMNS}0.5,"), none, "shorter column"),
        (format!("{semicolons};0,5"), none, "shorter column"),
        (format!("{COLUMNS}O.5,0"), none, "found `O.5`"),
        (Q15.replace("1888, 0", "1888, 7"), q15, "after b0 is 7"),
        (Q15.replace(", -9405", ""), q15, "11 words"),
        (Q15.replace("14015", "0.855"), q15, "not an integer"),
        (Q31.into(), q15, "16 bits"),
        ("1451 0 2903 1451 14015 -3436\n".repeat(5), q31, "cmsis-q15"),
    ] {
        assert_refused(&text, options, words);
    }
}
