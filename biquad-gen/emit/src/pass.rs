//! Prints the function that runs one section, or several like ones.

use std::ops::Range;

use biquad_kernel::built::Built;
use biquad_kernel::kernel::{self, share::Shared};
use biquad_model::cores::Feature;
use biquad_plan::program::{Stmt, Ty};

use super::code::PrintedProgram;
use super::print::{Body, Language, index};
use super::{comment, late};

pub struct PassView {
    pub name: String,
    pub about: Vec<String>,
    /// The number of its sections. With more than one, it is called in a loop.
    pub count: usize,
    /// The expression for its row of coefficients.
    pub coefficients: String,
    pub code: PrintedProgram,
    /// The statements that only the last of its sections runs.
    pub last_stores: String,
    /// How many times each output is doubled during the next sample, if it is saturated that way.
    pub doublings: Option<u32>,
    pub pairs: Option<PrintedProgram>,
    pub sweep16: Option<Sweep16>,
    /// Whether `code` is for a single sample.
    pub is_lone: bool,
    /// The variables that hold an f32 product, if the language must keep them from their sums.
    pub products: Vec<String>,
}

impl PassView {
    pub fn new<L: Language>(built: &Built, Shared { pass, last_stores }: &Shared) -> Self {
        let kernel = &built.kernel;
        let mut program = pass.program.clone();
        let target = built.spec.target;
        let is_last = pass.sections.end == kernel.sections();
        let products = match L::NAMES_PRODUCTS && is_last && target.has(Feature::Vfp) {
            true => program.name_products(),
            false => Vec::new(),
        };
        let body = match (kernel.sweeps, kernel.is_tiled() || L::ALWAYS_HAS_TILES) {
            (true, true) => Body::Sweep,
            (true, false) => Body::Loop,
            (false, true) => Body::Tile,
            (false, false) => Body::Settle,
        };
        let late = late::doubling(built, &program).filter(|_| kernel.outputs == 0);
        let sweep16 = Sweep16::new(built, pass);
        // With a named core, C has no other path, and the assembly helper takes every block. So only
        // single samples need this function.
        let is_lone = sweep16.is_some() && target.core().is_some() && !L::ALWAYS_HAS_TILES;
        let code = match (kernel.outputs, &late) {
            _ if is_lone => {
                PrintedProgram::within::<L>(built, &program.for_one_sample(), Body::Lone)
            }
            (0, Some((late, _))) => PrintedProgram::within::<L>(built, late, Body::LateSweep),
            (0, None) => PrintedProgram::within::<L>(built, &program, body),
            _ => PrintedProgram::of_outputs::<L>(built, &program),
        };
        program.each.clone_from(last_stores);
        let pairs = pass.exact.as_ref().filter(|_| target.has(Feature::Dsp));
        let pairs = pairs.map(|exact| &exact.pairs);
        Self {
            name: name(&pass.sections),
            about: comment::sections(built, &pass.sections),
            count: pass.sections.len(),
            coefficients: coefficients::<L>(built, &pass.sections),
            code,
            last_stores: PrintedProgram::within::<L>(built, &program, Body::Tile).each,
            doublings: late.map(|(_, count)| count),
            pairs: pairs.map(|pairs| PrintedProgram::within::<L>(built, pairs, Body::Pairs)),
            sweep16,
            is_lone,
            products,
        }
    }

    /// A function that `prime` calls to put these sections in their steady state.
    pub fn settle<L: Language>(built: &Built, pass: &kernel::Pass) -> Self {
        Self {
            name: format!("{}_settle", name(&pass.sections)),
            about: Vec::new(),
            count: pass.sections.len(),
            coefficients: coefficients::<L>(built, &pass.sections),
            code: PrintedProgram::within::<L>(built, &pass.program, Body::Settle),
            last_stores: String::new(),
            doublings: None,
            pairs: None,
            sweep16: None,
            is_lone: false,
            products: Vec::new(),
        }
    }
}

pub fn name(sections: &Range<usize>) -> String {
    match sections.len() {
        1 => format!("section{}", sections.end),
        _ => format!("section{}_to_{}", sections.start + 1, sections.end),
    }
}

/// The expression for the coefficients in use: of one section, or of section `at` among several.
pub fn coefficients<L: Language>(built: &Built, sections: &Range<usize>) -> String {
    let row = |first: usize| match (sections.len(), first) {
        (1, _) => first.to_string(),
        (_, 0) => "at".to_owned(),
        _ => format!("at + {first}"),
    };
    let filter = &built.spec;
    // Sections that are alike in all presets read the first preset's row, so that the compiler sees
    // constants.
    let preset = match sections.end > built.kernel.first_switched {
        true => format!("[{}]", L::PRESET),
        false if filter.has_presets() => "[0]".to_owned(),
        false => String::new(),
    };
    let stored = L::stored_coefficients(
        &filter.name.snake,
        &format!("{preset}[{}]", row(sections.start)),
    );
    match &built.kernel.retune {
        Some(retune) if sections.start >= retune.first => {
            L::tuned_coefficients(&row(sections.start - retune.first), &stored)
        }
        _ => stored,
    }
}

/// The arguments of the helper that runs a whole 16-bit section on Cortex-M0.
pub struct Sweep16 {
    /// The index at which its past values start in the delay line.
    pub past: String,
    /// The arguments that must be compile-time constants.
    pub constants: String,
}

impl Sweep16 {
    /// One Thumb-1 instruction can advance a pointer by at most 255 bytes, which must cover a frame.
    const MOST_CHANNELS: usize = 127;

    fn new(built: &Built, pass: &kernel::Pass) -> Option<Self> {
        let is_in_reach =
            built.kernel.coefficient_type == Ty::I16 && built.spec.channels <= Self::MOST_CHANNELS;
        let applies = is_in_reach && built.spec.target.has(Feature::Thumb1);
        let exact = pass.exact.as_ref().filter(|_| applies)?;
        let Some(&Stmt::StorePair(inputs, _)) = exact.pairs.after.first() else {
            return None;
        };
        let keeps_outputs = exact.pairs.after.len() > 1;
        Some(Self {
            past: index(inputs),
            constants: format!(
                "{}, {}, {}, {keeps_outputs}",
                exact.frac, exact.in_halves, exact.double_zero
            ),
        })
    }
}
