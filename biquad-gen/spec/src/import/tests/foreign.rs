//! Files that are not read.

use super::*;

/// Each with words that its one error must hold.
pub const FOREIGN: [(&str, &str); 16] = [
    (
        "/* Digital filter designed by mkfilter/mkshape/gencode */\n#define GAIN 1.024e+01\n",
        "mkfilter",
    ),
    (
        "#define GAIN 1.024e+01\nxv[2] = in / GAIN;\nyv[2] = (xv[0] + xv[2]) + 2 * xv[1]\n\
         + ( -0.3333333333 * yv[0]) + ( 0.9428090416 * yv[1]);",
        "mkfilter",
    ),
    (
        "#define Ntap 5\n#define DCgain 8\nshort FIRCoef[Ntap] = {1, 2, 2, 2, 1};",
        "FIR filter from WinFilter",
    ),
    (
        "filters:\n  bass:\n    type: Biquad\n    parameters:\n      type: Peaking\n      \
         freq: 80\n      gain: -3.5\n      q: 1.2\n  air:\n    type: Gain\n    parameters:\n      \
         gain: 2\npipeline:\n  - type: Filter\n    channels: [0, 1, 2, 3, 4]",
        "CamillaDSP",
    ),
    (
        "Cell Name         = Gain1\nParameter Name    = Gain1940AlgNS1\nParameter Address = 0\n\
         Parameter Value   = 0.5\nParameter Data :\n0x00, 0x40, 0x00, 0x00,",
        "SigmaStudio",
    ),
    (
        "[General]\nPreAmp=-3\n[Frequencies]\nFrequency1=50\n[Gains]\nGain1=4\nGain2=-2",
        "Peace",
    ),
    (
        "#define V_COMP_2P2Z_COEFF_A1 24000\n#define V_COMP_2P2Z_COEFF_B0 9000\n\
         #define V_COMP_2P2Z_COEFF_B1 70\n#define V_COMP_2P2Z_POSTSHIFT 0xFFFF",
        "DCDT",
    ),
    (
        "Preamp: -2 dB\nInclude: left.txt\nInclude: right.txt",
        "without Filter lines",
    ),
    ("* Freq(Hz) SPL(dB)\n20.0 71.5\n20.5 71.9", "measured"),
    ("<!DOCTYPE html>\n<p>Gain: 3</p>", "web page"),
    ("Gain: 3\nScale: 2\nChapter\n1\nIt was late.", "no filter"),
    (
        "{\n\"gain\": 0.5,\n\"preamp\": 2,\n\"size\": [3, 4],\n\"include\": [\"src/*.c\"]\n}",
        "no filter",
    ),
    ("mixer:\n  gain: 3\n  scale: 0.5\n  mute: no", "no filter"),
    ("int a = 1;\nint b = 2;\nfloat gain = 0.5f;", "no filter"),
    (
        "keys = [up, down, left, right, fire]\nscale = 2",
        "no filter",
    ),
    (
        "t,x,y,z,u,v\n0.5,1,2,0,4,5\n0.6,1,2,0,4,5\n0.7,1,2,3,4,5",
        "no sections",
    ),
];

#[test]
fn a_file_that_is_not_read_gets_one_error() {
    for (text, words) in FOREIGN {
        assert_refused(text, Options::default(), words);
    }
}

#[test]
fn a_tool_that_is_named_in_a_comment_does_not_hide_a_filter() {
    for banner in [
        "Digital filter designed by mkfilter",
        "WinFilter version 0.8",
    ] {
        assert_eq!(shapes(&format!("/* {banner} */\n{SOS}")), raw(&SECTIONS));
    }
}
