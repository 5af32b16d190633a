//! Layouts, which say how a library or a chip wants the coefficients of a section.
//!
//! Start with [`Layout`]. `builtin` lists the built-in ones, and `parse` reads a spec's `[layout.NAME]`
//! tables into the same data.

mod builtin;
mod parse;

pub use builtin::builtin_layouts;
pub use parse::layouts;

#[derive(Clone, Debug, PartialEq)]
pub struct Layout {
    /// Lower-case ASCII letters, digits, `-` and `_`.
    pub name: String,
    pub(super) order: Vec<LayoutWord>,
    pub(super) word: WordFormat,
    /// Present when the words travel as bytes.
    pub(super) wire: Option<Wire>,
    pub(super) max_sections: Option<usize>,
    pub(super) style: Style,
    /// The chips that the layout is known to fit. Others of the same family may differ.
    pub(super) parts: &'static str,
    /// How to use the table, for the head of the file.
    pub(super) note: &'static str,
}

/// The names of the coefficients, in the order of `Slot::coefficient`.
pub const COEFFICIENTS: [&str; 5] = ["b0", "b1", "b2", "a1", "a2"];

/// One word of a section: a coefficient times ±2^k, or padding.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LayoutWord {
    pub coefficient: Option<usize>,
    pub factor: f64,
}

impl LayoutWord {
    /// Reads `b0`, `-a1/2` or `0`.
    pub fn parse(text: &str) -> Option<Self> {
        let text = text.replace(' ', "").to_ascii_lowercase();
        let (name, divisor) = text.split_once('/').unwrap_or((&text, "1"));
        let divisor = divisor.parse().ok().filter(|d: &u16| d.is_power_of_two())?;
        let (name, sign) = name.strip_prefix('-').map_or((name, 1.0), |n| (n, -1.0));
        let coefficient = COEFFICIENTS.iter().position(|known| *known == name);
        (coefficient.is_some() || text == "0").then_some(Self {
            coefficient,
            factor: sign / f64::from(divisor),
        })
    }

    pub fn list(text: &str) -> Vec<Self> {
        text.split(' ').filter_map(Self::parse).collect()
    }
}

impl std::fmt::Display for LayoutWord {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let sign = if self.factor < 0.0 { "-" } else { "" };
        let name = self.coefficient.map_or("0", |index| COEFFICIENTS[index]);
        match 1.0 / self.factor.abs() {
            1.0 => write!(f, "{sign}{name}"),
            divisor => write!(f, "{sign}{name}/{divisor}"),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WordFormat {
    /// Two's complement; `integer` counts the sign bit.
    Fixed {
        integer: u32,
        fraction: u32,
    },
    F32,
    F64,
}

impl WordFormat {
    pub fn bits(self) -> u32 {
        match self {
            Self::Fixed { integer, fraction } => integer + fraction,
            Self::F32 => 32,
            Self::F64 => 64,
        }
    }
}

impl std::fmt::Display for WordFormat {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Fixed { integer, fraction } => write!(f, "Q{integer}.{fraction}"),
            Self::F32 => f.write_str("f32"),
            Self::F64 => f.write_str("f64"),
        }
    }
}

/// How a word sits in its bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Wire {
    pub big_endian: bool,
    pub bytes: u32,
    /// Zero bits below the word.
    pub shift: u32,
    /// The word is sign-extended to this many bits, with zeros above.
    pub extended_bits: u32,
}

impl Wire {
    pub fn bytes_for(&self, section: &[LayoutWord]) -> usize {
        self.bytes as usize * section.len()
    }
}

/// What a library demands of the table's spelling.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    Const,
    /// The library's parameter is not `const`.
    Mutable,
    /// The library takes `int`, which is not `int32_t` under every 32-bit ABI.
    PlainInt,
    /// `biquad1,` and `b0=...,` lines instead of source code.
    MinidspText,
}
