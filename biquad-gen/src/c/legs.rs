//! Prints the legs of an f32 filter in C, on a core that streams: as listings for its FPU, and in
//! vectors.

use std::ops::Range;

use biquad_emit::code::PrintedProgram;
use biquad_emit::fpu;
use biquad_emit::pass::coefficients;
use biquad_emit::print::Body;
use biquad_kernel::built::Built;
use biquad_kernel::kernel::share::Shared;
use biquad_kernel::kernel::{self, title};
use biquad_plan::program::{Op, Program, Stmt};

use super::language::C;

pub struct Legs {
    /// The macro that is defined where they can run.
    pub guard: &'static str,
    /// The number of channels that one call takes, and the number of frames of which a block must be a
    /// multiple.
    pub channels: usize,
    pub tile: usize,
    pub all: Vec<LegView>,
}

pub enum LegView {
    Listed(fpu::Loop),
    InLanes(InLanes),
}

pub struct InLanes {
    pub title: String,
    /// The values of `at` that it takes, `at_once` at a time. Empty for code that has no `at`.
    pub places: Range<usize>,
    pub at_once: usize,
    /// The vectors that hold coefficients and state.
    pub names: Vec<String>,
    /// The row of coefficients that fills one lane of those vectors.
    pub row: String,
    pub coefficients: String,
    pub loads: String,
    pub stores: String,
    /// The index of the one section that makes further stores, and those stores.
    pub last_stores: Option<(usize, String)>,
    pub each: String,
}

/// A vector's last section starts three frames after its first.
const LEAST_TILE: usize = 4;

impl Legs {
    pub fn new(built: &Built) -> Option<Self> {
        let mut all = Vec::new();
        for leg in built.kernel.legs() {
            match leg {
                kernel::Leg::Listed(sections) => {
                    all.extend(
                        fpu::loops::<C>(built, sections)?
                            .into_iter()
                            .map(LegView::Listed),
                    );
                }
                kernel::Leg::InLanes {
                    like,
                    sections,
                    at_once,
                } => all.push(LegView::InLanes(InLanes::new(
                    built, &like, &sections, at_once,
                ))),
            }
        }
        let tile = |leg: &LegView| match leg {
            LegView::Listed(listed) => listed.tile,
            LegView::InLanes(_) => LEAST_TILE,
        };
        Some(Self {
            guard: if built.kernel.uses_lanes() {
                "BQG_HELIUM"
            } else {
                "BQG_FPU_LOOP"
            },
            channels: built.kernel.channels_in_legs(),
            tile: all.iter().map(tile).max()?,
            all,
        })
    }
}

impl LegView {
    /// Whether it is a loop of several sweeps.
    pub fn repeats(&self) -> bool {
        match self {
            Self::Listed(listed) => listed.count > 1,
            Self::InLanes(lanes) => lanes.places.len() > lanes.at_once,
        }
    }
}

impl InLanes {
    /// The section of a vector that a phase ends.
    pub fn ending(&self) -> String {
        match self.at_once - 1 {
            0 => "phase".to_owned(),
            lag => format!("(phase - {lag})"),
        }
    }

    fn new(built: &Built, like: &Shared, sections: &Range<usize>, at_once: usize) -> Self {
        let (program, all) = (&like.pass.program, &like.pass.sections);
        let (mut lane, mut names) = (program.clone(), Vec::new());
        let (mut loads, mut constants) = (Vec::new(), Vec::new());
        for stmt in &program.before {
            let Stmt::Let(var, value) = stmt else {
                continue;
            };
            names.push(program.vars[*var].name.clone());
            lane.vars[*var].name += "[lane]";
            match stmt.uses(|op| matches!(op, Op::Load(_))) {
                true => loads.push(Stmt::Set(*var, value.clone())),
                false => constants.push(Stmt::Set(*var, value.clone())),
            }
        }
        let lines = |each: &[Stmt]| {
            let only = Program {
                each: each.to_vec(),
                ..lane.clone()
            };
            // The template's `i` counts the channels of a vector.
            (PrintedProgram::within::<C>(built, &only, Body::Lanes).each)
                .replace("[channel]", "[channel + i]")
        };
        let has_last = sections.end == all.end && !like.last_stores.is_empty();
        Self {
            title: title(sections),
            places: match all.len() {
                1 => 0..0,
                _ => sections.start - all.start..sections.end - all.start,
            },
            at_once,
            names,
            row: coefficients::<C>(built, all),
            coefficients: lines(&constants),
            loads: lines(&loads),
            stores: lines(&program.after),
            last_stores: has_last.then(|| (all.len() - 1, lines(&like.last_stores))),
            each: PrintedProgram::within::<C<true>>(built, program, Body::Lanes).each,
        }
    }
}
