//! Prints one program as the pieces of text that make up a function.

use std::marker::PhantomData;

use biquad_kernel::built::Built;
use biquad_model::cores::Feature;
use biquad_model::filter::Format;
use biquad_plan::program::{Helper, Op, Program, Stmt};

use super::print::{Body, Language, Printer};

pub struct PrintedProgram {
    pub before: String,
    pub each: String,
    pub lone: String,
    pub after: String,
    pub has_output: bool,
    pub reads_input: bool,
    pub reads_coefficients: bool,
    pub calls_helpers: bool,
}

/// How a function reads its input and writes its outputs, and how far it is indented. See
/// [`Language::access`].
type Access = (String, Vec<[String; 2]>, usize);

fn access<L: Language>(built: &Built, body: Body) -> Access {
    let (input, output, depth) = L::access(body, &stride(built));
    let late = matches!(body, Body::LateSweep).then(|| L::last_output(&stride(built)));
    (input, late.into_iter().chain([output]).collect(), depth)
}

/// Removes every [`Helper::Hold`]. To hold a value in a register pays only in a loop over tiles.
fn unheld(program: &Program) -> Program {
    let mut program = program.clone();
    program.rewrite(&mut |expr| {
        if let Op::Call(Helper::Hold, held) = &expr.op {
            *expr = held[0].clone();
        }
    });
    program
}

impl PrintedProgram {
    /// Prints the whole body of a function.
    pub fn plain<L: Language>(
        built: &Built,
        program: &Program,
        input: &str,
        outputs: Vec<[String; 2]>,
    ) -> Self {
        Self::new::<L>(built, &unheld(program), (input.to_owned(), outputs, 1))
    }

    /// Prints the body of the function that filters one sample, for a filter with several outputs.
    pub fn of_outputs<L: Language>(built: &Built, program: &Program) -> Self {
        let names = built.spec.outputs.iter().flat_map(|output| &output.name);
        let outputs = names.map(|name| L::output(&name.snake, L::ty(built.kernel.sample), false));
        Self::plain::<L>(built, program, "x", outputs.collect())
    }

    /// Prints a program for one of the loops that the templates provide.
    pub fn within<L: Language>(built: &Built, program: &Program, body: Body) -> Self {
        let access = access::<L>(built, body);
        let is_once = matches!(body, Body::Settle | Body::Chunk | Body::Loop | Body::Lone);
        // A coefficient is held so that the compiler does not fold it into each use. C needs that only
        // on Thumb-1, and Rust needs it everywhere.
        let holds = L::ALWAYS_HAS_TILES || built.spec.target.has(Feature::Thumb1);
        match holds && !is_once {
            true => Self::new::<L>(built, program, access),
            false => Self::new::<L>(built, &unheld(program), access),
        }
    }

    fn new<L: Language>(built: &Built, program: &Program, each: Access) -> Self {
        let lines = |stmts: &[Stmt], (input, outputs, depth): Access| {
            let printer = Printer::<L> {
                program,
                fields: &built.kernel.state.fields,
                filter: &built.spec,
                channel: if built.spec.channels > 1 {
                    "[channel]"
                } else {
                    ""
                },
                work: built.kernel.work,
                suits_8_bits: built.spec.target.has(Feature::EightBits)
                    && built.spec.format == Format::Q15
                    && !program.after.is_empty(),
                stride: &stride(built),
                input: &input,
                outputs: &outputs,
                turn: Default::default(),
                language: PhantomData,
            };
            printer.lines(stmts, 4 * (L::DEPTH + depth))
        };
        let outside = || (String::new(), Default::default(), 1);
        Self {
            before: lines(&program.before, outside()),
            each: lines(&program.each, each),
            lone: lines(&program.lone, access::<L>(built, Body::Lone)),
            after: lines(&program.after, outside()),
            has_output: program
                .each
                .iter()
                .any(|stmt| matches!(stmt, Stmt::Output(_))),
            reads_input: program.uses(|op| *op == Op::Input),
            reads_coefficients: program.uses(|op| matches!(op, Op::Coefficient(_))),
            calls_helpers: program
                .uses(|op| matches!(op, Op::Call(helper, _) if !helper.is_operator())),
        }
    }
}

/// In C, the multiplication that turns a count of frames into a count of samples.
pub fn stride(built: &Built) -> String {
    match built.spec.channels {
        1 => String::new(),
        _ => format!(" * {}_CHANNELS", built.spec.name.upper),
    }
}
