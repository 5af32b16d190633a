//! Reads a section of the Audio EQ Cookbook: its gain, its width or order, and its harmonics.

use biquad_model::analysis::amplitude;
use biquad_model::diagnostic::{Diagnostic, Spanned};
use biquad_model::filter::{Control, Cookbook, Range, Response, Width};
use biquad_model::number::figure;

use super::keys::Key;
use super::section::SectionReader;
use super::value::Datum;

pub(super) const WIDTHS: [Key; 4] = [Key::Q, Key::BwOctaves, Key::BwHz, Key::Slope];

impl SectionReader<'_, '_, '_> {
    pub(super) fn cookbook(&mut self, name: &str) -> Option<Cookbook> {
        let scope = self.scope;
        // A `bandstop` without an order is a notch.
        let response = Response::named(name).unwrap_or(Response::Notch);
        let f0 = self.frequency(Key::F0, name);
        let types = Range::types(self.tune);
        let has_gain = response.has_gain() || types.iter().any(|one| one.has_gain());
        let gain_db = match (scope.peek(Key::GainDb), self.start(Control::GainDb, 0.0)) {
            _ if !has_gain => Some(0.0),
            (None, Some(start)) => Some(start.value),
            _ => self.required(Key::GainDb, name).map(|db| db.value),
        };
        let (width, harmonics) = match self.is_first_order(response) {
            true => (Some(Width::FirstOrder), Some(vec![1.0])),
            false => (
                self.width(name, response, gain_db),
                self.harmonics(response, f0.map(|f0| f0.value)),
            ),
        };
        let depth_db = (response == Response::Notch).then(|| self.depth());
        scope.refuse(
            &[Key::Order],
            "it is for a lowpass, highpass, bandpass or bandstop without a width, and for an allpass or a shelf",
        );
        scope.refuse(
            &[
                Key::Family,
                Key::RippleDb,
                Key::StopDb,
                Key::FLow,
                Key::FHigh,
            ],
            "it is for a lowpass, highpass, bandpass or bandstop that has an `order` and no width",
        );
        Some(Cookbook {
            response,
            f0: f0?.value,
            width: width?,
            gain_db: gain_db?,
            depth_db: depth_db.flatten(),
            harmonics: harmonics?,
        })
    }

    /// A tuned notch starts at its deepest. Only a tuned one may have a depth of zero.
    fn depth(&mut self) -> Option<f64> {
        let deepest = self.start(Control::DepthDb, f64::MAX);
        let depth = self.scope.number(Key::DepthDb).or(deepest)?;
        if depth.value < 0.001 && deepest.is_none() {
            let fix = format!("for example {}", Key::DepthDb.example());
            return self.fail(depth.span, "depth_db must be above zero", fix);
        }
        Some(depth.value)
    }

    /// Takes the `order` of an all-pass or a shelf, which is 2 unless it is written.
    fn is_first_order(&mut self, response: Response) -> bool {
        use Response::*;
        let scope = self.scope;
        let order = scope.peek(Key::Order);
        let Some(order) = order.filter(|_| matches!(response, Allpass | Lowshelf | Highshelf))
        else {
            return false;
        };
        let is = |wanted: f64| matches!(order.datum, Some(Datum::Number(order)) if order == wanted);
        let insists = |key: &Key| scope.insists_on(*key);
        let is_second_order = WIDTHS.iter().chain(&[Key::Harmonics]).any(insists);
        let why = match () {
            // Specs from earlier releases have second-order shelves beside a default `order`, and must
            // keep them.
            _ if order.is_default => "an allpass or a shelf takes `order` only from its own table",
            _ if is(1.0) && is_second_order => {
                "a first-order section has no width and no harmonics: remove them, or remove `order`"
            }
            _ if is(1.0) || is(2.0) => {
                scope.excuse(&[Key::Order]);
                return is(1.0);
            }
            _ => "an allpass or a shelf is of order 1 or 2; for more, put several in `sections`",
        };
        scope.refuse(&[Key::Order], why);
        if order.is_default && is(1.0) && !is_second_order && response != Allpass {
            let cause = "this shelf is of second order, although the default `order` is 1";
            let fix = "write `order = 1` or `order = 2` beside its `type`";
            self.diagnostics
                .push(Diagnostic::warning(self.span, cause, fix));
        }
        false
    }

    pub(super) fn width(
        &mut self,
        name: &str,
        response: Response,
        gain_db: Option<f64>,
    ) -> Option<Width> {
        let is_shelf = matches!(response, Response::Lowshelf | Response::Highshelf);
        let keys = if is_shelf { &WIDTHS[..] } else { &WIDTHS[..3] };
        let given = self.scope.nearest_of(keys);
        self.scope.excuse(keys);
        self.scope.refuse(
            &[Key::Slope],
            "only shelves have a slope; use `q`, `bw_octaves` or `bw_hz`",
        );
        let start = self.start(Control::Q, std::f64::consts::FRAC_1_SQRT_2);
        let is_typed = !Range::types(self.tune).is_empty();
        let key = match given[..] {
            [] if start.is_some() => return start.map(|q| Width::Q(q.value)),
            [] if is_shelf && !is_typed => return Some(Width::Slope(1.0)),
            [] if is_typed || matches!(response, Response::Lowpass | Response::Highpass) => {
                return Some(Width::Q(std::f64::consts::FRAC_1_SQRT_2));
            }
            [] if self.scope.has_unknown() || self.scope.insists_on(Key::Slope) => return None,
            [] => {
                let fix = match response {
                    Response::Allpass => "add one of `q`, `bw_octaves` and `bw_hz`, or `order = 1`",
                    _ => "add one of `q`, `bw_octaves` and `bw_hz`",
                };
                return self.fail(self.span, format!("`{name}` needs a width"), fix);
            }
            [only] => only.key,
            [first, second, ..] if first.datum.is_none() || second.datum.is_none() => return None,
            [first, second, ..] => {
                let names = (first.key.name(), second.key.name());
                let cause = format!("two widths: `{}` and `{}`", names.0, names.1);
                return self.fail(second.key_span, cause, "keep one of them");
            }
        };
        let width = self.scope.number(key)?;
        match key {
            Key::Q => Some(Width::Q(width.value)),
            Key::BwOctaves => Some(Width::Octaves(width.value)),
            Key::BwHz => self.frequency(key, name).map(|hz| Width::Hz(hz.value)),
            _ => self.slope(width, gain_db?),
        }
    }

    fn slope(&mut self, slope: Spanned<f64>, gain_db: f64) -> Option<Width> {
        let meant = format!(
            "if you mean dB an octave, write `slope = \"{} dB/oct\"`",
            figure(slope.value)
        );
        if slope.value < steepest(gain_db) {
            if slope.value > 2.0 {
                let cause = "so steep a shelf overshoots both of its levels";
                let fix = format!("slope 1 is 12 dB an octave; {meant}");
                self.diagnostics
                    .push(Diagnostic::warning(slope.span, cause, fix));
            }
            return Some(Width::Slope(slope.value));
        }
        let steepest = (steepest(gain_db) * 1000.0).floor() / 1000.0;
        let fix = format!(
            "at {} dB, slope must be under {}; {meant}",
            figure(gain_db),
            figure(steepest)
        );
        self.fail(
            slope.span,
            "no shelf of this gain has so steep a slope",
            fix,
        )
    }

    fn harmonics(&mut self, response: Response, f0: Option<f64>) -> Option<Vec<f64>> {
        let Some(Spanned { value: all, span }) = self.scope.numbers(Key::Harmonics) else {
            return Some(vec![1.0]);
        };
        if let Some(at) = (1..all.len()).find(|&at| all[..at].contains(&all[at])) {
            let cause = format!("harmonic {} is listed twice", figure(all[at]));
            return self.fail(span, cause, "list each multiple of f0 once");
        }
        if all.len() > 1 && matches!(response, Response::Bandpass | Response::BandpassSkirt) {
            let cause = "these band-passes run in series, so each removes what the others pass";
            let fix = "for a bank in parallel, give each band a filter of its own and add their \
                       outputs; or lift the harmonics with `type = \"peaking\"`";
            self.diagnostics.push(Diagnostic::warning(span, cause, fix));
        }
        if self.start(Control::F0, 0.0).is_some() {
            // The whole range is checked with the knobs.
            return Some(all.to_vec());
        }
        let highest = all.iter().copied().fold(0.0, f64::max);
        let value = highest * f0?;
        let what = format!("harmonic {} ({} Hz)", figure(highest), figure(value));
        self.in_band(&what, Spanned { value, span })?;
        Some(all.to_vec())
    }
}

/// The slope that a shelf must stay under: the cookbook takes the root of (A + 1/A)(1/S − 1) + 2.
pub fn steepest(gain_db: f64) -> f64 {
    let a = amplitude(gain_db / 2.0);
    let sum = a + 1.0 / a;
    sum / (sum - 2.0).max(0.0)
}
