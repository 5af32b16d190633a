//! A built filter as the pieces of text that the templates put together.

use std::marker::PhantomData;

use super::print::{Body, Language, Printer, index, number};
use super::tune::Tune;
use super::{comment, fpu};
use crate::built::Built;
use crate::kernel::{Kernel, self_test};
use crate::plan::Run;
use crate::program::{Helper, Op, Program, Stmt, Ty};
use crate::spec::{Format, Name};

pub struct View {
    pub snake: String,
    pub upper: String,
    pub camel: String,
    pub about: Vec<String>,
    pub fs: f64,
    pub channels: usize,
    /// Empty unless the spec names presets.
    pub presets: Vec<Name>,
    /// Empty unless the filter is a `state_variable`.
    pub outputs: Vec<Name>,
    pub sample: &'static str,
    pub work: &'static str,
    pub passed: &'static str,
    pub word: &'static str,
    pub is_float: bool,
    pub sections: usize,
    pub row_length: usize,
    /// What the columns of `coefficients` are.
    pub columns: Vec<String>,
    pub coefficients: String,
    /// The number of columns, and the rows.
    pub dc_gains: Option<(usize, String)>,
    pub fields: Vec<Field>,
    pub passes: Vec<Pass>,
    pub sweeps: bool,
    /// Whether a channel's whole state can stay in the FPU's registers for a block.
    pub copies: bool,
    /// In C, what turns a count of frames into one of samples.
    pub stride: String,
    pub prime: Code,
    /// If there are any, `prime` calls these instead.
    pub settles: Vec<Pass>,
    /// Samples to a turn of the block loop: on most cores, and on those with few registers.
    pub tile: [usize; 2],
    pub tune: Option<Tune>,
    /// In Rust only.
    pub fpu: Vec<fpu::Loop>,
    pub self_test: Option<SelfTest>,
}

pub struct Field {
    pub name: &'static str,
    pub about: &'static str,
    pub ty: &'static str,
    pub zero: String,
    pub length: usize,
}

pub struct Pass {
    pub name: String,
    pub about: Vec<String>,
    /// More than one if the pass is called in a loop.
    pub count: usize,
    /// The index of its row of coefficients.
    pub row: String,
    /// If it is tuned: its flag, and the index of its row of words.
    pub tuned: Option<(usize, String)>,
    pub code: Code,
    pub pairs: Option<Code>,
    pub sweep16: Option<Sweep16>,
    /// The variables that hold an f32 product.
    pub products: Vec<String>,
}

/// The arguments of the helper that runs a whole 16-bit section on Cortex-M0.
pub struct Sweep16 {
    /// Where its past starts in the delay line.
    pub past: String,
    /// Those that must be constants.
    pub constants: String,
}

impl Sweep16 {
    /// An instruction can step a pointer by 255 bytes.
    const MOST_CHANNELS: usize = 127;

    fn new(built: &Built, pass: &crate::kernel::Pass) -> Option<Self> {
        let is_in_reach =
            built.kernel.word == Ty::I16 && built.spec.channels <= Self::MOST_CHANNELS;
        let exact = pass.exact.as_ref().filter(|_| is_in_reach)?;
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

pub struct Code {
    pub before: String,
    pub each: String,
    pub lone: String,
    pub after: String,
    pub has_output: bool,
    pub reads_input: bool,
    pub reads_words: bool,
    pub calls_helpers: bool,
}

/// See [`Language::access`].
type Access = (String, Vec<[String; 2]>, usize);

fn access<L: Language>(body: Body, stride: &str) -> Access {
    let (input, output, depth) = L::access(body, stride);
    (input, vec![output], depth)
}

impl Code {
    /// The whole body of a function.
    pub fn plain<L: Language>(
        built: &Built,
        program: &Program,
        input: &str,
        outputs: Vec<[String; 2]>,
    ) -> Self {
        Self::new::<L>(built, program, (input.to_owned(), outputs, 1), "")
    }

    fn new<L: Language>(built: &Built, program: &Program, each: Access, stride: &str) -> Self {
        let lines = |stmts: &[Stmt], (input, outputs, depth): Access| {
            let printer = Printer::<L> {
                program,
                fields: &built.kernel.state.fields,
                filter: &built.spec.name.snake,
                channel: if built.spec.channels > 1 {
                    "[channel]"
                } else {
                    ""
                },
                work: built.kernel.work,
                suits_8_bits: built.spec.format == Format::Q15 && !program.after.is_empty(),
                stride,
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
            lone: lines(&program.lone, access::<L>(Body::Lone, stride)),
            after: lines(&program.after, outside()),
            has_output: program
                .each
                .iter()
                .any(|stmt| matches!(stmt, Stmt::Output(_))),
            reads_input: program.uses(|op| *op == Op::Input),
            reads_words: program.uses(|op| matches!(op, Op::Word(_))),
            calls_helpers: program
                .uses(|op| matches!(op, Op::Call(helper, _) if *helper != Helper::Product)),
        }
    }
}

pub struct SelfTest {
    pub answer: u32,
    pub block: usize,
    pub rounds: u32,
    pub settings: usize,
}

impl View {
    pub fn new<L: Language>(built: &Built) -> Self {
        let (spec, kernel) = (&built.spec, &built.kernel);
        let base = 4 * L::DEPTH;
        let stride = if spec.channels > 1 {
            format!(" * {}_CHANNELS", spec.name.upper)
        } else {
            String::new()
        };
        let code = |program: &Program, each: Access| Code::new::<L>(built, program, each, &stride);
        let names: Vec<Name> = spec
            .presets
            .iter()
            .filter_map(|preset| preset.name.clone())
            .collect();
        let pass = |(pass, run): (&crate::kernel::Pass, &Run)| {
            let (first, count) = (pass.sections.start, pass.sections.len());
            let row = |first: usize| match (count, first) {
                (1, _) => first.to_string(),
                (_, 0) => "at".to_owned(),
                _ => format!("at + {first}"),
            };
            let body = if kernel.sweeps {
                Body::Sweep
            } else {
                Body::Tile
            };
            let mut program = pass.program.clone();
            let products = match L::NAMES_PRODUCTS && pass.sections.end == kernel.sections() {
                true => program.name_products(),
                false => Vec::new(),
            };
            Pass {
                name: if count > 1 {
                    "sections".to_owned()
                } else {
                    format!("section{}", first + 1)
                },
                about: comment::run(built, run),
                count,
                row: row(first),
                tuned: (kernel.retune.as_ref()).and_then(|retune| {
                    let own = first.checked_sub(retune.first)?;
                    Some((retune.flags[own], row(own)))
                }),
                code: match spec.outputs.len() {
                    0 => code(&program, access::<L>(body, &stride)),
                    _ => {
                        let outputs = names
                            .iter()
                            .map(|name| L::output(&name.snake, L::ty(kernel.sample), false));
                        Code::plain::<L>(built, &program, "x", outputs.collect())
                    }
                },
                products,
                pairs: (pass.exact.as_ref())
                    .map(|exact| code(&exact.pairs, access::<L>(Body::Pairs, &stride))),
                sweep16: Sweep16::new(built, pass),
            }
        };
        let passes: Vec<Pass> = kernel
            .passes
            .iter()
            .zip(&built.plan.runs)
            .map(pass)
            .collect();
        let settle = |(settle, pass): (&crate::kernel::Pass, &Pass)| Pass {
            name: format!("{}_settle", pass.name),
            about: Vec::new(),
            count: pass.count,
            row: pass.row.clone(),
            tuned: pass.tuned.clone(),
            code: code(&settle.program, access::<L>(Body::Settle, &stride)),
            pairs: None,
            sweep16: None,
            products: Vec::new(),
        };
        let (presets, outputs) = match spec.has_presets() {
            true => (names, Vec::new()),
            false => (Vec::new(), names),
        };
        let level = L::output("level", L::ty(kernel.passed), kernel.prime.passes.len() > 1);
        let mut coefficients = rows::<L>(kernel.word, &kernel.coefficients[0], base + 4);
        if !presets.is_empty() {
            let [open, close] = L::BRACKETS;
            let pad = " ".repeat(base + 4);
            let preset = |(name, table): (&Name, &Vec<Vec<f64>>)| {
                format!(
                    "{pad}{open} {}\n{}\n{pad}{close},",
                    L::comment(&name.snake),
                    rows::<L>(kernel.word, table, base + 8)
                )
            };
            coefficients = presets
                .iter()
                .zip(&kernel.coefficients)
                .map(preset)
                .collect::<Vec<_>>()
                .join("\n");
        }
        let field = |field: &crate::kernel::Field| Field {
            name: field.name,
            about: field.about,
            ty: L::ty(field.ty),
            zero: number::<L>(field.ty, 0.0),
            length: field.length,
        };
        Self {
            snake: spec.name.snake.clone(),
            upper: spec.name.upper.clone(),
            camel: spec.name.camel.clone(),
            about: comment::filter(built),
            fs: spec.presets[0].fs,
            channels: spec.channels,
            presets,
            outputs,
            sample: L::ty(kernel.sample),
            work: L::ty(kernel.work),
            passed: L::ty(kernel.passed),
            word: L::ty(kernel.word),
            is_float: kernel.sample.is_float(),
            sections: kernel.sections(),
            row_length: kernel.row_length,
            columns: comment::columns(built),
            coefficients,
            dc_gains: Some(kernel.prime.gains[0].len())
                .filter(|&columns| columns > 0)
                .map(|columns| {
                    (
                        columns,
                        rows::<L>(kernel.work, &kernel.prime.gains, base + 4),
                    )
                }),
            fields: kernel.state.fields.iter().map(field).collect(),
            settles: kernel
                .prime
                .passes
                .iter()
                .zip(&passes[passes.len() - kernel.prime.passes.len()..])
                .map(settle)
                .collect(),
            passes,
            sweeps: kernel.sweeps,
            copies: kernel.sample.is_float()
                && kernel.retune.is_none()
                && kernel
                    .state
                    .fields
                    .iter()
                    .map(|field| field.length)
                    .sum::<usize>()
                    <= 16,
            stride: stride.clone(),
            prime: Code::plain::<L>(built, &kernel.prime.program, "x", vec![level]),
            tile: tile(kernel),
            fpu: Vec::new(),
            tune: kernel
                .retune
                .as_ref()
                .map(|retune| Tune::new::<L>(built, retune)),
            self_test: spec.self_test.then(|| SelfTest {
                answer: self_test::answer(kernel, spec.channels),
                block: self_test::BLOCK,
                rounds: self_test::ROUNDS,
                settings: self_test::settings(kernel),
            }),
        }
    }

    pub fn is_multi(&self) -> bool {
        self.channels > 1
    }

    /// Rust has two registers fewer on Cortex-M0, so it gains by loading a short q15 cascade's state
    /// half as often.
    pub fn narrow_tile_in_rust(&self) -> usize {
        let gains = self.sample == "i16" && self.passed == "i32" && self.sections <= 5;
        if gains { 2 } else { self.tile[1] }
    }

    /// A tile that each of the FPU's loops divides.
    pub fn fpu_tile(&self) -> usize {
        self.fpu.iter().map(|part| part.tile).max().unwrap_or(1)
    }

    pub fn has_short_state(&self) -> bool {
        self.fields.iter().any(|field| field.ty == "int16_t")
    }

    pub fn has_presets(&self) -> bool {
        !self.presets.is_empty()
    }

    /// In C, the head of a loop over tiles. It ends at `last`, since one more step would take a
    /// later channel's pointers beyond the buffer.
    pub fn tiles(&self) -> String {
        let (sample, stride) = (self.sample, &self.stride);
        format!(
            "for (const {sample} *last = in + (n - tile){stride};; in += tile{stride}, out += tile{stride}) {{"
        )
    }

    /// In C, the words in use for a pass.
    pub fn c_words(&self, Pass { row, tuned, .. }: &Pass) -> String {
        let preset = if self.has_presets() {
            "[s->preset]"
        } else {
            ""
        };
        let stored = format!("{}_coefficients{preset}[{row}]", self.snake);
        match tuned {
            Some((flag, own)) => format!("s->tuned[{flag}] ? s->words[{own}] : {stored}"),
            None => stored,
        }
    }

    /// The same in Rust.
    pub fn rust_words(&self, Pass { row, tuned, .. }: &Pass) -> String {
        let preset = if self.has_presets() {
            "[self.preset as usize]"
        } else {
            ""
        };
        let stored = format!("&Self::COEFFICIENTS{preset}[{row}]");
        match tuned {
            Some((flag, own)) => {
                format!("if self.tuned[{flag}] != 0 {{ &self.words[{own}] }} else {{ {stored} }}")
            }
            None => stored,
        }
    }

    /// What `reset` restores besides the state.
    pub fn at_rest(&self) -> &'static str {
        match (self.has_presets(), self.tune.is_some()) {
            (true, true) => ", with its first preset and the spec's values",
            (true, false) => ", with its first preset",
            (false, true) => ", with the spec's values",
            (false, false) => "",
        }
    }

    /// `text` if the filter has several channels.
    pub fn multi<'a>(&self, text: &'a str) -> &'a str {
        if self.is_multi() { text } else { "" }
    }
}

/// Unrolling pays by rotating the state through names, and by loading coefficients less often. It
/// is held back where one sample is already much code.
fn tile(kernel: &Kernel) -> [usize; 2] {
    // Roughly the instructions for one sample: with hardware for every product, and without.
    let (mut fast, mut narrow) = (0, 0);
    for pass in &kernel.passes {
        pass.program.walk(&mut |expr| {
            let cost = match expr.op {
                Op::Call(Helper::MulShort | Helper::MacShort, _) => (2, 5),
                Op::Call(Helper::MulUpper | Helper::MacUpper, _) => (2, 14),
                Op::Call(Helper::MulHigh | Helper::MacHigh, _) => (2, 48),
                Op::Call(Helper::MulLong | Helper::MacLong, _) => (2, 64),
                Op::Call(Helper::Product, _) => (2, 640),
                _ => (0, 0),
            };
            (fast, narrow) = (fast + cost.0, narrow + cost.1);
        });
    }
    let fitting = |cost: usize, budget: usize| 1 << (budget / cost.max(1)).clamp(1, 8).ilog2();
    match kernel.sweeps {
        true if kernel.passes.iter().any(|pass| pass.exact.is_some()) => {
            [fitting(fast, 400).max(2), 4]
        }
        true => [fitting(fast, 400).max(2), fitting(narrow, 600)],
        false => [
            fitting(fast, 400).clamp(2, if kernel.sample.is_float() { 8 } else { 4 }),
            1,
        ],
    }
}

/// One row of a table, on further lines at `indent` where it is long.
pub fn row<L: Language>(ty: Ty, values: &[f64], indent: usize) -> String {
    let numbers: Vec<String> = values.iter().map(|&value| number::<L>(ty, value)).collect();
    let lines: Vec<String> = numbers.chunks(5).map(|line| line.join(", ")).collect();
    format!(
        "{}{}{}",
        L::BRACKETS[0],
        lines.join(&format!(",\n {:indent$}", "")),
        L::BRACKETS[1]
    )
}

pub fn rows<L: Language>(ty: Ty, table: &[Vec<f64>], indent: usize) -> String {
    table
        .iter()
        .map(|values| format!("{:indent$}{},", "", row::<L>(ty, values, indent)))
        .collect::<Vec<_>>()
        .join("\n")
}
