//! Bounds the gain that the rest of a tuned cascade can put around one part of it.
//!
//! In every narrow band, each part's gain has a floor and a ceiling over all its settings. The products
//! of those bound the gain before a part and after it. So a part can be judged over its own ranges
//! alone, and the work grows in proportion to the number of parts.

use std::f64::consts::PI;
use std::rc::Rc;

use biquad_model::analysis::{Point, Transfer, amplitude, gain_at, largest, magnitude};
use biquad_model::filter::{Control, Filter};

use super::problem::{Case, Part};

const BANDS_PER_OCTAVE: f64 = 6.0;
const MOST_BANDS: f64 = 200.0;

/// The least and the most gain in each band.
#[derive(Clone)]
pub struct Envelope(pub Vec<[f64; 2]>);

pub struct Surroundings {
    /// The edges of the bands, from 0 to π.
    pub edges: Rc<[Point]>,
    pub before: Envelope,
    pub after: Envelope,
    /// The most gain that is allowed for in a leading or a trailing part of the cascade.
    pub room: f64,
    /// The most gain from the filter's input to this part's output, but no more than `room`.
    pub gain_to_here: f64,
    /// With `tune.type`, the least gain that an error is measured against. A band of any type can
    /// remove all that the others boost, or the whole signal, and that makes no error louder. So in
    /// such a filter, an error is also measured against the peak gain without this part.
    floor: Option<f64>,
}

impl Envelope {
    fn of(filter: &Filter, part: &Part, edges: &[Point]) -> Self {
        let mut bands = vec![[f64::INFINITY, 0.0f64]; edges.len() - 1];
        let mut note = |band: usize, gain: f64| {
            bands[band] = [bands[band][0].min(gain), bands[band][1].max(gain)];
        };
        let (mut swept, mut gains) = ([usize::MAX, 0], Vec::new());
        for case in &part.cases {
            for (point, value) in case.spectra.grid.points.iter().zip(&case.spectra.total) {
                note(band(edges, point.w), magnitude(*value));
            }
            for (at, edge) in edges.iter().enumerate() {
                let gain = gain_at(&case.transfers, edge);
                note(at.saturating_sub(1), gain);
                note(at.min(edges.len() - 2), gain);
            }
            for w in case
                .transfers
                .iter()
                .map(|one| 2.0 * libm::atan(corner(one)))
            {
                swept = [swept[0].min(band(edges, w)), swept[1].max(band(edges, w))];
                gains.extend([gain_at(&case.transfers, &Point::new(w)), case.spectra.peak]);
            }
        }
        // A knob for f0 moves each peak and each dip through all the bands between the sampled
        // settings.
        if (part.knobs.iter()).any(|&knob| filter.knobs[knob].range.control == Control::F0) {
            let ends = [
                gains.iter().copied().fold(f64::INFINITY, f64::min),
                largest(gains),
            ];
            (swept[0]..=swept[1]).for_each(|band| ends.iter().for_each(|&gain| note(band, gain)));
        }
        Self(bands)
    }

    fn times(&self, other: &Self) -> Self {
        let product = |(p, q): (&[f64; 2], &[f64; 2])| [p[0] * q[0], p[1] * q[1]];
        Self(self.0.iter().zip(&other.0).map(product).collect())
    }

    pub fn peak(&self) -> f64 {
        largest(self.0.iter().map(|ends| ends[1]))
    }
}

/// The tangent of half the frequency of a section's poles.
fn corner(Transfer { a, .. }: &Transfer) -> f64 {
    let has_one_pole = a.odd == 1.0;
    libm::pow(a.dc / a.nyquist, if has_one_pole { 1.0 } else { 0.5 })
}

pub fn band(edges: &[Point], w: f64) -> usize {
    edges[1..edges.len() - 1].partition_point(|edge| edge.w <= w)
}

/// The edges of the bands. They are evenly spaced in log tan(w/2), in which a response keeps its shape
/// as f0 moves.
fn edges(parts: &[Part]) -> Rc<[Point]> {
    let cases = || parts.iter().flat_map(|part| &part.cases);
    let corners = || cases().flat_map(|case| &case.transfers).map(corner);
    let (low, high) = (
        corners().fold(1.0, f64::min) / 8.0,
        corners().fold(1.0, f64::max) * 8.0,
    );
    let count = (libm::log2(high / low) * BANDS_PER_OCTAVE)
        .min(MOST_BANDS)
        .ceil();
    let edge = |at: usize| 2.0 * libm::atan(low * libm::pow(high / low, at as f64 / count));
    let inner = (0..=count as usize).map(edge);
    [0.0]
        .into_iter()
        .chain(inner)
        .chain([PI])
        .map(Point::new)
        .collect()
}

/// Gives each part its surroundings. Returns the most gain that the knobs can give a leading or a
/// trailing part of the cascade.
pub fn apply(filter: &Filter, parts: &mut [Part]) -> f64 {
    if let [only] = parts {
        return largest(only.cases.iter().map(|case| case.spectra.peak));
    }
    let edges = edges(parts);
    let own: Vec<Envelope> = parts
        .iter()
        .map(|part| Envelope::of(filter, part, &edges))
        .collect();
    let flat = Envelope(vec![[1.0; 2]; edges.len() - 1]);
    let products = |all: &mut dyn Iterator<Item = &Envelope>| {
        let mut products = vec![flat.clone()];
        all.for_each(|next| products.push(products[products.len() - 1].times(next)));
        products
    };
    let (leading, trailing) = (products(&mut own.iter()), products(&mut own.iter().rev()));
    // There is always room for the gain of any one section with knobs, unless its type is tuned. A
    // shelf with the Q of a sharp bell has a resonance that nobody asked for.
    let parts_without_knobs = usize::from(parts[0].knobs.is_empty());
    let fixed = &leading[parts_without_knobs];
    let tuned = parts.iter().zip(&own).filter(|(part, _)| {
        let last = part.knobs.last();
        last.is_some_and(|&knob| filter.knobs[knob].range.control != Control::Type)
    });
    let alone = tuned.flat_map(|(_, own)| [own.peak(), own.times(fixed).peak()]);
    let room = largest(alone.chain([fixed.peak(), amplitude(filter.max_boost_db)]));
    let gains = filter.presets.iter().map(|preset| preset.gain().abs());
    let floor = (!filter.types.is_empty()).then(|| gains.fold(f64::INFINITY, f64::min));
    for (at, part) in parts.iter_mut().enumerate() {
        let surroundings = Surroundings {
            edges: edges.clone(),
            before: leading[at].clone(),
            after: trailing[own.len() - 1 - at].clone(),
            room,
            gain_to_here: leading[at + 1].peak().min(room),
            floor,
        };
        let is_fixed = filter.format.is_fixed();
        (part.cases.iter_mut()).for_each(|case| surroundings.surround(case, is_fixed));
        part.surroundings = Some(surroundings);
    }
    largest(
        leading[1..]
            .iter()
            .chain(&trailing[1..])
            .map(Envelope::peak),
    )
}

impl Surroundings {
    /// A lower bound on the peak gain of the whole cascade, given this part's gain at some frequencies.
    pub fn least_peak(&self, gains: impl Iterator<Item = (f64, f64)>) -> f64 {
        let least = |(w, gain): (f64, f64)| {
            let band = band(&self.edges, w);
            gain * self.before.0[band][0] * self.after.0[band][0]
        };
        largest(gains.map(least)).max(self.floor.unwrap_or(1e-100))
    }

    fn surround(&self, case: &mut Case, is_fixed: bool) {
        let points = &case.spectra.grid.points;
        let own: Vec<f64> = case.spectra.total.iter().copied().map(magnitude).collect();
        let at_edges = (self.edges.iter()).map(|edge| (edge.w, gain_at(&case.transfers, edge)));
        let at_points = points.iter().map(|point| point.w).zip(own.iter().copied());
        let peak = self.least_peak(at_edges.chain(at_points));
        let gains = |at: usize| {
            // A point stands for all frequencies up to half-way to its neighbours.
            let [first, last] = [at.saturating_sub(1), (at + 1).min(points.len() - 1)]
                .map(|next| band(&self.edges, (points[at].w + points[next].w) / 2.0));
            let [ahead, behind] = [&self.before, &self.after].map(|others| {
                let most = largest(others.0[first..=last].iter().map(|ends| ends[1]));
                most.min(self.room / own[at].max(1.0))
            });
            // The other parts cannot amplify this part's error without amplifying its signal too, and
            // so raising the peak gain that the error is measured against.
            let through = own[at].max(self.floor.unwrap_or(0.0));
            let share = (peak / (through * ahead * behind)).min(1.0);
            match is_fixed {
                // Fixed-point noise does not shrink with the signal, so all of the gain after the part
                // counts.
                true => [ahead * share, behind],
                false => [ahead * share.sqrt(), behind * share.sqrt()],
            }
        };
        let gains: Vec<[f64; 2]> = (0..points.len()).map(gains).collect();
        case.spectra.surround(&gains, peak);
    }
}
