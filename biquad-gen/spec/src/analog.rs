//! Reads the sections that are given as a curve in s.

use std::f64::consts::TAU;

use biquad_model::analog::standard::Standard;
use biquad_model::analog::{
    Analog, Curve, Flaw, TOLERANCE_DB, bilinear, linkwitz, matched, top_hz,
};
use biquad_model::biquad::Biquad;
use biquad_model::diagnostic::Spanned;
use biquad_model::filter::Shape;
use biquad_model::number::{decimal, figure};

use super::fields::{Scope, section_keys};
use super::keys::Key;
use super::section::SectionReader;

pub const TYPES: [&str; 9] = [
    "analog",
    "lead_lag",
    "linkwitz_transform",
    "a_weighting",
    "c_weighting",
    "k_weighting",
    "riaa",
    "deemphasis",
    "preemphasis",
];
/// The largest coefficient of a `raw` section. Coefficients in s have no such limit, since they grow as
/// a power of the frequency.
const LARGEST_DIGITAL: f64 = 1e18;

/// Marks the keys of these types as having no effect here, and says which types they are for.
pub fn refuse_keys(scope: &Scope) {
    let owners: [(&[Key], &str); 6] = [
        (
            &[Key::B, Key::A],
            "only a `raw` or `analog` section takes coefficients",
        ),
        (&[Key::Method], "only an `analog` section has a method"),
        (&[Key::Prewarp], "only `analog` and `lead_lag` take it"),
        (&[Key::FZero, Key::FPole], "only a `lead_lag` takes it"),
        (&[Key::Fp, Key::Qp], "only a `linkwitz_transform` takes it"),
        (&[Key::TauUs], "only `deemphasis` and `preemphasis` take it"),
    ];
    for (keys, why) in owners {
        scope.refuse(keys, why);
    }
}

impl<'s> SectionReader<'_, 's, '_> {
    /// `name` is one of [`TYPES`].
    pub(super) fn analog(&mut self, name: &'static str) -> Option<Shape> {
        let (analog, keys) = match name {
            "analog" => (self.transfer_function(), "`b`, `a`, `method` and `prewarp`"),
            "lead_lag" => (self.lead_lag(name), "`f_zero`, `f_pole` and `prewarp`"),
            "linkwitz_transform" => (self.linkwitz_transform(name), "`f0`, `q`, `fp` and `qp`"),
            "deemphasis" | "preemphasis" => (self.emphasis(name), "`tau_us`"),
            "a_weighting" => (self.standard(name, Standard::a_weighting()), "`type`"),
            "c_weighting" => (self.standard(name, Standard::c_weighting()), "`type`"),
            "k_weighting" => (self.standard(name, Standard::k_weighting()), "`type`"),
            _ => (self.standard(name, Standard::riaa()), "`type`"),
        };
        let why = format!("`{name}` takes only {keys}; `scale_db` sets a filter's overall gain");
        self.scope.refuse(&section_keys(), &why);
        Some(Shape::Analog(Box::new(analog?)))
    }

    /// The `b` or `a` of a `raw` section.
    pub(super) fn digital_coefficients(&mut self, key: Key) -> Option<Spanned<&'s [f64]>> {
        let all = self.scope.numbers(key)?;
        if all.value.iter().all(|c| c.abs() <= LARGEST_DIGITAL) {
            return Some(all);
        }
        let most = figure(LARGEST_DIGITAL);
        let cause = format!("{} must be from -{most} to {most}", key.name());
        self.fail(
            all.span,
            cause,
            "if these are powers of s, use `type = \"analog\"`",
        )
    }

    fn standard(&mut self, name: &'static str, standard: Standard) -> Option<Analog> {
        let biquads = self.followed(standard.design(self.fs?), "use a rate from 8 to 192 kHz")?;
        Some(Analog {
            name,
            settings: Vec::new(),
            curve: standard.curve,
            biquads,
        })
    }

    fn emphasis(&mut self, name: &'static str) -> Option<Analog> {
        let tau = self.required(Key::TauUs, name)?.value;
        let standard = match name {
            "deemphasis" => Standard::deemphasis(tau),
            _ => Standard::preemphasis(tau),
        };
        let settings = vec![(Key::TauUs.name(), tau)];
        Some(Analog {
            settings,
            ..self.standard(name, standard)?
        })
    }

    fn followed(&mut self, design: Result<Vec<Biquad>, f64>, fix: &str) -> Option<Vec<Biquad>> {
        let best = match design {
            Ok(biquads) => return Some(biquads),
            Err(db) if db.is_finite() => {
                format!("the best fit is {:.2} dB off", (db * 100.0).ceil() / 100.0)
            }
            Err(_) => "no fit is stable".to_owned(),
        };
        let top = figure(top_hz(self.fs?));
        let cause =
            format!("the curve cannot be matched within {TOLERANCE_DB} dB up to {top} Hz: {best}");
        self.fail(self.span, cause, fix)
    }

    /// Returns `Some(None)` if the key is absent, and `None` if it is faulty.
    fn prewarp(&mut self, who: &str) -> Option<Option<f64>> {
        match self.scope.peek(Key::Prewarp) {
            Some(_) => self.frequency(Key::Prewarp, who).map(|hz| Some(hz.value)),
            None => Some(None),
        }
    }

    fn transformed(
        &self,
        name: &'static str,
        curve: Curve,
        prewarp: Option<f64>,
    ) -> Option<Analog> {
        Some(Analog {
            name,
            settings: Vec::from_iter(prewarp.map(|hz| (Key::Prewarp.name(), hz))),
            biquads: bilinear(&curve, self.fs?, prewarp),
            curve,
        })
    }

    fn lead_lag(&mut self, name: &'static str) -> Option<Analog> {
        let [zero, pole] = [Key::FZero, Key::FPole].map(|key| self.required(key, name));
        let prewarp = self.prewarp(name);
        let (zero, pole) = (zero?.value, pole?.value);
        let mut analog = self.transformed(name, Curve::of_corners(&[zero], &[pole]), prewarp?)?;
        analog
            .settings
            .splice(..0, [(Key::FZero.name(), zero), (Key::FPole.name(), pole)]);
        Some(analog)
    }

    fn linkwitz_transform(&mut self, name: &'static str) -> Option<Analog> {
        let [f0, fp] = [Key::F0, Key::Fp].map(|key| self.frequency(key, name));
        let [q, qp] = [Key::Q, Key::Qp].map(|key| self.required(key, name));
        let [f0, q, fp, qp] = [f0?, q?, fp?, qp?].map(|number| number.value);
        let resonance = |hz: f64, q: f64| [1.0, TAU * hz / q, TAU * hz * TAU * hz];
        let keys = [Key::F0, Key::Q, Key::Fp, Key::Qp].map(Key::name);
        Some(Analog {
            name,
            settings: keys.into_iter().zip([f0, q, fp, qp]).collect(),
            curve: self.curve(&resonance(f0, q), &resonance(fp, qp))?,
            biquads: vec![linkwitz::transform(f0, q, fp, qp, self.fs?)],
        })
    }

    fn transfer_function(&mut self) -> Option<Analog> {
        let [b, a] = [Key::B, Key::A].map(|key| self.powers_of_s(key));
        let method = self.scope.keyword(Key::Method);
        if method != Some("matched") {
            let prewarp = self.prewarp("analog");
            let curve = self.curve(b?, a?)?;
            return self.transformed("analog", curve, prewarp?);
        }
        self.scope
            .refuse(&[Key::Prewarp], "only the bilinear method is prewarped");
        let curve = self.curve(b?, a?)?;
        let design = matched(&curve, self.fs?, curve.sections() + 1, 0.0);
        let fix = "raise `fs`, split H(s) into several sections, or use `method = \"bilinear\"`";
        let biquads = self.followed(design, fix)?;
        Some(Analog {
            name: "analog, matched",
            settings: Vec::new(),
            curve,
            biquads,
        })
    }

    /// Without leading zeros.
    fn powers_of_s(&mut self, key: Key) -> Option<&'s [f64]> {
        self.require(key, "`analog`");
        let Spanned { value, span } = self.scope.numbers(key)?;
        let Some(first) = value.iter().position(|c| *c != 0.0) else {
            let fix = "give falling powers of s: 1 / (s + 10) is `b = [1]` and `a = [1, 10]`";
            return self.fail(span, format!("{} is all zeros", key.name()), fix);
        };
        Some(&value[first..])
    }

    fn curve(&mut self, b: &[f64], a: &[f64]) -> Option<Curve> {
        let flaw = match Curve::of_polynomials(b, a) {
            Ok(curve) => return Some(curve),
            Err(flaw) => flaw,
        };
        let short = |value: f64| decimal(value, 5, 1e-4..1e10);
        let (cause, fix) = match flaw {
            Flaw::Improper(b, a) => (
                format!(
                    "H(s) is improper: `b` has order {b} and `a` only {a}, so its gain grows without limit"
                ),
                "add a pole above the band for each extra zero: a derivative s becomes s / (1 + s/w)",
            ),
            Flaw::Integrating => (
                "H(s) is integrating: it has a pole at s = 0, so its output can grow without limit"
                    .to_owned(),
                "give the integrator a leak, 1 / (s + w) with w below the band, or integrate in \
                 your own code, where you can limit windup",
            ),
            Flaw::Oscillating(hz) => (
                format!(
                    "H(s) is unstable: undamped poles on the imaginary axis oscillate at {} Hz",
                    short(hz)
                ),
                "damp them: s^2 + w^2 becomes s^2 + s w/Q + w^2",
            ),
            Flaw::Unstable(pole) => (
                format!(
                    "H(s) is unstable: a pole lies in the right half-plane, with real part {} rad/s",
                    short(pole.re)
                ),
                "check the signs and the order of `a`, which is in falling powers of s; for \
                 coefficients in z, use `type = \"raw\"`",
            ),
            Flaw::OutOfRange => (
                "the gain or the roots of H(s) are beyond the range of f64".to_owned(),
                "check the exponents in `b` and `a`, or split H(s) into several sections",
            ),
        };
        let key = if let Flaw::Improper(..) = flaw {
            Key::B
        } else {
            Key::A
        };
        let span = self.scope.peek(key).map_or(self.span, |field| field.span);
        self.fail(span, cause, fix)
    }
}
