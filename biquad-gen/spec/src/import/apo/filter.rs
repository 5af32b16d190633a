//! The parameters of one `Filter` line.

use std::f64::consts::FRAC_1_SQRT_2;

use biquad_model::analog::linkwitz;
use biquad_model::analysis::amplitude;
use biquad_model::biquad::Biquad;
use biquad_model::diagnostic::Span;
use biquad_model::filter::{Band, Classic, Cookbook, Family, Response, Shape, Width};

use super::MAX_GAIN_DB;
use super::kind::{self, ApoType};
use crate::import::text::number;
use crate::import::{Importer, Shelves, Signs};
use crate::spelling::quoted;

const EXAMPLE: &str = "write it like `Filter: ON PK Fc 100 Hz Gain -3 dB Q 1.4`";

/// A cause and a fix.
type LineError = (String, String);

fn fault<T>(message: impl Into<String>, fix: impl Into<String>) -> Result<T, LineError> {
    Err((message.into(), fix.into()))
}

/// `decimal_mark` is the one in REW's version line, if the file has it.
pub fn read(tokens: &[String], span: Span, decimal_mark: Option<char>, reader: &mut Importer) {
    let tokens: Vec<_> = tokens.iter().map(String::as_str).collect();
    let mut line = FilterLine {
        span,
        decimal_mark,
        reader,
    };
    let result = match tokens[..] {
        ["off", ..] | ["none"] | ["on", "none", ..] => Ok(()),
        ["on", "iir", ref rest @ ..] => line.coefficients(rest),
        ["on", _, ..] => line.designed(&tokens[1..]),
        _ => fault("expected ON and a filter type, or OFF", EXAMPLE),
    };
    if let Err((message, fix)) = result {
        reader.error(span, message, fix);
    }
}

#[derive(Default)]
struct Parameters {
    fc: Option<f64>,
    gain_db: Option<f64>,
    width: Option<Width>,
    /// The resonance that a Linkwitz transform gives.
    fp: Option<f64>,
    qp: Option<f64>,
}

fn set<T>(slot: &mut Option<T>, value: T, name: &str) -> Result<(), LineError> {
    match slot.replace(value) {
        Some(_) => fault(format!("this filter has more than one {name}"), "keep one"),
        None => Ok(()),
    }
}

fn finite(text: &str) -> Result<f64, LineError> {
    let message = || format!("expected a number, found {}", quoted(text));
    number(text).map_or_else(|| fault(message(), EXAMPLE), Ok)
}

fn positive(text: &str, name: &str) -> Result<f64, LineError> {
    match finite(text)? {
        value if value > 0.0 => Ok(value),
        _ => fault(format!("{name} must be above zero"), EXAMPLE),
    }
}

struct FilterLine<'a> {
    span: Span,
    decimal_mark: Option<char>,
    reader: &'a mut Importer,
}

impl FilterLine<'_> {
    fn coefficients(&mut self, tokens: &[&str]) -> Result<(), LineError> {
        let texts = match *tokens {
            ["order", "1", "coefficients", b0, b1, a0, a1] => [b0, b1, "0", a0, a1, "0"],
            ["order", "2", "coefficients", b0, b1, b2, a0, a1, a2] => [b0, b1, b2, a0, a1, a2],
            _ => {
                let fix = "split it into lines of `ON IIR Order 2 Coefficients b0 b1 b2 a0 a1 a2`";
                return fault("only IIR filters of order 1 and 2 can be imported", fix);
            }
        };
        let mut section = [0.0; 6];
        for (value, text) in section.iter_mut().zip(texts) {
            *value = finite(text)?;
        }
        self.reader.push_raw(self.span, section, Signs::Cookbook);
        Ok(())
    }

    fn designed(&mut self, tokens: &[&str]) -> Result<(), LineError> {
        let Some((kind, rest)) = kind::split(tokens) else {
            let message = format!("unknown filter type {}", quoted(&tokens[0].to_uppercase()));
            return fault(message, format!("the types are {}", kind::NAMES));
        };
        let given = self.parameters(rest, kind)?;
        let Some(fc) = given.fc else {
            return fault("this filter has no Fc", EXAMPLE);
        };
        let shape = match kind {
            ApoType::WithQ(_) if given.width.is_none() => {
                return fault("this filter has no Q", EXAMPLE);
            }
            ApoType::Cookbook(response)
            | ApoType::WithQ(response)
            | ApoType::CornerShelf(response) => self.cookbook(kind, response, fc, &given)?,
            ApoType::Lowpass1 => self.first_order(Band::Lowpass(self.in_band(fc)?), &given)?,
            ApoType::Highpass1 => self.first_order(Band::Highpass(self.in_band(fc)?), &given)?,
            ApoType::Linkwitz => self.linkwitz(fc, &given)?,
        };
        self.reader.push(self.span, shape);
        Ok(())
    }

    fn first_order(&mut self, band: Band, given: &Parameters) -> Result<Shape, LineError> {
        if given.width.is_some() {
            let fix = "remove it, or write LPQ or HPQ for a second-order filter";
            return fault("a first-order filter takes no Q or BW Oct", fix);
        }
        self.gain(given.gain_db, false)?;
        Ok(Shape::Classic(Classic {
            family: Family::Butterworth,
            order: 1,
            band,
        }))
    }

    fn linkwitz(&mut self, fc: f64, given: &Parameters) -> Result<Shape, LineError> {
        let (Some(Width::Q(q)), Some(fp), Some(qp)) = (given.width, given.fp, given.qp) else {
            let fix = "write it like `Filter: ON L-T Fc 55 Hz Q 0.9 Fp 25 Qp 0.6`";
            return fault("a Linkwitz transform needs Fc, Q, Fp and Qp", fix);
        };
        self.gain(given.gain_db, false)?;
        let Biquad { b, a } =
            linkwitz::transform(self.in_band(fc)?, q, self.in_band(fp)?, qp, self.reader.fs);
        Ok(Shape::Raw { b, a })
    }

    fn cookbook(
        &mut self,
        kind: ApoType,
        response: Response,
        mut f0: f64,
        given: &Parameters,
    ) -> Result<Shape, LineError> {
        let is_shelf = matches!(response, Response::Lowshelf | Response::Highshelf);
        let gain_db = self.gain(given.gain_db, is_shelf || response == Response::Peaking)?;
        let width = match (given.width, response) {
            (Some(width), _) => width,
            (None, Response::Peaking | Response::Allpass) => {
                return fault("this filter has no Q or BW Oct", EXAMPLE);
            }
            (None, Response::Notch) => Width::Q(30.0),
            (None, _) if is_shelf => Width::Slope(0.9),
            (None, _) => Width::Q(FRAC_1_SQRT_2),
        };
        if is_shelf {
            let ratio = midpoint_ratio(width, gain_db)?;
            if given.width.is_some() && matches!(kind, ApoType::CornerShelf(_)) {
                let low = response == Response::Lowshelf;
                f0 = self.midpoint(f0, if low { ratio } else { 1.0 / ratio }, width);
            }
        }
        Ok(Shape::Cookbook(Cookbook {
            response,
            f0: self.in_band(f0)?,
            width,
            gain_db,
            depth_db: None,
            harmonics: vec![1.0],
        }))
    }

    fn in_band(&self, f0: f64) -> Result<f64, LineError> {
        let fs = self.reader.fs;
        if !(f0 > 0.0 && f0 < fs / 2.0) {
            let message = format!("{} Hz is not between 0 and half the sample rate", hertz(f0));
            let fix = format!(
                "fs is {fs} Hz, so the filter must lie under {} Hz",
                fs / 2.0
            );
            return fault(message, fix);
        }
        Ok(f0)
    }

    fn parameters(&mut self, mut tokens: &[&str], kind: ApoType) -> Result<Parameters, LineError> {
        let is_shelf = matches!(
            kind,
            ApoType::CornerShelf(_) | ApoType::Cookbook(Response::Lowshelf | Response::Highshelf)
        );
        let mut given = Parameters::default();
        if let ([slope, "db", rest @ ..], true) = (tokens, is_shelf) {
            given.width = Some(Width::Slope(positive(slope, "the slope")? / 12.0));
            tokens = rest;
        }
        loop {
            tokens = match tokens {
                [] => return Ok(given),
                ["fc", value, "khz", rest @ ..] => {
                    set(&mut given.fc, 1000.0 * positive(value, "Fc")?, "Fc")?;
                    rest
                }
                ["fc", value, rest @ ..] => {
                    set(&mut given.fc, self.frequency(value)?, "Fc")?;
                    rest.strip_prefix(&["hz"]).unwrap_or(rest)
                }
                ["fp", value, rest @ ..] if kind == ApoType::Linkwitz => {
                    set(&mut given.fp, positive(value, "Fp")?, "Fp")?;
                    rest.strip_prefix(&["hz"]).unwrap_or(rest)
                }
                ["qp", value, rest @ ..] if kind == ApoType::Linkwitz => {
                    set(&mut given.qp, positive(value, "Qp")?, "Qp")?;
                    rest
                }
                ["bw/", "60", ..] => {
                    let message = "BW/60 seems to be a width for a Behringer equaliser";
                    return fault(message, "in REW, export for the Generic equaliser");
                }
                ["gain", value, rest @ ..] => {
                    set(&mut given.gain_db, finite(value)?, "Gain")?;
                    rest.strip_prefix(&["db"]).unwrap_or(rest)
                }
                ["q", value, rest @ ..] => {
                    set(&mut given.width, Width::Q(positive(value, "Q")?), "width")?;
                    rest
                }
                ["bw", "oct", value, rest @ ..] => {
                    let octaves = Width::Octaves(positive(value, "BW Oct")?);
                    set(&mut given.width, octaves, "width")?;
                    rest
                }
                // REW's note of the decay time from which it derived a modal filter's Q.
                ["t", "60", "target", _, "ms", rest @ ..] => rest,
                _ => {
                    let message = format!("{} is not understood", quoted(&tokens.join(" ")));
                    return fault(
                        message,
                        "the parameters are Fc, Gain, Q and BW Oct, and for L-T, Fp and Qp",
                    );
                }
            };
        }
    }

    fn gain(&mut self, given: Option<f64>, needed: bool) -> Result<f64, LineError> {
        match (given, needed) {
            (None, true) => fault("this filter has no Gain", EXAMPLE),
            (Some(gain), true) if gain.abs() > MAX_GAIN_DB => {
                fault(format!("Gain must be within ±{MAX_GAIN_DB} dB"), EXAMPLE)
            }
            (Some(gain), true) => Ok(gain),
            (Some(gain), false) if gain != 0.0 => {
                let message = "Gain has no effect on this type of filter, here as in Equalizer APO";
                self.warn(message, "remove it, or add it to the Preamp");
                Ok(0.0)
            }
            (_, false) => Ok(0.0),
        }
    }

    /// REW groups thousands in the user's locale, so Equalizer APO reads `8.000` as 8 kHz.
    fn frequency(&mut self, text: &str) -> Result<f64, LineError> {
        const MARKS: [char; 2] = ['.', ','];
        let is_digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
        let parts: Vec<_> = text.split(MARKS).collect();
        let (whole, group) = match parts[..] {
            [whole, group, decimals]
                if group.len() == 3 && MARKS.iter().all(|m| text.contains(*m)) =>
            {
                return positive(&format!("{whole}{group}.{decimals}"), "Fc");
            }
            [whole, group] if group.len() == 3 && is_digits(whole) && is_digits(group) => {
                (whole, group)
            }
            _ => return positive(text, "Fc"),
        };
        let decimal = positive(text, "Fc")?;
        let thousands = positive(&format!("{whole}{group}"), "Fc")?;
        let can_be_grouped = (1..=3).contains(&whole.len()) && !whole.starts_with('0');
        let is_decimal_mark = self.decimal_mark.map(|mark| text.contains(mark));
        let in_band = thousands < self.reader.fs / 2.0;
        let (taken, other) = match (is_decimal_mark, in_band) {
            _ if !can_be_grouped => (decimal, thousands),
            (Some(false), _) => return Ok(thousands),
            (_, true) => (thousands, decimal),
            (Some(true), false) => (decimal, thousands),
            (None, false) => {
                let message = format!(
                    "Equalizer APO reads Fc {text} as {thousands} Hz, which is not below half the \
                     sample rate"
                );
                return fault(message, format!("if {decimal} Hz is meant, write {text}0"));
            }
        };
        self.warn(
            &format!("Fc {} is read as {taken} Hz, not {other} Hz", quoted(text)),
            "Equalizer APO takes exactly three digits after the mark as thousands; write the \
             frequency with more or fewer to settle it",
        );
        Ok(taken)
    }

    /// The midpoint of an `LS` or `HS` shelf that has a width.
    fn midpoint(&mut self, fc: f64, ratio: f64, width: Width) -> f64 {
        match (width, self.reader.options.shelves) {
            (Width::Q(_), Some(Shelves::Midpoint)) => return fc,
            (Width::Q(_), None) if ratio != 1.0 => self.warn(
                &format!(
                    "Fc is read as this shelf's corner, as in Equalizer APO, which puts its \
                     midpoint at {} Hz",
                    hertz(fc * ratio)
                ),
                "AutoEq meant the midpoint in files from before May 2023: add import_shelves = \
                 \"midpoint\" for those, or \"corner\" to keep this reading",
            ),
            _ => {}
        }
        fc * ratio
    }

    fn warn(&mut self, message: &str, fix: &str) {
        self.reader.warn(self.span, message, fix);
    }
}

/// How far a shelf's midpoint lies from its corner, or why no shelf has this width.
fn midpoint_ratio(width: Width, gain_db: f64) -> Result<f64, LineError> {
    let gain = amplitude(gain_db / 2.0);
    let spread = gain + 1.0 / gain;
    let inverse_slope = match width {
        Width::Q(q) => (1.0 / (q * q) - 2.0) / spread + 1.0,
        Width::Slope(slope) if spread * (1.0 / slope - 1.0) + 2.0 > 0.0 => 1.0 / slope,
        Width::FirstOrder => 2.0,
        Width::Slope(_) => {
            let steepest = libm::floor(120.0 / (1.0 - 2.0 / spread)) / 10.0;
            let fix = format!("at this gain the slope must be under {steepest} dB");
            return fault("no shelf is this steep", fix);
        }
        Width::Octaves(_) | Width::Hz(_) => {
            return fault("a shelf takes no BW Oct", "give a Q or a slope in dB");
        }
    };
    Ok(libm::pow(10.0, gain_db.abs() / 80.0 * inverse_slope))
}

fn hertz(value: f64) -> String {
    if value < 1e9 {
        format!("{}", libm::round(value * 100.0) / 100.0)
    } else {
        format!("{value:.3e}")
    }
}
