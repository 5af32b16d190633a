//! Prints the cascade as it runs during a glide. Each section filters a chunk of any length in a
//! buffer: first the samples for which it still glides, and then the rest.

use biquad_kernel::built::Built;
use biquad_kernel::kernel::share::{self, Shared};
use biquad_kernel::kernel::{self, Extent};
use biquad_plan::program::{Op, Program, Slot, Stmt, Ty};

use super::code::PrintedProgram;
use super::pass::{coefficients, name};
use super::print::{Body, Language, slot};

pub struct GlideView {
    /// The expression for the count that is zero while no section glides.
    pub gliding: String,
    /// Whether that count is a field of its own. With only one gliding section, it is that section's
    /// count.
    pub has_own_count: bool,
    pub chunk: usize,
    pub tile: usize,
    /// The type of the buffer's elements.
    pub carried: &'static str,
    pub functions: Vec<GlideFunction>,
    pub steps: Vec<GlideCalls>,
}

/// A function that runs one section, or several like ones, on a chunk.
pub struct GlideFunction {
    pub name: String,
    /// The name of the function that runs the same sections in tiles, at rest.
    pub of: String,
    pub about: &'static str,
    pub count: usize,
    pub coefficients: String,
    pub code: PrintedProgram,
    /// The statements that only the last of its sections runs.
    pub last_stores: String,
    /// For a function that glides: its count of remaining steps, and the stores that follow once all
    /// channels have taken their steps.
    pub left: Option<(String, String)>,
}

/// The calls for some neighbouring sections.
pub struct GlideCalls {
    pub count: usize,
    /// The name of the function for use at rest, and the argument that picks the section.
    pub resting: (String, String),
    /// The same for the function that glides, and then the section's count of remaining steps.
    pub gliding: Option<(String, String, String)>,
}

impl GlideView {
    pub fn new<L: Language>(built: &Built, glide: &kernel::Glide) -> Self {
        let kernel = &built.kernel;
        let place = |at: Slot| slot::<L>(&kernel.state.fields, "", at);
        let left = |pass: &kernel::Pass| {
            place(Slot {
                field: glide.left,
                index: pass.sections.start - glide.sections.start,
                stride: usize::from(pass.sections.len() > 1),
            })
        };
        let (mut functions, mut steps) = (Vec::new(), Vec::new());
        let moving = share::passes(kernel, &glide.passes);
        for resting in share::passes(kernel, &kernel.passes) {
            let (all, at_rest) = (
                &resting.pass.sections,
                GlideFunction::new::<L>(built, &resting, None),
            );
            let own = moving
                .iter()
                .filter(|one| all.contains(&one.pass.sections.start));
            let step = |sections: &std::ops::Range<usize>, gliding| {
                let at = match (all.len(), sections.len(), sections.start - all.start) {
                    (1, ..) => String::new(),
                    (_, 1, first) => format!("{first}, "),
                    (_, _, 0) => "at, ".to_owned(),
                    (_, _, first) => format!("at + {first}, "),
                };
                GlideCalls {
                    count: sections.len(),
                    resting: (at_rest.name.clone(), at),
                    gliding,
                }
            };
            steps.extend((!glide.sections.contains(&all.start)).then(|| step(all, None)));
            for shared in own {
                let function = GlideFunction::new::<L>(built, shared, Some(left(&shared.pass)));
                let at = if function.count > 1 { "at, " } else { "" };
                let call = (function.name.clone(), at.to_owned(), left(&shared.pass));
                steps.push(step(&shared.pass.sections, Some(call)));
                functions.push(function);
            }
            // A filter with several outputs takes one sample at a time, so at rest it uses its usual
            // function.
            functions.extend((kernel.outputs == 0).then_some(at_rest));
        }
        Self {
            gliding: place(glide.gliding),
            has_own_count: glide.gliding.field != glide.left,
            chunk: kernel::Glide::CHUNK,
            // The last sample of a glide already runs at rest, so a glide of one chunk never fills a
            // tile.
            tile: match built.spec.longest_glide() > kernel::Glide::CHUNK as f64 {
                true => kernel.gliding_tile(),
                false => 1,
            },
            carried: L::ty(carried(built)),
            functions,
            steps,
        }
    }
}

fn carried(built: &Built) -> Ty {
    match built.kernel.passed {
        Ty::I16 => Ty::I32,
        passed => passed,
    }
}

impl GlideFunction {
    fn new<L: Language>(built: &Built, shared: &Shared, left: Option<String>) -> Self {
        let (kernel, sections) = (&built.kernel, &shared.pass.sections);
        let mut program = shared.pass.program.clone();
        let is_shared = |stmt: &Stmt| matches!(stmt, Stmt::Store(slot, _) if kernel.state.fields[slot.field].extent != Extent::Channel);
        let mut last: Vec<Stmt>;
        (last, program.after) = program.after.into_iter().partition(is_shared);
        if built.spec.channels == 1 {
            program.after.append(&mut last);
        }
        let lines = |each: &[Stmt]| {
            let only = Program {
                each: each.to_vec(),
                ..program.clone()
            };
            PrintedProgram::within::<L>(built, &only, Body::Chunk).each
        };
        let (last_stores, once) = (lines(&shared.last_stores), lines(&last));
        let code = match kernel.outputs {
            0 => PrintedProgram::within::<L>(built, &widened(program, carried(built)), Body::Chunk),
            _ => PrintedProgram::of_outputs::<L>(built, &program),
        };
        let (end, about) = match left {
            Some(_) => (
                "gliding",
                "with coefficients that take a step before each sample",
            ),
            None => ("resting", "for any number of samples"),
        };
        Self {
            name: format!("{}_{end}", name(sections)),
            of: name(sections),
            about,
            count: sections.len(),
            coefficients: coefficients::<L>(built, sections),
            code,
            last_stores,
            left: left.map(|left| (left, once)),
        }
    }
}

/// Casts the program's output to the type of the buffer.
fn widened(mut program: Program, ty: Ty) -> Program {
    for stmt in &mut program.each {
        if let Stmt::Output(value) = stmt {
            *value = match &value.op {
                Op::Cast(inner) if inner.ty == ty => (**inner).clone(),
                _ => value.clone().cast(ty),
            };
        }
    }
    program
}
