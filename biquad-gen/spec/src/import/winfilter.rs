//! WinFilter's C. `ACoef` is the numerator and `BCoef` the denominator, and the integer versions
//! divide their output by `DCgain`.

use biquad_model::diagnostic::{Diagnostic, Span};
use biquad_model::filter::Shape;

use super::label::Label;
use super::rows::value;
use super::scan::Item;
use super::text::{is_filler, number};
use super::{Importer, listing};

/// Whether this is WinFilter's C. It looks for the declarations, since people delete the banner.
pub fn marks(items: &[Item]) -> bool {
    let has_banner = |item: &Item| matches!(item, Item::Comment(c, _) if c.contains("WinFilter"));
    let numerator = items.iter().find_map(|item| match item {
        Item::Array(array) if array.label.contains("ACoef") => Some(&array.label),
        _ => None,
    });
    numerator.is_some_and(|label| label.contains("NCoef") || items.iter().any(has_banner))
}

pub fn read(mut items: Vec<Item>, reader: &mut Importer) -> Result<(), Diagnostic> {
    // The first coefficient of the denominator, and its place.
    let mut a0 = (1.0, Span::default());
    for item in &mut items {
        match item {
            Item::Comment(text, span) => {
                if let Some(rate) = sample_rate(text, reader.fs) {
                    reader.check_rate(*span, rate);
                }
            }
            Item::Array(array) if array.label.contains("ACoef") => array.label = "numerator".into(),
            Item::Array(array) if array.label.contains("BCoef") => {
                let first = array.cells().next().and_then(|cell| value(cell));
                a0 = (first.unwrap_or(1.0), array.span);
                array.label = "denominator".into();
            }
            _ => {}
        }
    }
    let (a0, span) = a0;
    let is_integer = a0 > 1.0 && a0.fract() == 0.0;
    let mut divisors = items.iter().enumerate();
    let divisor = divisors.find_map(|(at, item)| Some((at, dc_gain(item)?)));
    let divisor = divisor.filter(|_| is_integer);
    if let Some((at, _)) = divisor {
        items.remove(at);
    }
    listing::read(items, None, reader)?;

    if is_integer && divisor.is_none() {
        let message = "WinFilter's integer code divides its output by `DCgain`, which is missing";
        let fix = "copy the line `#define DCgain` too; its value is a whole number above zero";
        return Err(Diagnostic::error(span, message, fix));
    } else if !is_integer && a0 != 1.0 {
        let message =
            "`BCoef` is read as the denominator, as in WinFilter, but does not start with 1";
        reader.warn(
            span,
            message,
            "name the arrays `num` and `den` to say which is which",
        );
    }
    let first = reader.imported.sections.first_mut().map(|s| &mut s.shape);
    if let (Some(Shape::Raw { b, .. }), Some((_, divisor))) = (first, divisor) {
        *b = b.map(|b| b / divisor);
    }
    Ok(())
}

fn dc_gain(item: &Item) -> Option<f64> {
    let Item::Text(text, _) = item else {
        return None;
    };
    let (label, written) = Label::split(text);
    let divisor = value(written.trim_matches(is_filler));
    divisor.filter(|divisor| *divisor >= 1.0 && label.name.contains("DCgain"))
}

/// Reads the banner's line `Sampling Frequency: 48 KHz`. It has no decimals, so 44 KHz stands for
/// an `fs` of 44100 too.
fn sample_rate(comment: &str, fs: f64) -> Option<f64> {
    let (_, rate) = comment.split_once("Sampling Frequency:")?;
    let (digits, unit) = rate.split_at(rate.find(char::is_alphabetic)?);
    let unit = match unit.trim_matches(is_filler).to_lowercase().as_str() {
        "hz" => 1.0,
        "khz" => 1e3,
        "mhz" => 1e6,
        _ => return None,
    };
    let rate = libm::round(number(digits.trim())? * unit * 1e6) / 1e6;
    let is_cut_short = (0.0..f64::min(unit, 0.01 * rate)).contains(&(fs - rate));
    Some(if is_cut_short { fs } else { rate })
}
