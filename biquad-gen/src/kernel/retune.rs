//! `set_f0`: finds the segment of the tuning table, and interpolates each word within it.

use super::fixed::WORD_NAMES;
use super::float::word_names;
use super::ir::{Expr, Op, Program, Stmt, Sum, Ty, combination, plus};
use super::{Helper, Retune};
use crate::plan::{Entry, FixedRecipe, FloatRecipe, Plan, Recipe, Tuning};

/// Fraction bits of the position within a segment, and of the weights.
const FRAC: u32 = 30;

struct Builder<'a> {
    program: Program,
    tuning: &'a Tuning,
    word: Ty,
    row_length: usize,
    /// Fixed point: the weights of the segment's three rows. Floats: the position alone.
    weights: Vec<Expr>,
}

pub fn program(plan: &Plan, tuning: &Tuning, word: Ty, row_length: usize) -> Retune {
    let mut program = Program::default();
    let request = if word.is_float() { word } else { Ty::U32 };
    let [low, high] = tuning.range.map(|end| Expr::constant(request, end));
    let offset = program.bind(
        "offset",
        Helper::Clamp.call([Expr::new(request, Op::Input), low.clone(), high]) - low,
    );
    let weights = match word.is_float() {
        true => locate_float(&mut program, tuning, offset),
        false => locate_fixed(&mut program, tuning, offset),
    };
    let mut builder = Builder {
        program,
        tuning,
        word,
        row_length,
        weights,
    };
    for run in &plan.runs {
        for section in run.sections.clone() {
            let several = tuning.entries.len() > 1;
            builder.program.each.push(Stmt::Break(if several {
                format!("Section {}", section + 1)
            } else {
                String::new()
            }));
            let suffix = if several {
                format!("_{}", section + 1)
            } else {
                String::new()
            };
            match &run.recipe {
                Recipe::Fixed(recipe) => builder.fixed(recipe, section, &suffix),
                Recipe::Float(recipe) => builder.float(recipe, section, &suffix),
            }
        }
    }
    let program = builder.program.pruned();
    Retune {
        program,
        request,
        table: tuning.table.clone(),
    }
}

/// Points at the rows of `segment`, held to the table so that compilers can see that it is.
fn look_up(program: &mut Program, tuning: &Tuning, segment: Expr, rows: i64) {
    if tuning.table.is_empty() {
        return;
    }
    let [first, last] = [0, tuning.segments as i64 - 1].map(|end| Expr::int(Ty::U32, end));
    let segment = program.bind("segment", segment);
    let held = Helper::Clamp.call([segment, first, last]).cast(Ty::Index);
    program.each.push(Stmt::Rows(
        Expr::int(Ty::Index, rows) * held,
        tuning.table[0].len(),
    ));
}

/// How far the whole range takes `position`: through all segments if there is one octave, and
/// otherwise from 1 to 2^octaves.
fn travel(tuning: &Tuning) -> i64 {
    match tuning.octaves {
        1 => tuning.segments as i64,
        octaves => (1 << octaves) - 1,
    }
}

fn per_octave(tuning: &Tuning) -> i64 {
    tuning.segments as i64 / i64::from(tuning.octaves)
}

fn locate_float(program: &mut Program, tuning: &Tuning, offset: Expr) -> Vec<Expr> {
    let ty = offset.ty;
    let scale = travel(tuning) as f64 / (tuning.range[1] - tuning.range[0]);
    // Rounded well down, so that the position stays inside the last segment.
    let scale = match ty {
        Ty::F32 => f64::from((scale as f32).next_down().next_down().next_down()),
        _ => scale.next_down().next_down().next_down().next_down(),
    };
    let mut position = offset * Expr::constant(ty, scale);
    let mut earlier = None;
    if tuning.octaves > 1 {
        let grown = program.bind("grown", position + Expr::constant(ty, 1.0));
        let octave = program.bind("octave", Helper::Log2.call([grown.clone().cast(Ty::U32)]));
        // Brings every octave up to the last one, which runs from `top` to twice that.
        let top = 1 << (tuning.octaves - 1);
        let factor = Expr::int(Ty::U32, top)
            .shifted_down(octave.clone())
            .cast(ty);
        let within = program.bind("within", grown * factor - Expr::constant(ty, top as f64));
        position = match per_octave(tuning) as f64 / top as f64 {
            1.0 => within,
            factor => within * Expr::constant(ty, factor),
        };
        earlier = Some(plus(None, per_octave(tuning), octave));
    }
    let position = program.bind("position", position);
    let whole = program.bind("whole", position.clone().cast(Ty::U32));
    let t = program.bind("t", position - whole.clone().cast(ty));
    look_up(program, tuning, plus(earlier, 1, whole), 3);
    vec![t]
}

fn locate_fixed(program: &mut Program, tuning: &Tuning, offset: Expr) -> Vec<Expr> {
    let span = (tuning.range[1] - tuning.range[0]) as u32;
    let up = span.leading_zeros() - 1;
    // The offset, scaled to run from zero to just under `travel` with `frac` fraction bits.
    let scaled = |frac: u32| {
        let down = FRAC + 30 - frac - (travel(tuning) as u64 + 1).next_power_of_two().ilog2();
        let scale = ((travel(tuning) << (frac + down)) - 1) / i64::from(span << up);
        Helper::MulLong.call([
            Expr::int(Ty::I32, scale),
            offset.clone().cast(Ty::I32).shifted_up(up),
        ]) >> down
    };
    let position = if tuning.octaves > 1 {
        let frac = 31 - tuning.octaves;
        let grown = program.bind(
            "grown",
            scaled(frac).cast(Ty::U32) + Expr::int(Ty::U32, 1 << frac),
        );
        let octave = program.bind("octave", Helper::Log2.call([grown.clone() >> frac]));
        let within = grown.shifted_down(octave.clone()).low_bits(frac);
        let octaves = program.bind("octaves", (octave.shifted_up(frac) + within).cast(Ty::I32));
        Helper::MulLong.call([
            Expr::int(Ty::I32, per_octave(tuning) << (FRAC - frac)),
            octaves,
        ])
    } else {
        scaled(FRAC)
    };
    let position = program.bind("position", position);
    look_up(program, tuning, (position.clone() >> FRAC).cast(Ty::U32), 2);
    program.each.push(Stmt::Break(
        "The weights (1 - t)^2, 2 t (1 - t) and t^2, which add up to exactly one.".into(),
    ));
    let one = 1 << FRAC;
    let t = program.bind("t", position.low_bits(FRAC).cast(Ty::I32));
    let w2 = program.bind(
        "w2",
        (Helper::MulLong.call([t.clone(), t.clone()]) >> FRAC).cast(Ty::I32),
    );
    let w1 = program.bind(
        "w1",
        (Expr::int(Ty::I32, 2) * (t - w2.clone())).proven(Some((0, one))),
    );
    let w0 = program.bind(
        "w0",
        (Expr::int(Ty::I32, one) - w1.clone() - w2.clone()).proven(Some((0, one))),
    );
    vec![w0, w1, w2]
}

impl Builder<'_> {
    fn entry(&self, row: usize, column: usize) -> Expr {
        Expr::new(
            if self.word.is_float() {
                self.word
            } else {
                Ty::I32
            },
            Op::Table(row, column),
        )
    }

    fn store(&mut self, section: usize, column: usize, value: Expr) {
        self.program.each.push(Stmt::Tune {
            section,
            column,
            value: value.cast(self.word),
        });
    }

    fn float(&mut self, recipe: &FloatRecipe, section: usize, suffix: &str) {
        let names = word_names(recipe);
        let mut found: Vec<(Entry, Expr)> = Vec::new();
        for (name, entry) in names.into_iter().zip(self.tuning.entries[section]) {
            let value = match (entry, found.iter().find(|(other, _)| *other == entry)) {
                (_, Some((_, value))) => value.clone(),
                (Entry::Constant(value), _) => Expr::constant(self.word, value),
                (Entry::Column(column), _) => {
                    let t = || self.weights[0].clone();
                    let slope = self.entry(1, column) + t() * self.entry(2, column);
                    let slope = self.program.bind(&format!("{name}{suffix}_slope"), slope);
                    self.program.bind(
                        &format!("{name}{suffix}"),
                        self.entry(0, column) + t() * slope,
                    )
                }
                (Entry::Derived(_), _) => unreachable!("only fixed-point words are derived"),
            };
            found.push((entry, value));
        }
        for (column, (_, value)) in found.into_iter().enumerate() {
            self.store(section, column, value);
        }
    }

    /// The weighted sum of a column, added to `start`.
    fn weighted(
        &mut self,
        name: &str,
        column: usize,
        mac: Helper,
        mut start: Option<Expr>,
    ) -> Expr {
        let mut sum = Sum::new(name);
        for (row, weight) in self.weights.clone().into_iter().enumerate() {
            let entry = self.entry(row, column);
            sum.update(&mut self.program, |sum| match sum.or(start.take()) {
                None => Helper::MulLong.call([entry, weight]),
                Some(sum) => mac.call([sum, entry, weight]),
            });
        }
        sum.value(Ty::I64)
    }

    fn fixed(&mut self, recipe: &FixedRecipe, section: usize, suffix: &str) {
        let (entries, fine_bits) = (self.tuning.entries[section], recipe.fine_bits);
        let name = |word: usize, part: &str| format!("{}{suffix}{part}", WORD_NAMES[word]);
        let mut words: [Expr; 5] = std::array::from_fn(|word| match entries[word] {
            Entry::Constant(value) => Expr::constant(Ty::I64, value),
            Entry::Column(column) => {
                let fine = (fine_bits > 0).then(|| {
                    // Starting at three makes up for what the three products drop.
                    let start = Some(Expr::int(Ty::I32, 3));
                    let sum =
                        self.weighted(&name(word, "_fine"), column + 1, Helper::MacUpper, start);
                    sum.cast(Ty::I64).shifted_up(16 - fine_bits)
                });
                let sum = self.weighted(&name(word, "_sum"), column, Helper::MacLong, fine);
                self.program
                    .bind(&name(word, ""), sum >> (FRAC - fine_bits))
            }
            Entry::Derived(_) => Expr::int(Ty::I64, 0),
        });
        for (word, entry) in entries.iter().enumerate() {
            let Entry::Derived(factors) = entry else {
                continue;
            };
            let mut constant =
                (factors[5] * crate::analysis::pow2((recipe.frac + fine_bits) as i32)) as i64;
            let mut parts = Vec::new();
            for (&factor, other) in factors.iter().zip(&words) {
                match other.op {
                    Op::Int(value) => constant += factor as i64 * value,
                    _ => parts.push((factor as i64, other.clone())),
                }
            }
            words[word] = match combination(parts) {
                None => Expr::int(Ty::I64, constant),
                Some(varying) => {
                    let value = combination([
                        (1, varying),
                        (constant.signum(), Expr::int(Ty::I64, constant.abs())),
                    ]);
                    self.program
                        .bind(&name(word, ""), value.expect("the varying part is there"))
                }
            };
        }
        for column in 0..self.row_length {
            let word = words[column % 5].clone();
            let (low, high) = recipe.ranges[column];
            let value = match (column < 5, &word.op) {
                (true, Op::Int(value)) => Expr::int(Ty::I64, value >> fine_bits),
                (true, _) => (word >> fine_bits).proven(Some((low as i64, high as i64))),
                (false, Op::Int(value)) => Expr::int(Ty::I64, value & ((1 << fine_bits) - 1)),
                (false, _) if fine_bits == 0 => Expr::int(Ty::I64, 0),
                (false, _) => word.low_bits(fine_bits),
            };
            self.store(section, column, value);
        }
    }
}
