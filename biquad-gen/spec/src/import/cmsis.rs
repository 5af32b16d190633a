//! CMSIS-DSP's integer tables. A section is b0, b1, b2, -a1, -a2, with a zero after b0 in q15, and
//! the kernel multiplies every coefficient by 2 to the power of postShift.

use biquad_model::diagnostic::{Diagnostic, Span};

use super::label::Label;
use super::rows::{TextRow, value};
use super::text::is_filler;
use super::{Importer, Signs};
use crate::spelling::quoted;

const CASTS: [&str; 4] = ["q15_t", "q31_t", "int16_t", "int32_t"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum IntegerFormat {
    Q15,
    Q31,
}

impl IntegerFormat {
    pub fn fraction_bits(self) -> u32 {
        match self {
            Self::Q15 => 15,
            Self::Q31 => 31,
        }
    }

    /// A hexadecimal literal gives the word's bits, in two's complement.
    fn parse(self, cell: &str) -> Option<f64> {
        let half = 1_i64 << self.fraction_bits();
        let cell = cell.to_lowercase();
        let cell = cell.trim_end_matches(['u', 'l']);
        let word = match cell.split_once("0x") {
            Some((sign @ ("" | "-"), digits)) => {
                let bits = i64::from(u32::from_str_radix(digits, 16).ok()?);
                let is_negative = (half..2 * half).contains(&bits);
                let word = if is_negative { bits - 2 * half } else { bits };
                (if sign == "-" { -word } else { word }) as f64
            }
            _ => value(cell)?,
        };
        (word.fract() == 0.0 && (-half..half).contains(&(word as i64))).then_some(word)
    }

    /// Each section's place and its five words, without the padding.
    fn sections(self, rows: &[TextRow]) -> Result<Vec<(Span, [f64; 5])>, Diagnostic> {
        let (bits, width, order) = match self {
            Self::Q15 => (16, 6, "b0, 0, b1, b2, -a1, -a2"),
            Self::Q31 => (32, 5, "b0, b1, b2, -a1, -a2"),
        };
        let error = |span, message: String| {
            let fix = format!(
                "a section is {order}; check `import_layout` against the array's type, and for \
                 floats set import_signs = \"negated\" instead"
            );
            Diagnostic::error(span, message, fix)
        };
        let mut words = Vec::new();
        for TextRow { cells, span } in rows {
            for cell in cells.iter().filter(|cell| !CASTS.contains(&cell.as_str())) {
                let message = || format!("{} is not an integer of {bits} bits", quoted(cell));
                let word = self.parse(cell).ok_or_else(|| error(*span, message()))?;
                words.push((*span, word));
            }
        }
        let section = |chunk: &[(Span, f64)]| match *chunk {
            _ if chunk.len() < width => {
                let message = format!("{} words are not sections of {width}", words.len());
                Err(error(chunk[0].0, message))
            }
            [_, (span, pad), ..] if self == Self::Q15 && pad != 0.0 => {
                Err(error(span, format!("the word after b0 is {pad}, not 0")))
            }
            _ => {
                let places = [0, width - 4, width - 3, width - 2, width - 1];
                Ok((chunk[0].0, places.map(|at| chunk[at].1)))
            }
        };
        words.chunks(width).map(section).collect()
    }
}

pub fn read(
    rows: &[TextRow],
    word: IntegerFormat,
    shift: u32,
    reader: &mut Importer,
) -> Result<(), Diagnostic> {
    let one = f64::from(1_u32 << (word.fraction_bits() - shift));
    let sections = word.sections(rows)?;
    let mut words = sections.iter().flat_map(|(_, words)| words);
    if let Some((span, _)) = sections.first()
        && word == IntegerFormat::Q31
        && words.all(|word| word.abs() <= 32768.0)
    {
        let message = "all these words fit in 16 bits, so this is no q31 table";
        let fix = "set import_layout = \"cmsis-q15\"";
        return Err(Diagnostic::error(*span, message, fix));
    }
    for (span, [b0, b1, b2, a1, a2]) in sections {
        reader.push_raw(span, [b0, b1, b2, one, a1, a2], Signs::Negated);
    }
    if let Some((span, stated)) = reader.post_shift.filter(|(_, stated)| *stated != shift) {
        let message = format!("postShift is {stated} here, but `import_post_shift` is {shift}");
        let fix = format!("set import_post_shift = {stated}, unless this is another filter's");
        reader.warn(span, message, fix);
    }
    Ok(())
}

/// The kind of table that the rows resemble, and its place.
fn guess(rows: &[TextRow]) -> Option<(IntegerFormat, Span)> {
    [IntegerFormat::Q15, IntegerFormat::Q31]
        .into_iter()
        .find_map(|word| {
            let sections = word.sections(rows).ok()?;
            let least = f64::from(1_u32 << (word.fraction_bits() - 9));
            let has_feedback = |(_, s): &(Span, [f64; 5])| s[3].abs().max(s[4].abs()) >= least;
            // Without q15's padding, the sign of a2 tells these tables from other libraries'.
            let is_negated = word == IntegerFormat::Q15 || sections.iter().any(|(_, s)| s[4] < 0.0);
            (sections.iter().any(has_feedback) && is_negated).then(|| (word, sections[0].0))
        })
}

/// The error for rows that resemble a table of CMSIS-DSP's, when the spec does not say so.
pub fn keys_needed(rows: &[TextRow], reader: &Importer) -> Option<Diagnostic> {
    let (word, span) = guess(rows)?;
    let bits = word.fraction_bits();
    let shift = match reader.post_shift {
        Some((_, shift)) => format!("import_post_shift = {shift}"),
        None => "set import_post_shift to the postShift that its init function is given".into(),
    };
    let message =
        format!("this seems to be a CMSIS-DSP q{bits} table, which does not hold its scale");
    let fix = format!("add import_layout = \"cmsis-q{bits}\" and {shift}");
    Some(Diagnostic::error(span, message, fix))
}

/// The postShift that a line defines, or passes to an init function as its last argument.
pub fn stated_shift(text: &str) -> Option<u32> {
    let (label, written) = Label::split(text);
    let is_call = text.contains("arm_biquad_cas") && text.contains("_init_q");
    let written = match text.rsplit_once(',') {
        Some((_, last)) if is_call && last.contains(')') => last,
        _ if label.words.concat().ends_with("postshift") => written,
        _ => return None,
    };
    let digits = written.trim_matches(|c| is_filler(c) || "()uU".contains(c));
    digits.parse().ok()
}
