//! The layouts that need no definition in the spec. docs/import-export.md gives the evidence.

use super::{Layout, Slot, Style, Wire, Word};

const COOKBOOK: &str = "b0 b1 b2 a1 a2";
const NEGATED: &str = "b0 b1 b2 -a1 -a2";
const HALVED: &str = "b0 b1/2 b2 -a1/2 -a2";

const REGISTER: Wire = Wire {
    big_endian: true,
    bytes: 4,
    shift: 0,
    extended_bits: 32,
};

pub fn builtin_layouts() -> Vec<Layout> {
    let q = |integer, fraction| Word::Fixed { integer, fraction };
    let library = |name: &str, order, word, style| Layout {
        name: name.to_owned(),
        order: Slot::list(order),
        word,
        wire: None,
        max_sections: None,
        style,
        note: "",
    };
    let chip = |name, order, word, wire| Layout {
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
            ..library("esp-dsp", COOKBOOK, Word::F32, Style::Mutable)
        },
        Layout {
            max_sections: Some(4),
            note: "Pass row n to AudioFilterBiquad::setCoefficients(n, row).",
            ..library("teensy", COOKBOOK, q(2, 30), Style::PlainInt)
        },
        chip("adau1701", NEGATED, q(5, 23), REGISTER),
        chip("adau145x", "b2 b1 b0 -a2 -a1", q(8, 24), REGISTER),
        chip("ti-tac5x1x", HALVED, q(1, 31), REGISTER),
        chip("ti-aic3204", HALVED, q(1, 23), zero_byte_last),
        chip("ti-tas57xx", NEGATED, q(3, 23), zero_nibble_first),
        Layout {
            note: "fs must be the chip's processing rate, which is often 96 kHz.",
            ..chip("ti-tas58xx", NEGATED, q(5, 27), REGISTER)
        },
        library("minidsp", NEGATED, Word::F64, Style::MinidspText),
    ]
}
