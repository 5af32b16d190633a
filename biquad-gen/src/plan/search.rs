//! Climbs the ladder: while the whole filter misses a limit, the section most to blame moves up.

use super::assess::{Figures, Share};
use super::fixed::{self, Setting};
use super::limits::Miss;
use super::problem::{Problem, row};
use super::rung::{Floating, Need, Rung, Shaping, Width};
use super::scaling::Tier;
use super::{Node, Quantized, Recipe, Row, float};
use crate::spec::{Format, Precision, Structure};

/// One run of sections on one rung.
pub struct Choice {
    pub rung: Rung,
    pub recipe: Recipe,
    /// By case, then by section.
    pub sections: Vec<Vec<Quantized>>,
    shares: Vec<Vec<Share>>,
    /// The rung below, and what was wrong with it.
    pub passed: Option<(Rung, Miss)>,
}

/// Factors by which predictions are inflated, where a closer look found them too low.
#[derive(Clone, Copy, Debug)]
pub struct Caution {
    pub response: f64,
    pub noise: f64,
    pub bound: f64,
}

pub struct Search<'a> {
    problem: &'a Problem<'a>,
    pub nodes: Vec<Node>,
    pub choices: Vec<Choice>,
}

impl<'a> Search<'a> {
    /// Puts every run on the lowest rung that can be built. The error names the run.
    pub fn new(
        problem: &'a Problem<'a>,
        tier: Tier,
        nodes: Vec<Node>,
    ) -> Result<Self, (usize, Rung, Miss)> {
        let filter = problem.filter;
        let lowest = match filter.format {
            _ if tier == Tier::Linked => Rung::Fixed(Width::Long, Shaping::Exact),
            Format::Q15 if tier == Tier::Sample => Rung::Fixed(Width::Narrow, Shaping::None),
            Format::Q15 => Rung::Fixed(Width::Upper, Shaping::None),
            Format::Q31 => Rung::Fixed(Width::Long, Shaping::None),
            _ if filter.structure == Structure::Df2t => Rung::Float(Floating::Df2t),
            _ if tier == Tier::Sample => Rung::Float(Floating::Df1),
            _ => Rung::Float(Floating::Delta),
        };
        let mut search = Self {
            problem,
            nodes,
            choices: Vec::new(),
        };
        for run in 0..problem.runs.len() {
            let choice = search.first_from(run, Some(lowest), Need::Coefficients, None);
            let fault = |passed: Option<(Rung, Miss)>| passed.unwrap_or((lowest, Miss::DoesNotFit));
            search.choices.push(
                choice
                    .map_err(fault)
                    .map_err(|(rung, miss)| (run, rung, miss))?,
            );
        }
        Ok(search)
    }

    fn next(&self, rung: Rung, need: Need) -> Option<Rung> {
        rung.next(need)
            .filter(|_| self.problem.filter.precision == Precision::Auto)
    }

    /// The first rung from `rung` up that gives stable sections.
    fn first_from(
        &self,
        run: usize,
        mut rung: Option<Rung>,
        mut need: Need,
        mut passed: Option<(Rung, Miss)>,
    ) -> Result<Choice, Option<(Rung, Miss)>> {
        while let Some(current) = rung {
            match self.realize(run, current) {
                Some(Ok(choice)) => return Ok(Choice { passed, ..choice }),
                Some(Err(miss)) => (passed, need) = (Some((current, miss)), Need::Coefficients),
                None => {}
            }
            rung = self.next(current, need);
        }
        Err(passed)
    }

    fn realize(&self, run: usize, rung: Rung) -> Option<Result<Choice, Miss>> {
        let (problem, filter) = (self.problem, self.problem.filter);
        let span = problem.runs[run].clone();
        let rows_of = |case: usize| {
            span.clone()
                .map(move |k| row(&problem.cases[case].stages, &self.nodes, k))
        };
        let rows: Vec<Row> = (0..problem.cases.len()).flat_map(rows_of).collect();
        let (recipe, sections) = match rung {
            Rung::Fixed(width, shaping) => {
                let widest = |nodes: &[Node]| Node {
                    bound: nodes.iter().map(|node| node.bound).fold(0.0, f64::max),
                    ..nodes[0]
                };
                let setting = Setting {
                    input: widest(&self.nodes[span.clone()]),
                    output: widest(&self.nodes[span.start + 1..=span.end]),
                    is_last: span.end == problem.sections(),
                    frac_bits: filter.frac_bits.map(|bits| bits.value),
                    live: problem.filter.is_live(),
                    tuned: problem.is_tuned(),
                };
                match fixed::realize(width, shaping, &rows, &setting)? {
                    Ok((recipe, sections)) => (Recipe::Fixed(recipe.into()), sections),
                    Err(miss) => return Some(Err(miss)),
                }
            }
            Rung::Float(rung) => {
                let (recipe, sections) = float::realize(rung, &rows, filter)?;
                (Recipe::Float(recipe.into()), sections)
            }
        };
        if sections
            .iter()
            .any(|section| section.words.iter().any(|word| !word.is_finite()))
        {
            return Some(Err(Miss::DoesNotFit));
        }
        if !sections.iter().all(Quantized::is_stable) {
            return Some(Err(Miss::Unstable));
        }
        let sections: Vec<Vec<Quantized>> =
            sections.chunks(span.len()).map(<[_]>::to_vec).collect();
        let shares = (problem.cases.iter().zip(&sections))
            .map(|(case, sections)| {
                span.clone()
                    .zip(sections)
                    .map(|(k, section)| case.frame.share(k, section))
                    .collect()
            })
            .collect();
        Some(Ok(Choice {
            rung,
            recipe,
            sections,
            shares,
            passed: None,
        }))
    }

    /// Half an LSB if the last node has fraction bits to round away.
    pub fn output_rounding(&self) -> f64 {
        if self.nodes[self.problem.sections()].exponent > 0 {
            0.5
        } else {
            0.0
        }
    }

    /// Moves runs up until the limits are met or nothing more helps. Says whether any moved.
    pub fn climb(&mut self, caution: Caution) -> bool {
        let mut moved = false;
        for case in 0..self.problem.cases.len() {
            while self.step(case, caution) {
                moved = true;
            }
        }
        moved
    }

    fn step(&mut self, case: usize, caution: Caution) -> bool {
        let shares: Vec<&Share> = self
            .choices
            .iter()
            .flat_map(|choice| &choice.shares[case])
            .collect();
        let figures = self.problem.cases[case]
            .frame
            .figures(&shares, self.output_rounding());
        for (miss, weights) in self.misses(&figures, caution) {
            let mut suspects = Vec::new();
            for (run, choice) in self.choices.iter().enumerate() {
                let sum = |of: fn(&Share) -> f64| choice.shares[case].iter().map(of).sum::<f64>();
                suspects.push((
                    weights[0] * sum(|share| share.coefficient_error + share.float_error),
                    run,
                    Need::Coefficients,
                ));
                suspects.push((weights[1] * sum(|share| share.noise), run, Need::State));
            }
            suspects.sort_by(|p, q| q.0.total_cmp(&p.0));
            for (_, run, need) in suspects.into_iter().filter(|suspect| suspect.0 > 0.0) {
                let rung = self.choices[run].rung;
                if let Ok(choice) =
                    self.first_from(run, self.next(rung, need), need, Some((rung, miss)))
                {
                    self.choices[run] = choice;
                    return true;
                }
            }
        }
        false
    }

    /// Each missed limit, with the weight in it of coefficient error and of noise.
    fn misses(&self, figures: &Figures, caution: Caution) -> Vec<(Miss, [f64; 2])> {
        let (limits, format) = (self.problem.limits, self.problem.filter.format);
        let mut misses = Vec::new();
        let response = figures.response_error() * caution.response;
        if response > limits.response {
            misses.push((Miss::response(response, limits.response), [1.0, 0.0]));
        }
        let mut inflated = *figures;
        inflated.inner_noise *= caution.noise;
        if let Some(limit) = limits.noise.filter(|&limit| inflated.noise() > limit) {
            misses.push((Miss::noise(inflated.noise(), limit, format), [0.0, 1.0]));
        }
        // A peak gain is the least that an l1 norm can be.
        let scale = figures.peak * format.full_scale();
        let lsb = (figures.inner_noise + figures.coefficient_error * scale) * caution.bound
            + figures.output_rounding;
        if let Some(limit) = limits.bound.filter(|&limit| lsb > limit) {
            misses.push((Miss::Bound { lsb, limit }, [scale, 1.0]));
        }
        misses
    }
}
