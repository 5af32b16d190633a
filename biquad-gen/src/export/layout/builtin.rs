//! The layouts that need no definition in the spec. docs/import-export.md gives the evidence.

use super::{Layout, LayoutWord, Style, Wire, WordFormat};

const COOKBOOK: &str = "b0 b1 b2 a1 a2";
const NEGATED: &str = "b0 b1 b2 -a1 -a2";
const HALVED: &str = "b0 b1/2 b2 -a1/2 -a2";

/// Those to which TI's application note SLAAEH6 applies.
const TAC5X1X: &str = "TAA5212, TAA5412-Q1, TAC5111, TAC5111-Q1, TAC5112, TAC5211, TAC5212,\n\
                       TAC5212-Q1, TAC5311-Q1, TAC5312-Q1, TAC5411-Q1, TAC5412-Q1, TAD5112,\n\
                       TAD5112-Q1, TAD5212, TAD5212-Q1";

const REGISTER: Wire = Wire {
    big_endian: true,
    bytes: 4,
    shift: 0,
    extended_bits: 32,
};

pub fn builtin_layouts() -> Vec<Layout> {
    let q = |integer, fraction| WordFormat::Fixed { integer, fraction };
    let library = |name: &str, order, word, style| Layout {
        name: name.to_owned(),
        order: LayoutWord::list(order),
        word,
        wire: None,
        max_sections: None,
        style,
        parts: "",
        note: "",
    };
    let chip = |name, parts, order, word, wire| Layout {
        parts,
        wire: Some(wire),
        ..library(name, order, word, Style::Const)
    };
    let zero_byte_last = Wire {
        shift: 8,
        extended_bits: 24,
        ..REGISTER
    };
    // The chip reads 26 bits; TI's design tool shows 28, and users compare with it.
    let zero_nibble_first = Wire {
        extended_bits: 28,
        ..REGISTER
    };
    vec![
        Layout {
            note: "Pass each row to dsps_biquad_f32, whose parameter is not const.",
            ..library("esp-dsp", COOKBOOK, WordFormat::F32, Style::Mutable)
        },
        Layout {
            max_sections: Some(4),
            note: "Pass row n to AudioFilterBiquad::setCoefficients(n, row).",
            ..library("teensy", COOKBOOK, q(2, 30), Style::PlainInt)
        },
        chip("adau1701", "ADAU1701", NEGATED, q(5, 23), REGISTER),
        chip(
            "adau145x",
            "ADAU1452",
            "b2 b1 b0 -a2 -a1",
            q(8, 24),
            REGISTER,
        ),
        chip("ti-tac5x1x", TAC5X1X, HALVED, q(1, 31), REGISTER),
        chip(
            "ti-aic3204",
            "TLV320AIC3204",
            HALVED,
            q(1, 23),
            zero_byte_last,
        ),
        Layout {
            note: "Not for the biquad that carries the gain, whose words have more integer bits.",
            ..chip("ti-tas3251", "TAS3251", HALVED, q(1, 31), REGISTER)
        },
        Layout {
            note: "Wrong for the TAS5782M, which takes 32-bit words with b1 and a1 halved.",
            ..chip(
                "ti-tas57xx",
                "TAS5711, TAS5731, TAS5755M",
                NEGATED,
                q(3, 23),
                zero_nibble_first,
            )
        },
        Layout {
            note: "For the equalizer's biquads; those of the crossover and the DRC are unchecked.\n\
                   fs must be the chip's processing rate, which is often 96 kHz.",
            ..chip("ti-tas58xx", "TAS5805M", NEGATED, q(5, 27), REGISTER)
        },
        library("minidsp", NEGATED, WordFormat::F64, Style::MinidspText),
    ]
}
