//! The cascade as it runs while it glides. Each section takes a chunk of any length from a buffer:
//! first the samples for which it glides, and then the rest.

use biquad_kernel::built::Built;
use biquad_kernel::kernel::share::{self, Shared};
use biquad_kernel::kernel::{self, Extent};
use biquad_plan::program::{Op, Program, Slot, Stmt, Ty};

use super::code::Code;
use super::pass::{name, words};
use super::print::{Body, Language, slot};

pub struct Glide {
    /// The count that is zero if no section glides.
    pub gliding: String,
    /// Whether that is apart from each section's count.
    pub has_own_count: bool,
    pub chunk: usize,
    pub tile: usize,
    /// The type of the buffer.
    pub carried: &'static str,
    pub functions: Vec<Function>,
    pub steps: Vec<Step>,
}

/// Runs a section, or one of a row of like ones.
pub struct Function {
    pub name: String,
    /// The function that runs the same sections in tiles.
    pub of: String,
    pub about: &'static str,
    pub count: usize,
    pub words: String,
    pub code: Code,
    /// What only its last section stores.
    pub last_stores: String,
    /// If it glides: its count of steps, and what is stored once all channels have taken them.
    pub left: Option<(String, String)>,
}

/// The calls for some neighbouring sections.
pub struct Step {
    pub count: usize,
    /// Functions, and what picks the section among their arguments.
    pub resting: (String, String),
    /// The last is the section's count of steps.
    pub gliding: Option<(String, String, String)>,
}

impl Glide {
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
                Function::new::<L>(built, &resting, None),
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
                Step {
                    count: sections.len(),
                    resting: (at_rest.name.clone(), at),
                    gliding,
                }
            };
            steps.extend((!glide.sections.contains(&all.start)).then(|| step(all, None)));
            for shared in own {
                let function = Function::new::<L>(built, shared, Some(left(&shared.pass)));
                let at = if function.count > 1 { "at, " } else { "" };
                let call = (function.name.clone(), at.to_owned(), left(&shared.pass));
                steps.push(step(&shared.pass.sections, Some(call)));
                functions.push(function);
            }
            // A filter with several outputs takes one sample at a time, at rest as ever.
            functions.extend((kernel.outputs == 0).then_some(at_rest));
        }
        Self {
            gliding: place(glide.gliding),
            has_own_count: glide.gliding.field != glide.left,
            chunk: kernel::Glide::CHUNK,
            // The last sample of a glide is at rest.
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

impl Function {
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
            Code::within::<L>(built, &only, Body::Chunk).each
        };
        let (last_stores, once) = (lines(&shared.last_stores), lines(&last));
        let code = match kernel.outputs {
            0 => Code::within::<L>(built, &widened(program, carried(built)), Body::Chunk),
            _ => Code::of_outputs::<L>(built, &program),
        };
        let (end, about) = match left {
            Some(_) => ("gliding", "with words that take a step before each sample"),
            None => ("resting", "for any number of samples"),
        };
        Self {
            name: format!("{}_{end}", name(sections)),
            of: name(sections),
            about,
            count: sections.len(),
            words: words::<L>(built, sections),
            code,
            last_stores,
            left: left.map(|left| (left, once)),
        }
    }
}

/// With an output of the buffer's type.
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
