//! Poles and zeros in the z plane.

use std::f64::consts::TAU;

use biquad_model::analysis::{Poly, Transfer};

use crate::report::html::axis::Axis;
use crate::report::html::chart::{ASPECT, Chart, ChartPoint, Mark};
use crate::report::model::Pair;

const ARC_POINTS: u32 = 120;

/// Leaves out roots at infinity.
pub fn roots(poly: Poly) -> Vec<ChartPoint> {
    let [p0, p1, p2] = poly.coefficients();
    // Equal to p1² − 4·p0·p2, without its cancellation near z = ±1.
    let discriminant = poly.odd * poly.odd - poly.dc * poly.nyquist;
    let root = discriminant.abs().sqrt();
    let mut roots = if discriminant < 0.0 {
        [root, -root]
            .map(|im| (-p1 / (2.0 * p0), im / (2.0 * p0)))
            .to_vec()
    } else {
        let far = -(p1 + root.copysign(p1)) / 2.0;
        vec![(far / p0, 0.0), (p2 / far, 0.0)]
    };
    roots.retain(|(re, im)| re.is_finite() && im.is_finite());
    roots
}

/// The whole plane, and the surroundings of the pole nearest the unit circle.
pub fn charts(transfers: &Pair<Vec<Transfer>>) -> [Chart; 2] {
    let zeros = transfers.ideal.iter().flat_map(|section| roots(section.b));
    let reach = zeros
        .map(|(re, im)| im.abs().max(re.abs() / ASPECT))
        .filter(|&far| far < 4.0);
    let whole = plane(
        "Poles × and zeros ○",
        transfers,
        (0.0, 0.0),
        1.15 * reach.fold(1.0, f64::max),
    );

    let outermost = transfers.map(|sections| {
        let poles = sections.iter().map(|section| section.a.poles()[0]);
        poles
            .min_by(|p, q| p.0.total_cmp(&q.0))
            .unwrap_or((1.0, 0.0))
    });
    let Pair { ideal, built } = outermost;
    let shift = libm::hypot(built.0 - ideal.0, built.1 - ideal.1);
    let (sin, cos) = libm::sincos(ideal.1);
    let centre = ((1.0 - ideal.0 / 2.0) * cos, (1.0 - ideal.0 / 2.0) * sin);
    let half_height = (1.5 * (ideal.0 + shift)).max(1e-11);
    [
        whole,
        plane("The outermost pole", transfers, centre, half_height),
    ]
}

fn plane(
    title: &str,
    transfers: &Pair<Vec<Transfer>>,
    (re, im): ChartPoint,
    half_height: f64,
) -> Chart {
    let half_width = half_height * ASPECT;
    let x = Axis::linear("real", [re - half_width, re + half_width]);
    let y = Axis::linear("imaginary", [im - half_height, im + half_height]);
    let (middle, span) = (libm::atan2(im, re), (8.0 * half_width).min(TAU));
    let on_circle = |k: u32| {
        let (sin, cos) = libm::sincos(middle + span * (f64::from(k) / f64::from(ARC_POINTS) - 0.5));
        (cos, sin)
    };
    let arc: Vec<ChartPoint> = (0..=ARC_POINTS).map(on_circle).collect();
    let mut chart = Chart::new(title, x, y).curve("circle", "", &arc);
    for (class, size, sections) in [
        ("ideal", 9.0, &transfers.ideal),
        ("built", 7.0, &transfers.built),
    ] {
        // A first-order section's pole and zero at the origin cancel.
        let of = |poly: fn(&Transfer) -> Poly| -> Vec<ChartPoint> {
            let all = sections.iter().flat_map(|section| roots(poly(section)));
            all.filter(|(re, im)| re.abs() + im.abs() > 1e-12).collect()
        };
        chart = chart
            .marks(class, Mark::Cross, size, &of(|section| section.a))
            .marks(class, Mark::Ring, size + 1.0, &of(|section| section.b))
            .named(class, class);
    }
    chart
}
