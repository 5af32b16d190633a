//! Checks the keys of one section against each other and the sample rate.

use biquad_model::diagnostic::{Diagnostic, Span, Spanned};
use biquad_model::filter::{
    Band, Classic, Control, Cookbook, Family, Range, Response, Section, Shape,
};
use biquad_model::number::figure;

use super::analog;
use super::cookbook::WIDTHS;
use super::fields::{Scope, section_keys};
use super::keys::Key;
use super::polynomial;
use super::value::Datum;

const EDGES: [Key; 2] = [Key::FLow, Key::FHigh];

pub struct SectionReader<'r, 's, 'a> {
    pub scope: &'r Scope<'s, 'a>,
    /// Where to point when a key is missing.
    pub span: Span,
    /// Nothing if it is missing or faulty, which has been reported.
    pub fs: Option<f64>,
    /// A key that is tuned may be left out.
    pub tune: &'r [Range],
    /// The entry that is being read, if `f0` is a list.
    pub f0: Option<f64>,
    pub diagnostics: &'r mut Vec<Diagnostic>,
}

// Each method takes all the keys it can use before it gives up, so that one fault hides no other
// and no good key is blamed for having no effect.
impl SectionReader<'_, '_, '_> {
    /// Gives one section, or the factors of a `raw` one.
    pub fn section(mut self) -> Option<Vec<Section>> {
        let scope = self.scope;
        let types = Range::types(self.tune);
        let listed = types.first().filter(|_| scope.peek(Key::Type).is_none());
        // A `tune` with a fault, which has been reported, might have listed types.
        if listed.is_none() && self.tune.iter().all(|range| range.control != Control::Type) {
            self.require(Key::Type, "a section");
        }
        let Some(name) = scope
            .keyword(Key::Type)
            .or(listed.map(|first| first.name()))
        else {
            scope.excuse(&section_keys());
            return None;
        };
        let mut mask = None;
        let shapes = match name {
            "raw" => self.raw(),
            _ if analog::TYPES.contains(&name) => self.analog(name).map(|only| vec![only]),
            "state_variable" => self.state_variable(),
            "off" if types.is_empty() => {
                scope.excuse(&section_keys());
                let fix = "list it in `tune.type` beside other types, or remove the section";
                self.fail(
                    self.span,
                    "only a section whose type is tuned can be `off`",
                    fix,
                )
            }
            "lowpass" | "highpass" | "bandpass" | "bandstop" if self.has_mask() => {
                self.masked(name).map(|(classic, asked)| {
                    mask = Some(asked);
                    vec![Shape::Classic(classic)]
                })
            }
            "lowpass" | "highpass" | "bandpass" | "bandstop" if self.is_classic(name) => {
                self.classic(name).map(|only| vec![Shape::Classic(only)])
            }
            _ => self.cookbook(name).map(|only| vec![Shape::Cookbook(only)]),
        };
        analog::refuse_keys(scope);
        scope.refuse(
            &[Key::GainDb],
            "only peaking and shelving sections have a gain; `scale_db` sets a filter's overall gain",
        );
        scope.refuse(
            &[Key::Outputs],
            "only a `state_variable` has several outputs",
        );
        scope.refuse(&[Key::DepthDb], "only a notch has a depth");
        scope.refuse(&super::mask::KEYS, super::mask::UNUSED);
        let span = self.span;
        let shapes = shapes.filter(|_| !scope.is_faulty())?.into_iter();
        let section = |shape| Section {
            mask,
            ..Section::new(span, shape)
        };
        Some(shapes.map(section).collect())
    }

    pub(super) fn fail<T>(
        &mut self,
        span: Span,
        cause: impl Into<String>,
        fix: impl Into<String>,
    ) -> Option<T> {
        self.diagnostics.push(Diagnostic::error(span, cause, fix));
        None
    }

    pub(super) fn require(&mut self, key: Key, who: &str) {
        if self.scope.peek(key).is_none() && !self.scope.has_unknown() {
            let cause = format!("{who} needs `{}`", key.name());
            self.fail::<()>(
                self.span,
                cause,
                format!("add, for example, {}", key.example()),
            );
        }
    }

    pub(super) fn required(&mut self, key: Key, who: &str) -> Option<Spanned<f64>> {
        self.require(key, &format!("`{who}`"));
        self.scope.number(key)
    }

    /// Where a tuned key starts if it is left out: as near to `usual` as its range allows.
    pub(super) fn start(&self, control: Control, usual: f64) -> Option<Spanned<f64>> {
        let range = self.tune.iter().find(|range| range.control == control)?;
        Some(Spanned {
            value: usual.clamp(range.ends[0], range.ends[1]),
            span: range.span,
        })
    }

    /// Returns the low-pass that has its poles. The filter's other outputs are made from that.
    fn state_variable(&mut self) -> Option<Vec<Shape>> {
        let name = "state_variable";
        self.require(Key::Outputs, "`state_variable`");
        let outputs = self.scope.take(Key::Outputs);
        let f0 = self.frequency(Key::F0, name);
        let width = self.width(name, Response::Lowpass, Some(0.0));
        if let Some(range) = self.tune.iter().find(|range| !range.types.is_empty()) {
            let fix = "it gives all its `outputs` at once";
            self.fail::<()>(range.span, "a `state_variable` has no type to tune", fix);
        }
        let why = "a `state_variable` takes only `f0`, a width and `outputs`";
        self.scope.refuse(&section_keys(), why);
        outputs?;
        Some(vec![Shape::Cookbook(Cookbook {
            response: Response::Lowpass,
            f0: f0?.value,
            width: width?,
            gain_db: 0.0,
            depth_db: None,
            harmonics: vec![1.0],
        })])
    }

    /// A frequency that must lie below half the sample rate.
    pub(super) fn frequency(&mut self, key: Key, who: &str) -> Option<Spanned<f64>> {
        if key == Key::F0
            && self.scope.peek(key).is_none()
            && self.start(Control::F0, 0.0).is_some()
        {
            return self.start(Control::F0, 0.0);
        }
        let hz = match self.scope.peek(key).map(|field| (&field.datum, field.span)) {
            Some((Some(Datum::Numbers(_)), span)) => {
                self.scope.excuse(&[key]);
                let Some(value) = self.f0 else {
                    let fix = "write, for example, `sections = [{ type = \"notch\", f0 = [50, 150], \
                               q = 30 }]`; a range to tune over goes in `tune`";
                    return self.fail(span, "only an entry of `sections` takes a list of f0", fix);
                };
                Spanned { value, span }
            }
            _ => self.required(key, who)?,
        };
        self.in_band(key.name(), hz)?;
        Some(hz)
    }

    pub(super) fn in_band(&mut self, what: &str, hz: Spanned<f64>) -> Option<()> {
        let checked = below_nyquist(what, hz, self.fs?);
        checked.map_err(|error| self.diagnostics.push(error)).ok()
    }

    fn raw(&mut self) -> Option<Vec<Shape>> {
        let [b, a] = [Key::B, Key::A].map(|key| {
            self.require(key, "`raw`");
            self.digital_coefficients(key)
        });
        self.scope
            .refuse(&section_keys(), "a `raw` section takes only `b` and `a`");
        let silent = b.filter(|b| b.value.iter().all(|b| *b == 0.0));
        if let Some(b) = silent {
            self.fail::<()>(b.span, "b is all zeros", "the filter would be silent");
        }
        if let Some(a) = a.filter(|a| a.value[0].abs() < 1e-18) {
            return self.fail(
                a.span,
                "a0 must not be zero",
                "`a` is [a0, a1, a2, ...], and a0 is usually 1",
            );
        }
        let (b, a) = (b.filter(|_| silent.is_none())?.value, a?.value);
        polynomial::sections(b, a, self.span, self.diagnostics)
    }

    /// Whether the section comes from an analog prototype and not from the cookbook.
    fn is_classic(&self, name: &str) -> bool {
        let insists = |keys: &[Key]| keys.iter().any(|&key| self.scope.insists_on(key));
        let is_band = name.starts_with("band");
        let has_width = insists(&WIDTHS);
        let is_typed = !Range::types(self.tune).is_empty();
        let is_cookbook =
            has_width || is_typed || insists(&[Key::Harmonics]) || is_band && insists(&[Key::F0]);
        insists(&[Key::Order])
            || !has_width && (insists(&[Key::Family]) || is_band && insists(&EDGES))
            || !is_cookbook && self.scope.peek(Key::Order).is_some()
    }

    fn classic(&mut self, name: &str) -> Option<Classic> {
        let scope = self.scope;
        self.require(Key::Order, "a section with a family or with band edges");
        let order = scope.number(Key::Order);
        let family = self.family();
        let band = self.band(name);
        scope.refuse(
            &WIDTHS,
            "with `order`, the family sets the shape: remove `order` for one cookbook section of this width, or remove the width",
        );
        scope.refuse(
            &[Key::Harmonics],
            "only a section without `order` repeats at harmonics",
        );
        let Spanned { value, span } = order?;
        let (order, family) = (value as u32, family?);
        if family == Family::LinkwitzRiley && order % 2 == 1 {
            let fix = format!("it is a Butterworth filter twice: use {}", order + 1);
            return self.fail(span, "a Linkwitz-Riley filter needs an even order", fix);
        }
        let band = band?;
        Some(Classic {
            family,
            order,
            band,
        })
    }

    fn family(&mut self) -> Option<Family> {
        let scope = self.scope;
        let name = match scope.keyword(Key::Family) {
            Some(name) => name,
            None if scope.peek(Key::Family).is_none() => "butterworth",
            None => {
                scope.excuse(&[Key::RippleDb, Key::StopDb]);
                return None;
            }
        };
        scope.refuse(
            &[Key::RippleDb],
            "only the families chebyshev1 and elliptic have ripple",
        );
        scope.refuse(
            &[Key::StopDb],
            "only the families chebyshev2 and elliptic take it",
        );
        Some(match name {
            "linkwitz_riley" => Family::LinkwitzRiley,
            "bessel" => Family::Bessel,
            "chebyshev1" => Family::Chebyshev1 {
                ripple_db: self.required(Key::RippleDb, name)?.value,
            },
            "chebyshev2" => Family::Chebyshev2 {
                stop_db: self.required(Key::StopDb, name)?.value,
            },
            "elliptic" => {
                let [ripple, stop] =
                    [Key::RippleDb, Key::StopDb].map(|key| self.required(key, name));
                let (ripple_db, stop) = (ripple?.value, stop?);
                if stop.value <= ripple_db {
                    let fix = format!("ripple_db is {}", figure(ripple_db));
                    return self.fail(stop.span, "stop_db must be above ripple_db", fix);
                }
                let stop_db = stop.value;
                Family::Elliptic { ripple_db, stop_db }
            }
            _ => Family::Butterworth,
        })
    }

    fn band(&mut self, name: &str) -> Option<Band> {
        if !name.starts_with("band") {
            self.scope.refuse(
                &EDGES,
                "only a bandpass or bandstop has two edges; use `f0`",
            );
            let f0 = self.frequency(Key::F0, name)?.value;
            return Some(if name == "lowpass" {
                Band::Lowpass(f0)
            } else {
                Band::Highpass(f0)
            });
        }
        self.scope.refuse(
            &[Key::F0],
            "with `order`, a band lies between `f_low` and `f_high`",
        );
        let [low, high] = EDGES.map(|key| self.frequency(key, name));
        let (low, high) = (low?.value, high?);
        if high.value <= low {
            let fix = format!("f_low is {} Hz", figure(low));
            return self.fail(high.span, "f_high must be above f_low", fix);
        }
        let band = if name == "bandpass" {
            Band::Bandpass
        } else {
            Band::Bandstop
        };
        Some(band(low, high.value))
    }
}

pub fn below_nyquist(what: &str, hz: Spanned<f64>, fs: f64) -> Result<(), Diagnostic> {
    if hz.value < fs / 2.0 {
        return Ok(());
    }
    Err(Diagnostic::error(
        hz.span,
        format!("{what} must be below half the sample rate"),
        format!(
            "fs is {} Hz, so {what} must be under {} Hz",
            figure(fs),
            figure(fs / 2.0)
        ),
    ))
}
