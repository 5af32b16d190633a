//! Fits a parabola to each parameter on each segment of the range.

use biquad_model::design::Stage;
use biquad_model::filter::Precision;

use super::{Plan, Problem, Result, Scale};
use crate::plan::Setting;
use crate::program::Ty;
use crate::structure::{SiteRow, Uncertain};

/// The most rows of a table, over all its sections.
const MOST_ROWS: usize = 4096;

/// For each section, three Bézier points of its parameters.
pub type Segment = Vec<[Vec<f64>; 3]>;

pub struct FittedCurves {
    pub scale: Scale,
    pub segments: Vec<Segment>,
}

pub struct Fitter<'a> {
    pub problem: &'a Problem<'a>,
    pub plan: &'a Plan,
    pub sample: Ty,
    pub scale: Scale,
}

impl FittedCurves {
    /// Each section's parameters at a position in the table, counted in segments.
    pub fn interpolated(&self, position: f64) -> Vec<Vec<f64>> {
        let segment = (position as usize).min(self.scale.segments - 1);
        let t = position - segment as f64;
        let section = |[p0, p1, p2]: &[Vec<f64>; 3]| {
            let at =
                |i: usize| p0[i] + t * (2.0 * (p1[i] - p0[i]) + t * (p0[i] - 2.0 * p1[i] + p2[i]));
            (0..p0.len()).map(at).collect()
        };
        self.segments[segment].iter().map(section).collect()
    }
}

impl<'a> Fitter<'a> {
    pub fn new(problem: &'a Problem, plan: &'a Plan) -> Self {
        let filter = problem.filter;
        let sample = Ty::of_samples(filter.format);
        let range = filter.knobs[0].range.ends.map(|end| sample.request(end));
        let ceiling = (filter.precision == Precision::Auto).then_some(filter.presets[0].fs / 2.0);
        Self {
            problem,
            plan,
            sample,
            scale: Scale::new(range, sample, plan.limits.response, ceiling),
        }
    }

    pub fn stages(&self, f0: f64) -> Result<Vec<Stage>> {
        let values = vec![f0];
        self.problem.design(0, &Setting { preset: 0, values })
    }

    pub fn row(&self, stage: &Stage, section: usize) -> SiteRow {
        SiteRow::new(stage.biquad, &self.plan.nodes[section..])
    }

    /// Each section's ideal parameters.
    pub fn targets(&self, f0: f64) -> Result<Vec<Vec<f64>>> {
        let of = |(at, stage)| self.plan.tunable(at).targets(&self.row(stage, at));
        Ok(self.stages(f0)?.iter().enumerate().map(of).collect())
    }

    pub fn uncertain(&self, section: usize, point: &[f64]) -> Uncertain {
        let row = self.row(&self.plan.presets[0].ideal[section], section);
        Uncertain {
            transfer: self.plan.tunable(section).transfer(point, &row),
            tolerances: self.plan.tunable(section).tolerances(point, &row),
        }
    }

    /// The numbers of segments in an octave that are worth trying, in rising order.
    pub fn sizes(&self) -> impl Iterator<Item = usize> + use<> {
        let rows = self.scale.octaves as usize * 3 * self.problem.sections();
        std::iter::successors(Some(1), |size: &usize| Some(size + size.div_ceil(3)))
            .take_while(move |&size| size == 1 || size * rows <= MOST_ROWS)
    }

    /// The smallest table whose error is at most `allowed`, or else the best one, or `None` if none is
    /// stable. `floor` is the error that no table can lessen.
    pub fn smallest(&self, allowed: f64, floor: f64) -> Result<Option<FittedCurves>> {
        let mut sizes = self.sizes().peekable();
        let mut last = f64::INFINITY;
        while let Some(per_octave) = sizes.next() {
            let curves = self.curves(per_octave)?;
            let (error, _) = self.interpolation_error(&curves, allowed.max(floor))?;
            // The rounding of the table's own entries is part of this error, and a larger table does
            // not lessen it.
            let has_stalled = error <= floor && error > 0.9 * last;
            let is_enough = error <= allowed || has_stalled || sizes.peek().is_none();
            last = error;
            if is_enough && self.is_safe(&curves) {
                return Ok(Some(curves));
            }
        }
        Ok(None)
    }

    pub fn curves(&self, per_octave: usize) -> Result<FittedCurves> {
        let scale = self.scale.with(per_octave);
        let knot = |half: usize| self.targets(scale.value(half as f64 / 2.0));
        let knots = (0..=2 * scale.segments)
            .map(knot)
            .collect::<Result<Vec<_>>>()?;
        let curve = |segment: usize, section: usize| {
            let [start, middle, end] = [0, 1, 2].map(|half| &knots[2 * segment + half][section]);
            let pull = |i: usize| middle[i] + (middle[i] - (start[i] + end[i]) / 2.0);
            let pull: Vec<f64> = (0..start.len()).map(pull).collect();
            [start, &pull, end].map(|point| self.plan.tunable(section).nearest(point))
        };
        let sections = || 0..self.problem.sections();
        let of_segment = |segment| sections().map(|section| curve(segment, section)).collect();
        let segments = (0..scale.segments).map(of_segment).collect();
        Ok(FittedCurves { scale, segments })
    }

    /// Whether every Bézier point is in range and stable, with room for rounding.
    pub fn is_safe(&self, curves: &FittedCurves) -> bool {
        let mut all = (curves.segments.iter()).flat_map(|segment| segment.iter().enumerate());
        all.all(|(section, points)| {
            let is_stable = |point: &Vec<f64>| self.uncertain(section, point).is_stable();
            self.plan.tunable(section).admits(points) && points.iter().all(is_stable)
        })
    }
}
