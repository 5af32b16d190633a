//! The search for the cheapest kernels. While the whole filter misses a limit, one run of sections
//! moves up its ladder: the one that removes the most error for each cycle that it adds. The same is
//! then done for each demand.

use std::cell::OnceCell;
use std::f64::consts::TAU;
use std::ops::Range;

use biquad_model::analysis::{Point, Transfer, amplitude, magnitude};
use biquad_model::design::Reading;
use biquad_model::sort::Sort;

use super::assess::{Contribution, Figures};
use super::ladder::{Candidate, Ladder};
use super::limits::Miss;
use super::problem::{Case, Problem};
use super::quantized::transfers;
use super::{Quantized, Run};
use crate::structure::Site;

/// A dearer kernel must lower its section's error by at least this factor to count as a step up.
const LEAST_GAIN: f64 = 0.99;

/// Factors by which the search inflates its estimates, where a full check has found them too low.
#[derive(Clone, Copy, Debug)]
pub struct Margins {
    pub response: f64,
    pub noise: f64,
    pub bound: f64,
}

/// The measure by which a section is blamed for a miss.
#[derive(Clone, Copy)]
enum Fault {
    /// Its response error and its noise, with these weights.
    Errors { response: f64, noise: f64 },
    /// The error of its gain at the frequency `w`, if it is a part of this written section.
    Gain { section: usize, w: f64 },
}

#[derive(Clone, Copy)]
struct Blame {
    fault: Fault,
    /// By how much the sum over all sections must fall.
    excess: f64,
}

/// A rung that a run has reached, with its kernel.
struct Choice {
    name: String,
    candidate: Candidate,
    /// What each row adds to the errors, worked out when it is first needed.
    contributions: Vec<OnceCell<Contribution>>,
}

/// One run of sections, and its progress up its ladder.
struct Climber<'a> {
    problem: &'a Problem<'a>,
    sections: Range<usize>,
    ladder: Ladder<'a>,
    /// The stable kernels seen so far, cheapest first.
    steps: Vec<Choice>,
    at: usize,
    /// The name of the kernel below the current one, and what was wrong with it.
    passed: Option<(String, Miss)>,
}

pub struct Search<'a> {
    problem: &'a Problem<'a>,
    climbers: Vec<Climber<'a>>,
}

impl<'a> Climber<'a> {
    /// Starts on the lowest rung that can be built. If none can, the error is that of the highest rung.
    fn new(
        problem: &'a Problem,
        site: &'a Site,
        sections: Range<usize>,
    ) -> Result<Self, (String, Miss)> {
        let mut climber = Self {
            problem,
            sections,
            ladder: Ladder::new(site),
            steps: Vec::new(),
            at: 0,
            passed: None,
        };
        for (name, candidate) in &mut climber.ladder {
            match candidate {
                Ok(candidate) if candidate.holds_its_state(site) => {
                    climber.push(name, candidate);
                    return Ok(climber);
                }
                Ok(_) => climber.passed = Some((name, Miss::DoesNotFit)),
                Err(miss) => climber.passed = Some((name, miss)),
            }
        }
        Err(climber.passed.unwrap_or(("any".into(), Miss::DoesNotFit)))
    }

    fn push(&mut self, name: String, candidate: Candidate) {
        self.steps.push(Choice {
            name,
            contributions: vec![OnceCell::new(); candidate.rows.len()],
            candidate,
        });
    }

    fn row(&self, section: usize, case: usize) -> usize {
        case * self.sections.len() + section - self.sections.start
    }

    fn built(&self, step: usize, section: usize, case: usize) -> &Quantized {
        &self.steps[step].candidate.rows[self.row(section, case)]
    }

    /// Returns a case of the part that holds this section, and the section's index in that part.
    fn ideal(&self, section: usize, case: usize) -> (&Case, usize) {
        let part = self.problem.part_of(section);
        (&part.cases[case], section - part.sections.start)
    }

    fn contribution(&self, step: usize, section: usize, case: usize) -> &Contribution {
        self.steps[step].contributions[self.row(section, case)].get_or_init(|| {
            let (ideal, at) = self.ideal(section, case);
            ideal
                .spectra
                .contribution(at, self.built(step, section, case))
        })
    }

    /// The run's share of a fault with the kernel of this step. `cases` picks one case for each part.
    fn blame(&self, step: usize, cases: &[usize], fault: Fault) -> f64 {
        let share = |section: usize| {
            let case = cases[self.problem.part_index(section)];
            let (ideal, at) = self.ideal(section, case);
            match fault {
                Fault::Errors { response, noise } => {
                    let part = self.contribution(step, section, case);
                    response * (part.coefficient_error + part.float_error) + noise * part.noise
                }
                Fault::Gain { section: origin, w } if ideal.stages[at].origin == origin => {
                    let gain = |transfer: &Transfer| magnitude(transfer.at(&Point::new(w)));
                    let [now, then] =
                        [self.at, step].map(|step| gain(&self.built(step, section, case).transfer));
                    (then - gain(&ideal.transfers[at])).abs() / now
                }
                Fault::Gain { .. } => 0.0,
            }
        };
        let blame: f64 = self.sections.clone().map(share).sum();
        if blame.is_nan() { f64::MAX } else { blame }
    }

    fn cost(&self, step: usize) -> f64 {
        self.steps[step].candidate.kernel.cost(self.problem.filter)
    }

    /// Finds the next step that is less to blame, and by how much.
    fn next(&mut self, cases: &[usize], fault: Fault) -> Option<(usize, f64)> {
        let now = self.blame(self.at, cases, fault);
        for step in self.at + 1.. {
            if step == self.steps.len() {
                let stable = |(name, candidate): (_, Result<_, _>)| Some((name, candidate.ok()?));
                let (name, candidate) = self.ladder.find_map(stable)?;
                self.push(name, candidate);
            }
            let blame = self.blame(step, cases, fault);
            if blame < LEAST_GAIN * now
                && self.steps[step].candidate.holds_its_state(self.ladder.site)
            {
                return Some((step, now - blame));
            }
        }
        None
    }
}

impl<'a> Search<'a> {
    /// The error names a kernel that cannot be built, and says why.
    pub fn new(problem: &'a Problem<'a>, sites: &'a [Site]) -> Result<Self, (String, Miss)> {
        let runs = sites.iter().zip(&problem.runs);
        let climbers = runs.map(|(site, run)| Climber::new(problem, site, run.clone()));
        Ok(Self {
            problem,
            climbers: climbers.collect::<Result<_, _>>()?,
        })
    }

    pub fn runs(&self) -> Vec<Run> {
        let run = |climber: &Climber| Run {
            sections: climber.sections.clone(),
            kernel: climber.steps[climber.at].candidate.kernel.clone(),
            name: climber.steps[climber.at].name.clone(),
            reason: (climber.passed.as_ref())
                .map(|(name, miss)| format!("\"{name}\" would leave {miss}")),
        };
        self.climbers.iter().map(run).collect()
    }

    fn climber(&self, section: usize) -> &Climber<'a> {
        &self.climbers[self
            .climbers
            .partition_point(|one| one.sections.end <= section)]
    }

    /// One case of a part, as built.
    pub fn sections(&self, part: usize, case: usize) -> Vec<Quantized> {
        let built = |section: usize| {
            let climber = self.climber(section);
            climber.built(climber.at, section, case).clone()
        };
        self.problem.parts[part]
            .sections
            .clone()
            .map(built)
            .collect()
    }

    /// What one case of a part adds to the figures of the whole, to first order.
    pub fn figures(&self, part: usize, case: usize) -> Figures {
        let part = &self.problem.parts[part];
        let of = |section: usize| {
            let climber = self.climber(section);
            let built = climber.built(climber.at, section, case).transfer;
            (built, climber.contribution(climber.at, section, case))
        };
        let (built, all): (Vec<_>, Vec<_>) = part.sections.clone().map(of).unzip();
        part.cases[case].spectra.figures(&built, &all)
    }

    /// Moves runs up until the limits are met or nothing more helps, and returns whether any moved. If
    /// a full check has `found` a miss, that is recorded as the reason in place of the inflated
    /// estimate.
    pub fn climb(&mut self, margins: Margins, found: Option<Miss>) -> bool {
        let counts = self.problem.parts.iter().map(|part| part.cases.len());
        let (cases, mut moved) = (counts.max().unwrap_or(0), false);
        // A step up for one case can be a step down for another, so go round until no case needs one.
        let (mut case, mut settled) = (0, 0);
        while settled < cases {
            if self.step(case, margins, found) {
                (moved, settled) = (true, 0);
            } else {
                (case, settled) = ((case + 1) % cases, settled + 1);
            }
        }
        moved
    }

    /// The demands that are missed, over all cases.
    pub fn shortfalls(&self) -> Vec<Reading> {
        let parts = self.problem.parts.iter().enumerate();
        let cases = parts.flat_map(|(at, part)| (0..part.cases.len()).map(move |case| (at, case)));
        cases
            .flat_map(|(part, case)| self.shortfalls_of(part, case))
            .collect()
    }

    fn shortfalls_of(&self, part: usize, case: usize) -> Vec<Reading> {
        let Case {
            stages, demands, ..
        } = &self.problem.parts[part].cases[case];
        if demands.is_empty() || !self.problem.has_demands {
            return Vec::new();
        }
        let built = transfers(&self.sections(part, case));
        let readings = demands.iter().map(|demand| demand.read(stages, &built));
        readings.filter(|reading| !reading.is_met()).collect()
    }

    /// For each part, the case in which `figure` is worst.
    fn worst_cases(&self, figure: fn(&Figures) -> f64) -> Vec<usize> {
        let worst = |part: usize| {
            let cases = 0..self.problem.parts[part].cases.len();
            let all = cases.map(|case| (figure(&self.figures(part, case)), case));
            all.max_by(|p, q| p.0.total_cmp(&q.0))
                .map_or(0, |worst| worst.1)
        };
        (0..self.problem.parts.len()).map(worst).collect()
    }

    fn step(&mut self, turn: usize, margins: Margins, found: Option<Miss>) -> bool {
        let parts = &self.problem.parts;
        let same: Vec<usize> = (parts.iter().map(|part| turn.min(part.cases.len() - 1))).collect();
        // With several parts, each can be at its own worst case at the same time.
        let cases = match (parts.len(), turn) {
            (1, _) => same.clone(),
            (_, 0) => self.worst_cases(Figures::response_error),
            (_, 1) => self.worst_cases(Figures::noise),
            _ => Vec::new(),
        };
        let figures = cases
            .iter()
            .enumerate()
            .map(|(part, &case)| self.figures(part, case));
        let mut misses = self
            .misses(&Figures::in_series(figures), margins)
            .into_iter();
        if misses.any(|(miss, blame)| self.raise(&cases, found.unwrap_or(miss), blame)) {
            return true;
        }
        let of_part = |(part, &case): (usize, &usize)| {
            let fs = self.problem.filter.variants()[parts[part].cases[case].setting.preset].fs;
            self.shortfalls_of(part, case)
                .into_iter()
                .map(move |reading| (reading, fs))
        };
        let readings: Vec<_> = same.iter().enumerate().flat_map(of_part).collect();
        readings.into_iter().any(|(reading, fs)| {
            let fault = Fault::Gain {
                section: reading.section,
                w: TAU * reading.hz / fs,
            };
            let excess = 1.0 - amplitude(reading.margin_db());
            self.raise(&same, Miss::Demand(reading), Blame { fault, excess })
        })
    }

    /// Moves up the run that helps most for its cost, if any helps. `cases` picks one case for each
    /// part.
    fn raise(&mut self, cases: &[usize], miss: Miss, Blame { fault, excess }: Blame) -> bool {
        let blame = |climber: &Climber| climber.blame(climber.at, cases, fault);
        let mut suspects: Vec<(usize, f64)> = self.climbers.iter().map(blame).enumerate().collect();
        suspects.order_by(|p, q| q.1.total_cmp(&p.1));
        // The best so far: a run, its next step, and how much of the excess that step removes for each
        // cycle.
        let mut best: Option<(usize, usize, f64)> = None;
        for (run, blame) in suspects.into_iter().filter(|suspect| suspect.1 > 0.0) {
            let climber = &mut self.climbers[run];
            // No step costs less than a cycle, so no run with less blame can do better.
            if best.is_some_and(|(.., worth)| worth >= blame.min(excess)) {
                break;
            }
            if let Some((step, gain)) = climber.next(cases, fault) {
                let price = (climber.cost(step) - climber.cost(climber.at)).max(1.0);
                let worth = gain.min(excess) / price;
                if best.is_none_or(|best| worth > best.2) {
                    best = Some((run, step, worth));
                }
            }
        }
        if let Some((run, step, _)) = best {
            let climber = &mut self.climbers[run];
            climber.passed = Some((climber.steps[climber.at].name.clone(), miss));
            climber.at = step;
        }
        best.is_some()
    }

    fn misses(&self, figures: &Figures, margins: Margins) -> Vec<(Miss, Blame)> {
        let (limits, filter) = (self.problem.limits, self.problem.filter);
        let blame = |response, noise, excess: f64| Blame {
            fault: Fault::Errors { response, noise },
            excess: excess.min(f64::MAX),
        };
        let mut misses = Vec::new();
        let response = figures.response_error() * margins.response;
        if response > limits.response || response.is_nan() {
            misses.push((
                Miss::response(response, limits.response),
                blame(1.0, 0.0, (response - limits.response) / margins.response),
            ));
        }
        let noise = figures.inner_noise * margins.noise + figures.output_rounding;
        if let Some(limit) = limits.noise.filter(|&limit| noise > limit) {
            misses.push((
                Miss::noise(noise, limit, filter),
                blame(0.0, 1.0, (noise - limit) / margins.noise),
            ));
        }
        // Estimate the proven error with peak gains, which are the least that the l1 norms can be.
        let scale = figures.peak * filter.inner_scale();
        let lsb = (figures.inner_noise + figures.coefficient_error * scale) * margins.bound
            + figures.output_rounding;
        let lsb = lsb / filter.step();
        if let Some(limit) = limits.bound.filter(|&limit| lsb > limit) {
            misses.push((
                Miss::Bound { lsb, limit },
                blame(scale, 1.0, (lsb - limit) * filter.step() / margins.bound),
            ));
        }
        misses
    }
}
