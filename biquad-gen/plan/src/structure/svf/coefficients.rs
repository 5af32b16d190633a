//! The ideal coefficients of the state-variable form, and which of them need a multiply.

use std::ops::{Index, IndexMut};

use biquad_model::analysis::{Path, Poly, Transfer, Wide, abs_sum, floor_log2, pow2};
use biquad_model::filter;
use biquad_model::filter::{Preset, Response};

use super::levelling::Levelling;
use crate::structure::{Pole, Site, SiteRow};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SvfCoefficient {
    Level,
    C1,
    C2,
    C3,
    MixInput,
    MixBand,
    MixLow,
    /// A factor that the three terms of the output have in common.
    Gain,
}

use SvfCoefficient::*;

const MIX: [SvfCoefficient; 3] = [MixInput, MixBand, MixLow];

impl SvfCoefficient {
    pub const ALL: [Self; 8] = [Level, C1, C2, C3, MixInput, MixBand, MixLow, Gain];

    pub fn name(self) -> &'static str {
        match self {
            Level => "level",
            C1 => "c1",
            C2 => "c2",
            C3 => "c3",
            MixInput => "m_input",
            MixBand => "m_band",
            MixLow => "m_low",
            Gain => "gain",
        }
    }

    /// Whether it is in the feedback loop, and so places the poles.
    pub fn is_in_loop(self) -> bool {
        matches!(self, C1 | C2 | C3)
    }
}

/// A value for each coefficient.
#[derive(Clone, Copy, Debug)]
pub struct PerCoefficient<T>([T; 8]);

impl<T> PerCoefficient<T> {
    pub fn from_fn(make: impl FnMut(SvfCoefficient) -> T) -> Self {
        Self(SvfCoefficient::ALL.map(make))
    }
}

impl<T> Index<SvfCoefficient> for PerCoefficient<T> {
    type Output = T;

    fn index(&self, coefficient: SvfCoefficient) -> &T {
        &self.0[coefficient as usize]
    }
}

impl<T> IndexMut<SvfCoefficient> for PerCoefficient<T> {
    fn index_mut(&mut self, coefficient: SvfCoefficient) -> &mut T {
        &mut self.0[coefficient as usize]
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Coupling {
    OnePole,
    /// The second integrator's step is computed from the first one's output. It saves a multiply, but
    /// is not safe to change.
    Serial,
    /// Both steps are computed from the old state.
    Parallel,
}

/// The variant of the state-variable form that serves all the rows of a site.
#[derive(Clone, Debug)]
pub struct SvfForm {
    pub coupling: Coupling,
    /// −1 if the state changes sign after each sample, and otherwise 1.
    pub side: f64,
    /// The value of each coefficient that needs no multiply, because it is zero or a power of two in
    /// every row.
    pub constants: PerCoefficient<Option<f64>>,
    pub levelling: Levelling,
    /// The term of the output whose coefficient is factored out as [`SvfCoefficient::Gain`].
    pub lead: Option<SvfCoefficient>,
    /// The largest relative change that may be made to a gain, to undo the f64 rounding of the design.
    most_snap: f64,
    /// For a filter with several outputs, their types. They share the coefficients of a high-pass with
    /// the overall gain `gain`.
    pub outputs: Vec<Response>,
    gain: f64,
}

/// A section written as a weighted sum of a high-pass, a 0 dB band-pass and a low-pass that have its
/// poles.
pub struct Mix {
    pub a: Poly,
    pub high: f64,
    pub band: f64,
    pub low: f64,
    /// See [`SiteRow::cosine`].
    pub cosine: f64,
    pub widening: f64,
    /// The relative uncertainty that the f64 rounding of the design leaves in the three weights.
    pub rounding: f64,
}

impl Mix {
    pub fn g(&self) -> f64 {
        (self.a.dc / self.a.nyquist).sqrt()
    }

    pub fn k(&self) -> f64 {
        2.0 * self.a.odd / (self.a.dc * self.a.nyquist).sqrt()
    }
}

impl SvfForm {
    /// Returns the form, and its ideal coefficients for each row. With `is_exact`, no gain of the f64
    /// design is snapped to a simpler value.
    pub fn new(site: &Site, is_exact: bool) -> (Self, Vec<PerCoefficient<f64>>) {
        let is_first_order = |row: &SiteRow| row.ideal.a[2] == 0.0 && row.ideal.b[2] == 0.0;
        let ends = |side: f64| {
            let sums = site
                .rows
                .iter()
                .map(|row| Poly::new(row.ideal.a).at_end(side));
            sums.fold(f64::INFINITY, f64::min)
        };
        let response = |output: &Preset| match &output.sections[0].shape {
            filter::Shape::Cookbook(cookbook) => Some(cookbook.response),
            _ => None,
        };
        let mut form = Self {
            coupling: match (site.rows.iter().all(is_first_order), site.is_live()) {
                (true, _) => Coupling::OnePole,
                (false, false) => Coupling::Serial,
                (false, true) => Coupling::Parallel,
            },
            // A tuned section is never mirrored, since its steady state would then depend on f0.
            side: match ends(-1.0) < ends(1.0) && !site.is_tuned() && site.filter.outputs.is_empty()
            {
                true => -1.0,
                false => 1.0,
            },
            constants: PerCoefficient::from_fn(|_| None),
            levelling: Levelling::default(),
            lead: None,
            most_snap: if is_exact { 4.0 * f64::EPSILON } else { 1e-6 },
            outputs: site.filter.outputs.iter().filter_map(response).collect(),
            gain: site.filter.presets[0].gain(),
        };
        let shapes: Vec<Mix> = site.rows.iter().map(|row| form.shape(row)).collect();
        if form.coupling == Coupling::Parallel && !site.is_straight {
            form.levelling = Levelling::choose(site, &shapes);
        }
        form.find_constants(site, &shapes);
        let stored = |form: &Self| form.stored().len();
        // A tuned section can factor out only the input's coefficient, since its setter would have to
        // divide by any other.
        for lead in MIX
            .into_iter()
            .filter(|&lead| !site.is_straight && (lead == MixInput || !site.is_tuned()))
        {
            let mut factored = Self {
                lead: Some(lead),
                ..form.clone()
            };
            factored.find_constants(site, &shapes);
            let is_finite = |shape| {
                factored
                    .coefficients_of(shape)
                    .0
                    .iter()
                    .all(|w| w.is_finite())
            };
            if stored(&factored) < stored(&form) && shapes.iter().all(is_finite) {
                form = factored;
            }
        }
        let coefficients = shapes
            .iter()
            .map(|shape| form.coefficients_of(shape))
            .collect();
        (form, coefficients)
    }

    fn find_constants(&mut self, site: &Site, shapes: &[Mix]) {
        self.constants = PerCoefficient::from_fn(|_| None);
        let rows: Vec<PerCoefficient<f64>> = shapes
            .iter()
            .map(|shape| self.coefficients_of(shape))
            .collect();
        self.constants = PerCoefficient::from_fn(|coefficient| {
            let first = rows[0][coefficient];
            let constant = match first {
                0.0 => 0.0,
                _ if coefficient.is_in_loop() => return None,
                // For a float, a power of two still costs a multiply.
                _ if !site.format().is_fixed() => first.signum(),
                _ => pow2(floor_log2(1.5 * first.abs())).copysign(first),
            };
            let is_near = |(row, shape): (&PerCoefficient<f64>, &Mix)| {
                (row[coefficient] - constant).abs() <= 2.0 * shape.rounding * constant.abs()
            };
            rows.iter().zip(shapes).all(is_near).then_some(constant)
        });
    }

    /// The coefficients that a row of the table holds.
    pub fn stored(&self) -> Vec<SvfCoefficient> {
        let is_stored = |coefficient: &SvfCoefficient| self.constants[*coefficient].is_none();
        SvfCoefficient::ALL.into_iter().filter(is_stored).collect()
    }

    pub fn shape(&self, row: &SiteRow) -> Mix {
        let ideal = row.scaled();
        let [b, a] = [ideal.b, ideal.a].map(|c| Poly::from_wide(c.map(Wide::new)));
        let [b, a] = [b, a].map(|poly| poly.mirrored(self.side));
        let least = a.dc.min(a.nyquist).min(a.odd);
        let rounding = (32.0 * f64::EPSILON / least).min(self.most_snap);
        let mut gains = [b.nyquist / a.nyquist, b.odd / a.odd, b.dc / a.dc];
        // Snap a gain that is nearly zero, or nearly the high-pass's, since that saves a multiply.
        let doubt = rounding * abs_sum(&gains);
        for at in 0..gains.len() {
            let mut near = [0.0, gains[0]].into_iter();
            gains[at] = (near.find(|to| (gains[at] - to).abs() <= doubt)).unwrap_or(gains[at]);
        }
        if !self.outputs.is_empty() {
            gains = [self.gain * row.scale(), 0.0, 0.0];
        }
        let [high, band, low] = gains;
        Mix {
            a,
            high,
            band,
            low,
            cosine: (row.cosine).unwrap_or((a.nyquist / (a.dc + a.nyquist)).sqrt()),
            widening: row.widening,
            rounding,
        }
    }

    pub fn coefficients_of(&self, shape: &Mix) -> PerCoefficient<f64> {
        let Poly { dc, nyquist, odd } = shape.a;
        let (band, damping) = (shape.band - shape.high, (dc + 2.0 * odd) / 4.0);
        let (c1, c2, c3, band) = match self.coupling {
            Coupling::OnePole => (dc / 2.0, 0.0, 0.0, 0.0),
            Coupling::Serial => (odd / 2.0, damping, dc / (2.0 * odd), band),
            Coupling::Parallel => {
                let c1 = (dc * nyquist).sqrt() / 4.0;
                (c1, damping, dc / 4.0, band * shape.k())
            }
        };
        let level = self.levelling.level(shape);
        let is_used =
            |coefficient| (0..self.outputs.len().max(1)).any(|at| self.sign(at, coefficient) != 0);
        let mut coefficients = PerCoefficient::from_fn(|coefficient| match coefficient {
            _ if !is_used(coefficient) => 0.0,
            Level => level,
            C1 => c1,
            C2 => c2,
            C3 => c3,
            MixInput => shape.high,
            MixBand => band / level,
            MixLow => (shape.low - shape.high) / level,
            Gain => 1.0,
        });
        if let Some(lead) = self.lead {
            let gain = coefficients[lead];
            MIX.into_iter()
                .for_each(|coefficient| coefficients[coefficient] /= gain);
            coefficients[Gain] = gain;
        }
        PerCoefficient::from_fn(|coefficient| {
            self.constants[coefficient].unwrap_or(coefficients[coefficient])
        })
    }

    /// The sign with which an output uses a coefficient, or zero. Each output is made from the terms of
    /// the high-pass.
    pub fn sign(&self, output: usize, coefficient: SvfCoefficient) -> i64 {
        match (self.outputs.get(output), coefficient) {
            (Some(Response::Lowpass), MixLow) | (Some(Response::Bandpass), MixBand) => -1,
            (Some(Response::Lowpass | Response::Bandpass), MixInput | MixBand | MixLow)
            | (Some(Response::Notch), MixLow) => 0,
            _ => 1,
        }
    }

    /// The direction in which a coefficient is safely rounded: 1 for up, −1 for down, or 0 for the
    /// nearest.
    pub fn direction(&self, coefficient: SvfCoefficient) -> f64 {
        match (self.coupling, coefficient) {
            (Coupling::Parallel, C1 | C2) => -1.0,
            (Coupling::Parallel, C3) => 1.0,
            _ => 0.0,
        }
    }

    /// How each stored coefficient stays safe in a glide.
    pub fn poles(&self) -> impl Iterator<Item = Option<Pole>> {
        let pole = |coefficient: SvfCoefficient| Pole {
            rounds_up: coefficient == C3,
            centre: match (coefficient, self.coupling) {
                (C1, Coupling::Parallel) => 0.0,
                _ => 0.5,
            },
        };
        let stored = self.stored().into_iter();
        stored.map(move |coefficient| coefficient.is_in_loop().then(|| pole(coefficient)))
    }

    /// Estimates the most that s1 and s2 hold for an input within ±1. This only chooses their scale;
    /// the planner then proves the range of the resulting program.
    pub fn state_gains(&self, coefficients: &PerCoefficient<f64>) -> [f64; 2] {
        let [level, c1, c2, c3] = [Level, C1, C2, C3].map(|coefficient| coefficients[coefficient]);
        let (dc, odd) = match self.coupling {
            Coupling::OnePole => (2.0 * c1, 1.0),
            Coupling::Serial => (4.0 * c1 * c3, 2.0 * (c2 - c1 * c3)),
            Coupling::Parallel => {
                let dc = 4.0 * (c2 * c3 + c1 * c1);
                (dc, 2.0 * (c2 + c3) - dc)
            }
        };
        let a = [Wide::sum(dc, odd) - Wide::new(2.0), Wide::sum(1.0, -odd)];
        let taps = match self.coupling {
            Coupling::OnePole => [[0.0, 0.0], [dc, 0.0]],
            _ => [[2.0 * c1, -2.0 * c1], [dc / 2.0, dc / 2.0]],
        };
        taps.map(|taps| {
            let taps = taps.map(Wide::new).into();
            level * Path { taps, a }.l1_bound()
        })
    }

    /// The transfer function that these coefficients give, with parallel coupling or one pole.
    pub fn transfer(&self, coefficients: &PerCoefficient<f64>, output: usize) -> Transfer {
        let coefficients = PerCoefficient::from_fn(|coefficient| {
            coefficients[coefficient] * self.sign(output, coefficient) as f64
        });
        let [c1, c2, c3] = [C1, C2, C3].map(|coefficient| coefficients[coefficient]);
        let poly = |dc, nyquist, odd| Poly { dc, nyquist, odd };
        let (a, band, low) = if self.coupling == Coupling::OnePole {
            let a = poly(2.0 * c1, 2.0 - 2.0 * c1, 1.0);
            (a, Poly::default(), poly(a.dc, 0.0, c1))
        } else {
            let dc = 4.0 * (c2 * c3 + c1 * c1);
            let nyquist = 4.0 * ((1.0 - c2) * (1.0 - c3) + c1 * c1);
            (
                poly(dc, nyquist, 2.0 * (c2 + c3) - dc),
                poly(0.0, 0.0, 2.0 * c1),
                poly(dc, 0.0, 2.0 * c3 - dc / 2.0),
            )
        };
        let mix = |part: fn(&Poly) -> f64| {
            let states = coefficients[MixBand] * part(&band) + coefficients[MixLow] * part(&low);
            coefficients[Gain] * (coefficients[MixInput] * part(&a) + coefficients[Level] * states)
        };
        Transfer {
            b: poly(mix(|p| p.dc), mix(|p| p.nyquist), mix(|p| p.odd)),
            a,
        }
    }
}
