//! A built filter as the pieces of text that the templates put together.

use std::marker::PhantomData;

use super::comment;
use super::print::{Language, Printer, number};
use crate::built::Built;
use crate::kernel::ir::{Op, Program, Stmt, Ty};
use crate::kernel::{Helper, Kernel, self_test};
use crate::spec::Name;

pub struct View {
    pub snake: String,
    pub upper: String,
    pub camel: String,
    pub about: Vec<String>,
    pub fs: f64,
    pub channels: usize,
    /// Empty unless the spec names presets.
    pub presets: Vec<Name>,
    pub sample: &'static str,
    pub work: &'static str,
    pub word: &'static str,
    pub is_float: bool,
    pub sections: usize,
    pub row_length: usize,
    /// What the columns of `coefficients` are.
    pub columns: String,
    pub coefficients: String,
    /// The number of columns, and the rows.
    pub dc_gains: Option<(usize, String)>,
    pub fields: Vec<Field>,
    pub passes: Vec<Pass>,
    /// The passes again on packed samples, or none.
    pub pairs: Vec<Pass>,
    pub prime: Code,
    /// Samples to a turn of the block loop: on most cores, and on those with few registers.
    pub tile: [usize; 2],
    /// The same where samples are packed.
    pub pair_tile: usize,
    pub tune: Option<Tune>,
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
    pub code: Code,
}

pub struct Code {
    pub before: String,
    pub each: String,
    pub after: String,
    pub reads_input: bool,
    pub reads_words: bool,
    pub calls_helpers: bool,
}

pub struct Tune {
    pub request: &'static str,
    /// The parameter's name, which is its unit.
    pub unit: &'static str,
    pub range: [String; 2],
    pub about: &'static str,
    pub rows: usize,
    pub columns: usize,
    pub table: String,
    pub code: Code,
}

pub struct SelfTest {
    pub answer: u32,
    pub block: usize,
    pub rounds: u32,
    pub settings: usize,
    pub requests: String,
}

impl View {
    pub fn new<L: Language>(built: &Built) -> Self {
        let (spec, kernel) = (&built.spec, &built.kernel);
        // Rust's items stand one level deeper, inside an `impl`.
        let base = if L::BRACKETS[0] == '[' { 4 } else { 0 };
        let code = |program: &Program, input: &str, depth: usize| {
            let channel = if spec.channels > 1 { "[channel]" } else { "" };
            let printer = Printer::<L> {
                program,
                fields: &kernel.state.fields,
                filter: &spec.name.snake,
                channel,
                input,
                language: PhantomData,
            };
            let packs = program
                .after
                .iter()
                .any(|stmt| matches!(stmt, Stmt::StorePair(..)));
            Code {
                before: printer.lines(&program.before, base + 4),
                each: printer.lines(&program.each, base + 4 * depth),
                after: printer.lines(&program.after, base + 4),
                reads_input: program.uses(|op| *op == Op::Input),
                reads_words: program.uses(|op| matches!(op, Op::Word(_))),
                calls_helpers: packs
                    || program
                        .uses(|op| matches!(op, Op::Call(helper, _) if *helper != Helper::Product)),
            }
        };
        let (mut passes, mut pairs) = (Vec::new(), Vec::new());
        for (pass, run) in kernel.passes.iter().zip(&built.plan.runs) {
            let (first, count) = (pass.sections.start, pass.sections.len());
            let view = |program: &Program, suffix: &str, about: Vec<String>| Pass {
                name: if count > 1 {
                    format!("sections{suffix}")
                } else {
                    format!("section{}{suffix}", first + 1)
                },
                about,
                count,
                row: if count > 1 {
                    format!("at + {first}")
                } else {
                    first.to_string()
                },
                code: code(program, L::SAMPLE, 2),
            };
            passes.push(view(&pass.program, "", comment::run(built, run)));
            let about = [
                "The same on two packed samples, x0 and the next, xn. Each name lists its low half",
                "first, and `a2_a1` is negated.",
            ];
            pairs.extend(
                pass.pairs
                    .iter()
                    .map(|program| view(program, "_pairs", about.map(str::to_owned).into())),
            );
        }
        let presets: Vec<Name> = spec
            .presets
            .iter()
            .filter_map(|preset| preset.name.clone())
            .collect();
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
        let tuned = kernel.retune.as_ref().zip(built.plan.tuning.as_ref());
        let requests = tuned.map_or(Vec::new(), |(retune, tuning)| {
            self_test::requests(tuning.range, retune.request).into()
        });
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
            sample: L::ty(kernel.sample),
            work: L::ty(kernel.work),
            word: L::ty(kernel.word),
            is_float: kernel.sample.is_float(),
            sections: kernel.sections(),
            row_length: kernel.row_length,
            columns: comment::columns(built),
            coefficients,
            dc_gains: Some(kernel.dc_gains[0].len()).filter(|&columns| columns > 0).map(|columns| (columns, rows::<L>(kernel.work, &kernel.dc_gains, base + 4))),
            fields: kernel.state.fields.iter().map(field).collect(),
            passes,
            pairs,
            prime: code(&kernel.prime, "x", 1),
            tile: tile(kernel),
            pair_tile: 8,
            tune: tuned.map(|(retune, tuning)| {
                let unit = if retune.request.is_float() { "hz" } else { "millihertz" };
                Tune {
                    request: L::ty(retune.request),
                    unit,
                    about: match retune.request.is_float() {
                        true => "For each segment of the range, the factors of 1, t and t^2 in the words that vary.",
                        false => "Bezier points of the words that vary: each segment of the range shares its end rows.",
                    },
                    range: tuning.range.map(|end| number::<L>(retune.request, end)),
                    rows: retune.table.len(),
                    columns: retune.table.first().map_or(0, Vec::len),
                    table: rows::<L>(kernel.work, &retune.table, base + 4),
                    code: code(&retune.program, unit, 1),
                }
            }),
            self_test: spec.self_test.then(|| SelfTest {
                answer: self_test::answer(kernel, spec.channels, &requests),
                block: self_test::BLOCK,
                rounds: self_test::ROUNDS,
                settings: spec.presets.len().max(requests.len()),
                requests: tuned.map_or_else(String::new, |(retune, _)| row::<L>(retune.request, &requests, 0)),
            }),
        }
    }

    pub fn is_multi(&self) -> bool {
        self.channels > 1
    }

    pub fn has_presets(&self) -> bool {
        !self.presets.is_empty()
    }

    /// In C, what turns a count of frames into one of samples.
    pub fn per_frame(&self) -> String {
        if self.is_multi() {
            format!(" * {}_CHANNELS", self.upper)
        } else {
            String::new()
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
    let mut long = false;
    for pass in &kernel.passes {
        pass.program.walk(&mut |expr| long |= expr.ty == Ty::I64);
    }
    let most = match kernel.passes.len() {
        1 if !long => 8,
        ..=5 => 4,
        _ => 2,
    };
    [
        most,
        if long || kernel.sample.is_float() || kernel.passes.len() > 5 {
            1
        } else {
            2
        },
    ]
}

/// One row of a table, on further lines at `indent` where it is long.
fn row<L: Language>(ty: Ty, values: &[f64], indent: usize) -> String {
    let numbers: Vec<String> = values.iter().map(|&value| number::<L>(ty, value)).collect();
    let lines: Vec<String> = numbers.chunks(5).map(|line| line.join(", ")).collect();
    format!(
        "{}{}{}",
        L::BRACKETS[0],
        lines.join(&format!(",\n {:indent$}", "")),
        L::BRACKETS[1]
    )
}

fn rows<L: Language>(ty: Ty, table: &[Vec<f64>], indent: usize) -> String {
    table
        .iter()
        .map(|values| format!("{:indent$}{},", "", row::<L>(ty, values, indent)))
        .collect::<Vec<_>>()
        .join("\n")
}
