//! The table behind `set_f0`.
//!
//! The range is cut into octaves, each twice as wide as the last, and those into equal segments.
//! On a segment every word follows a parabola. A parabola
//! stays inside the triangle of its three Bézier points, and the stable coefficients are a convex
//! set, so checking those points proves every coefficient set in between stable and in range.

use super::assess::Frame;
use super::lattice::Linear;
use super::problem::{Problem, row, transfers};
use super::{Figures, Plan, Quantized, Recipe, Row};
use crate::analysis::pow2;
use crate::design::Stage;
use crate::diagnostic::Diagnostic;

/// The most table rows of five words, over all sections.
const MOST_ROWS: usize = 4096;
/// Where the error of a parabola through the ends and the middle peaks, and a point between.
const CHECKS: [f64; 3] = [0.211, 0.5, 0.789];
/// An error this large has stopped growing with the distance from the resonance, so a table that
/// does not lower it may still be getting closer.
const OFF_THE_RESONANCE: f64 = 0.3;
const MOST_OCTAVES: f64 = 12.0;
/// Requests are whole millihertz in 31 bits.
const HIGHEST_HZ: f64 = i32::MAX as f64 / 1000.0;

#[derive(Clone, Debug)]
pub struct Tuning {
    /// In millihertz for fixed point, else in hertz.
    pub range: [f64; 2],
    pub octaves: u32,
    /// In all; each octave has as many.
    pub segments: usize,
    /// Fixed point: Bézier points, of which segment `s` uses rows 2s to 2s + 2.
    /// Floats: the factors of 1, t and t² for segment `s` in rows 3s to 3s + 2.
    pub table: Vec<Vec<f64>>,
    /// How each section's five words are found.
    pub entries: Vec<[Entry; 5]>,
    /// The worst figures over the range.
    pub worst: Figures,
    /// The f0, in hertz, with the worst response error.
    pub worst_f0: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Entry {
    Constant(f64),
    /// A column of the table. If the word has a fine part, that is in the next column.
    Column(usize),
    /// Factors of the section's other words and of 1.
    Derived(Linear),
}

/// Bézier points for every segment, section and word.
type Curves = Vec<Vec<[[f64; 5]; 3]>>;

struct Fitter<'a> {
    problem: &'a Problem<'a>,
    plan: &'a Plan,
    /// By section.
    recipes: Vec<&'a Recipe>,
    /// In hertz.
    range: [f64; 2],
    octaves: u32,
    output_rounding: f64,
}

/// The smallest table that keeps the response limit, or the best one. `None` if none is stable.
pub fn fit(
    problem: &Problem,
    plan: &Plan,
    output_rounding: f64,
) -> Result<Option<Tuning>, Vec<Diagnostic>> {
    let Some(tune) = problem.filter.tune else {
        return Ok(None);
    };
    let recipes: Vec<&Recipe> = plan
        .runs
        .iter()
        .flat_map(|run| run.sections.clone().map(|_| &run.recipe))
        .collect();
    let (range, unit) = match recipes[0] {
        Recipe::Fixed(_) => (tune.value.map(|hz| (hz * 1000.0).round()), 1e-3),
        Recipe::Float(recipe) => (tune.value.map(|hz| recipe.round(hz)), 1.0),
    };
    if !(0.0 < range[0] && range[0] < range[1]) || (unit < 1.0 && tune.value[1] > HIGHEST_HZ) {
        return Err(vec![Diagnostic::error(
            tune.span,
            "`set_f0` cannot express this range",
            "the ends must differ, and in fixed point lie between 0.001 Hz and 2.1 MHz; scale `fs` and `f0` together if need be",
        )]);
    }
    // Each octave costs fixed point a bit of the frequency, which a tight limit cannot spare.
    let affordable = if unit < 1.0 {
        libm::log2(plan.limits.response) + 21.0
    } else {
        MOST_OCTAVES
    };
    let octaves = libm::log2(range[1] / range[0])
        .round()
        .min(affordable)
        .clamp(1.0, MOST_OCTAVES) as u32;
    let fitter = Fitter {
        octaves,
        problem,
        plan,
        recipes,
        range: range.map(|end| end * unit),
        output_rounding,
    };
    let mut best: Option<(Curves, Figures, f64)> = None;
    let mut per_octave = 1;
    while per_octave == 1 || per_octave * octaves as usize * 3 * problem.sections() <= MOST_ROWS {
        let curves = fitter.curves(per_octave * octaves as usize)?;
        per_octave += per_octave.div_ceil(3);
        if !fitter.is_safe(&curves) {
            continue;
        }
        let (figures, f0) = fitter.worst(&curves)?;
        let error = figures.response_error();
        let gains = best
            .as_ref()
            .is_none_or(|(_, best, _)| error < 0.9 * best.response_error());
        if gains || error <= plan.limits.response {
            best = Some((curves, figures, f0));
        } else if per_octave > 8 && error < OFF_THE_RESONANCE {
            // Rounding dominates, and a larger table would only cost flash.
            break;
        }
        if error <= plan.limits.response {
            break;
        }
    }
    Ok(best.map(|(curves, worst, worst_f0)| {
        let (table, entries) = fitter.tabulate(&curves);
        Tuning {
            range,
            octaves,
            segments: curves.len(),
            table,
            entries,
            worst,
            worst_f0,
        }
    }))
}

impl Fitter<'_> {
    fn frequency(&self, position: f64, segments: usize) -> f64 {
        let octaves = position / (segments / self.octaves as usize) as f64;
        let grown = pow2(octaves as i32) * (1.0 + octaves.fract());
        let share = (grown - 1.0) / (pow2(self.octaves as i32) - 1.0);
        self.range[0] + (self.range[1] - self.range[0]) * share
    }

    /// The most by which rounding moves a request on its way to a place in the table, in hertz.
    fn slip(&self, f0: f64) -> f64 {
        let [low, high] = self.range;
        let first_octave = (high - low) / (pow2(self.octaves as i32) - 1.0);
        let share = match self.recipes[0] {
            Recipe::Fixed(_) => pow2(self.octaves as i32 - 30),
            Recipe::Float(recipe) => 10.0 * recipe.unit(),
        };
        share * (f0 - low + first_octave)
    }

    fn row(&self, stages: &[Stage], section: usize) -> Row {
        row(stages, &self.plan.nodes, section)
    }

    fn targets(&self, f0: f64) -> Result<Vec<[f64; 5]>, Vec<Diagnostic>> {
        let stages = self.problem.at(f0)?;
        let targets = |(section, recipe): (usize, &&Recipe)| match recipe {
            Recipe::Fixed(recipe) => recipe.targets(&self.row(&stages, section)),
            Recipe::Float(recipe) => recipe.targets(&self.row(&stages, section)),
        };
        Ok(self.recipes.iter().enumerate().map(targets).collect())
    }

    fn curves(&self, segments: usize) -> Result<Curves, Vec<Diagnostic>> {
        let knots = (0..=2 * segments)
            .map(|half| self.targets(self.frequency(half as f64 / 2.0, segments)));
        let knots = knots.collect::<Result<Vec<_>, _>>()?;
        let curve = |segment: usize, section: usize| {
            let [start, middle, end] = [0, 1, 2].map(|half| knots[2 * segment + half][section]);
            let pull = std::array::from_fn(|i| middle[i] + (middle[i] - (start[i] + end[i]) / 2.0));
            [start, pull, end].map(|point| match self.recipes[section] {
                Recipe::Fixed(recipe) => recipe
                    .lattice
                    .complete(nearest(point))
                    .map(|word| word as f64),
                Recipe::Float(_) => point,
            })
        };
        Ok((0..segments)
            .map(|segment| {
                (0..self.recipes.len())
                    .map(|section| curve(segment, section))
                    .collect()
            })
            .collect())
    }

    fn describe(&self, stages: &[Stage], section: usize, words: [f64; 5]) -> Quantized {
        let row = self.row(stages, section);
        match self.recipes[section] {
            Recipe::Fixed(recipe) => recipe.describe(recipe.lattice.complete(nearest(words)), &row),
            Recipe::Float(recipe) => recipe.describe(words, &row),
        }
    }

    /// Whether every Bézier point is stable and in range, with room for rounding.
    fn is_safe(&self, curves: &Curves) -> bool {
        let safe = |section: usize, point: [f64; 5]| {
            let in_range = match self.recipes[section] {
                Recipe::Fixed(recipe) => {
                    let margin =
                        |factors: Linear| factors[..5].iter().map(|f| f.abs() as i128).sum();
                    recipe.admits(
                        nearest(point),
                        recipe.lattice.derived.map(|value| value.map_or(0, margin)),
                    )
                }
                Recipe::Float(_) => true,
            };
            in_range
                && self
                    .describe(&self.plan.members[0].ideal, section, point)
                    .is_stable()
        };
        let mut sections = curves.iter().flat_map(|segment| segment.iter().enumerate());
        sections.all(|(section, points)| points.iter().all(|&point| safe(section, point)))
    }

    /// The worst figures at points chosen to catch the interpolation's peaks, and the worst f0.
    fn worst(&self, curves: &Curves) -> Result<(Figures, f64), Vec<Diagnostic>> {
        let count = curves.len();
        // Within an octave the error changes smoothly, so a long table is checked at a few places
        // in each, and in full near its ends.
        let per_octave = count / self.octaves as usize;
        let checked = |&segment: &usize| {
            let within = segment % per_octave;
            segment < 2
                || segment + 4 >= count
                || within.is_multiple_of(per_octave.div_ceil(4))
                || within + 1 == per_octave
        };
        let mut positions: Vec<f64> = (0..count)
            .filter(checked)
            .flat_map(|s| CHECKS.map(|t| s as f64 + t))
            .collect();
        // Near the ends of the band, the same change of a word matters ever more.
        for halvings in [3, 4, 5, 6, 8, 10, 60] {
            positions.extend([pow2(-halvings), count as f64 - pow2(-halvings)]);
        }
        let (mut worst, mut worst_f0) = (self.plan.members[0].figures, self.range[0]);
        let mut worst_response = 0.0;
        for position in positions {
            let segment = (position as usize).min(count - 1);
            let (t, f0) = (position - segment as f64, self.frequency(position, count));
            let stages = self.problem.at((f0 - self.slip(f0)).max(f0 / 2.0))?;
            let section = |(section, [p0, p1, p2]): (usize, &[[f64; 5]; 3])| {
                let word = |i: usize| {
                    p0[i] + t * (2.0 * (p1[i] - p0[i]) + t * (p0[i] - 2.0 * p1[i] + p2[i]))
                };
                self.describe(&stages, section, std::array::from_fn(word))
            };
            let sections: Vec<Quantized> =
                curves[segment].iter().enumerate().map(section).collect();
            let mut figures = Frame::measure(&transfers(&stages), &sections, self.output_rounding);
            // Covers the frequencies between those checked.
            figures.coefficient_error *= 1.15;
            let noise = (
                worst.inner_noise.max(figures.inner_noise),
                worst.typical_noise.max(figures.typical_noise),
            );
            if figures.response_error() > worst_response {
                (worst_response, worst_f0) = (figures.response_error(), f0);
            }
            if figures.response_error() > worst.response_error() {
                worst = figures;
            }
            (worst.inner_noise, worst.typical_noise) = noise;
        }
        Ok((worst, worst_f0))
    }

    /// Lays out the words that vary and cannot be derived from others.
    fn tabulate(&self, curves: &Curves) -> (Vec<Vec<f64>>, Vec<[Entry; 5]>) {
        let (mut columns, mut entries): (Vec<Vec<f64>>, _) = (Vec::new(), Vec::new());
        for (section, recipe) in self.recipes.iter().enumerate() {
            let points = |word: usize| {
                curves
                    .iter()
                    .map(move |segment| segment[section].map(|point| point[word]))
            };
            entries.push(std::array::from_fn(|word| {
                let first = curves[0][section][0][word];
                let (parts, constant) = match recipe {
                    Recipe::Fixed(recipe) => {
                        if let Some(factors) = recipe.lattice.derived[word] {
                            return Entry::Derived(factors);
                        }
                        let chain = || {
                            [first]
                                .into_iter()
                                .chain(points(word).flat_map(|[_, pull, end]| [pull, end]))
                        };
                        let unit = pow2(recipe.fine_bits as i32);
                        let mut parts = vec![chain().map(|word| (word / unit).floor()).collect()];
                        parts.extend(
                            (unit > 1.0)
                                .then(|| chain().map(|word| word.rem_euclid(unit)).collect()),
                        );
                        (
                            parts,
                            Some(first).filter(|_| chain().all(|word| word == first)),
                        )
                    }
                    Recipe::Float(recipe) => {
                        let powers =
                            |[p0, p1, p2]: [f64; 3]| [p0, 2.0 * (p1 - p0), (p0 - p1) + (p2 - p1)];
                        let column: Vec<f64> = points(word)
                            .flat_map(powers)
                            .map(|c| recipe.round(c) + 0.0)
                            .collect();
                        if let Some(twin) = columns.iter().position(|other| *other == column) {
                            return Entry::Column(twin);
                        }
                        (vec![column], recipe.constants[word])
                    }
                };
                constant.map(Entry::Constant).unwrap_or_else(|| {
                    let entry = Entry::Column(columns.len());
                    columns.extend(parts);
                    entry
                })
            }));
        }
        let rows = columns.first().map_or(0, Vec::len);
        (
            (0..rows)
                .map(|row| columns.iter().map(|column| column[row]).collect())
                .collect(),
            entries,
        )
    }
}

fn nearest(words: [f64; 5]) -> [i128; 5] {
    words.map(|word| word.round() as i128)
}
