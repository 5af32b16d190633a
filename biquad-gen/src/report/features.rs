//! Reads the spec's parameters back from coefficients.

use std::f64::consts::{PI, TAU};

use biquad_model::analysis::{Poly, Transfer, bisect, decibels};
use biquad_model::filter::{Band, Response, Shape, Width};

use super::model::{Pair, ReadBack, ReadQuantity};
use super::response::{gain, is_null};
use super::subject::{SectionPair, Subject, transfers};

type Quantities = Vec<(ReadQuantity, Pair<f64>)>;

/// In the order of the spec.
pub fn features(subject: &Subject) -> Vec<ReadBack> {
    let (fs, whole) = (subject.preset.fs, subject.transfers());
    let mut features = Vec::new();
    for (spec_section, section) in subject.preset.sections.iter().enumerate() {
        let is_own = |part: &&SectionPair| part.ideal.origin == spec_section;
        let parts = subject.parts.iter().filter(is_own);
        let found: Quantities = match &section.shape {
            Shape::Raw { .. } | Shape::Analog(_) | Shape::Bypassed(_) | Shape::Absent => Vec::new(),
            Shape::Cookbook(spec) if spec.response == Response::Off => Vec::new(),
            Shape::Classic(classic) => edges(classic.band, &transfers(parts), fs),
            Shape::Cookbook(spec) => {
                // The planner may have put the harmonics in another order.
                let mut parts: Vec<&SectionPair> = parts.collect();
                let key = |part: &SectionPair| centre(spec.response, &part.ideal.biquad.into());
                parts.sort_by(|p, q| key(p).total_cmp(&key(q)));
                let mut multiples = spec.harmonics.clone();
                multiples.sort_by(f64::total_cmp);
                let each = |(part, multiple): (&SectionPair, f64)| {
                    let own = transfers(std::iter::once(part)).map(|only| only[0]);
                    let kind = (spec.response, spec.width == Width::FirstOrder);
                    cookbook(kind, &own, &whole, spec.f0 * multiple, fs)
                };
                multiples.retain(|&multiple| !section.has_dropped(multiple, fs));
                parts.into_iter().zip(multiples).flat_map(each).collect()
            }
        };
        features.extend(found.into_iter().map(|(quantity, values)| ReadBack {
            spec_section,
            quantity,
            values,
        }));
    }
    features
}

/// tan(w0 / 2) of the analog quadratic that the bilinear transform maps to `poly`.
fn natural(poly: &Poly) -> f64 {
    (poly.dc / poly.nyquist).sqrt()
}

/// The cookbook's alpha, which is the tangent of half the bandwidth.
fn alpha(poly: &Poly) -> f64 {
    2.0 * poly.odd / (poly.dc + poly.nyquist)
}

fn centre(response: Response, Transfer { b, a }: &Transfer) -> f64 {
    match response {
        Response::Notch => natural(b),
        Response::Lowshelf | Response::Highshelf => (natural(a) * natural(b)).sqrt(),
        _ => natural(a),
    }
}

fn cookbook(
    (response, has_one_pole): (Response, bool),
    own: &Pair<Transfer>,
    whole: &Pair<Vec<Transfer>>,
    f0: f64,
    fs: f64,
) -> Quantities {
    let w0 = TAU * f0 / fs;
    let hertz = |tangent: f64| libm::atan(tangent) / PI * fs;
    // With one pole and one zero, the others lie at the origin, where the tangent is one.
    let tangent = centre(response, &own.built);
    let built = hertz(tangent * if has_one_pole { tangent } else { 1.0 });
    let mut found = vec![(ReadQuantity::F0Hz, Pair { ideal: f0, built })];
    match response {
        _ if has_one_pole => {}
        Response::Lowpass | Response::Highpass | Response::Allpass => {
            let q = |s: &Transfer| (s.a.dc * s.a.nyquist).sqrt() / (2.0 * s.a.odd);
            found.push((ReadQuantity::Q, own.map(q)));
        }
        Response::Peaking => {
            let width = |s: &Transfer| hertz((alpha(&s.a) * alpha(&s.b)).sqrt());
            found.push((ReadQuantity::BandwidthHz, own.map(width)));
        }
        Response::Notch | Response::Bandpass | Response::BandpassSkirt => {
            // The edges' tangents have the product t² and the difference alpha·(1 + t²).
            let tangents = own.map(|s| {
                let t = natural(&s.a);
                let half = alpha(&s.a) * (1.0 + t * t) / 2.0;
                let high = libm::hypot(half, t) + half;
                [t * t / high, high]
            });
            found.extend([
                (ReadQuantity::BandwidthHz, own.map(|s| hertz(alpha(&s.a)))),
                (ReadQuantity::FLowHz, tangents.map(|t| hertz(t[0]))),
                (ReadQuantity::FHighHz, tangents.map(|t| hertz(t[1]))),
            ]);
        }
        Response::Lowshelf | Response::Highshelf | Response::Off => {}
    }
    let level = |sections: &[Transfer]| match is_null(sections, w0) {
        true => 0.0,
        false => gain(sections, w0),
    };
    found.push(match response {
        Response::Notch => {
            let passband = own.ideal.at_end(-1.0).abs();
            let depth = |s: &Transfer| decibels(passband / level(&[*s]));
            (ReadQuantity::DepthDb, own.map(depth))
        }
        _ => (ReadQuantity::GainDb, whole.map(|all| decibels(level(all)))),
    });
    found
}

fn edges(band: Band, own: &Pair<Vec<Transfer>>, fs: f64) -> Quantities {
    let edge = |ideal: f64| {
        let w = TAU * ideal / fs;
        let built = crossing(&own.built, gain(&own.ideal, w), w) / TAU * fs;
        Pair { ideal, built }
    };
    match band {
        Band::Lowpass(f0) | Band::Highpass(f0) => vec![(ReadQuantity::F0Hz, edge(f0))],
        Band::Bandpass(low, high) | Band::Bandstop(low, high) => {
            let (low, high) = (edge(low), edge(high));
            let width = Pair {
                ideal: high.ideal - low.ideal,
                built: high.built - low.built,
            };
            vec![
                (ReadQuantity::FLowHz, low),
                (ReadQuantity::FHighHz, high),
                (ReadQuantity::BandwidthHz, width),
            ]
        }
    }
}

/// The frequency nearest `start` at which the gain is `level`, or NaN.
fn crossing(sections: &[Transfer], level: f64, start: f64) -> f64 {
    let side = gain(sections, start) > level;
    let is_across = |w: f64| (gain(sections, w) > level) != side;
    let ratios = std::iter::successors(Some(1e-12), |step| Some(step * 1.5))
        .take_while(|&step| step < 100.0)
        .flat_map(|step| [1.0 + step, 1.0 / (1.0 + step)]);
    let far = ratios.map(|r| PI.min(start * r)).find(|&w| is_across(w));
    far.map_or(f64::NAN, |far| bisect(start, far, |w| !is_across(w)))
}
