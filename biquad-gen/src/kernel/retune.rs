//! `set_f0`: finds the segment of the tuning table, and interpolates each word within it.

use super::fixed::WORD_NAMES;
use super::float::DELTA_NAMES;
use super::ir::{Expr, Op, Program, Stmt, Sum, Ty, combination};
use super::{Helper, Retune};
use crate::plan::{Entry, FixedRecipe, FloatRecipe, Form, Plan, Recipe, Tuning};

/// Fraction bits of the position within a segment, and of the weights.
const FRAC: u32 = 30;

struct Builder<'a> {
    program: Program,
    tuning: &'a Tuning,
    word: Ty,
    row_length: usize,
    /// The segment's first row.
    row: Expr,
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
    let (row, weights) = match word.is_float() {
        true => locate_float(&mut program, tuning, offset),
        false => locate_fixed(&mut program, tuning, offset),
    };
    let mut builder = Builder {
        program,
        tuning,
        word,
        row_length,
        row,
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

/// The whole part of `position`, held to the table so that compilers can see that it is.
fn segment(program: &mut Program, tuning: &Tuning, position: Expr) -> Expr {
    let [first, last] = [0, tuning.segments as i64 - 1].map(|end| Expr::int(Ty::U32, end));
    program.bind(
        "segment",
        Helper::Clamp.call([position.cast(Ty::U32), first, last]),
    )
}

fn first_row(program: &mut Program, segment: Expr, rows: i64) -> Expr {
    program.bind("row", Expr::int(Ty::Index, rows) * segment.cast(Ty::Index))
}

fn locate_float(program: &mut Program, tuning: &Tuning, offset: Expr) -> (Expr, Vec<Expr>) {
    let ty = offset.ty;
    let scale = tuning.segments as f64 / (tuning.range[1] - tuning.range[0]);
    // Rounded well down, so that the position stays inside the last segment.
    let scale = match ty {
        Ty::F32 => f64::from((scale as f32).next_down().next_down()),
        _ => scale.next_down().next_down().next_down(),
    };
    let position = program.bind("position", offset * Expr::constant(ty, scale));
    let segment = segment(program, tuning, position.clone());
    let t = program.bind("t", position - segment.clone().cast(ty));
    (first_row(program, segment, 3), vec![t])
}

fn locate_fixed(program: &mut Program, tuning: &Tuning, offset: Expr) -> (Expr, Vec<Expr>) {
    let span = (tuning.range[1] - tuning.range[0]) as u32;
    let (up, down) = (
        span.leading_zeros() - 1,
        FRAC - tuning.segments.next_power_of_two().ilog2(),
    );
    let scale = (((tuning.segments as i64) << (FRAC + down)) - 1) / i64::from(span << up);
    let position = Helper::MulLong.call([
        Expr::int(Ty::I32, scale),
        offset.cast(Ty::I32).shifted_up(up),
    ]);
    let position = program.bind("position", position >> down);
    let segment = segment(program, tuning, position.clone() >> FRAC);
    let row = first_row(program, segment, 2);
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
    (row, vec![w0, w1, w2])
}

impl Builder<'_> {
    fn entry(&self, below: i64, column: usize) -> Expr {
        let row = combination([
            (1, self.row.clone()),
            (below.min(1), Expr::int(Ty::Index, below)),
        ]);
        let ty = if self.word.is_float() {
            self.word
        } else {
            Ty::I32
        };
        Expr::new(
            ty,
            Op::Table(Box::new(row.expect("the row is there")), column),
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
        let names = if matches!(recipe.form, Form::Delta { .. }) {
            DELTA_NAMES
        } else {
            WORD_NAMES
        };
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

    fn weighted(&mut self, name: &str, column: usize) -> Expr {
        let mut sum = Sum::new(name);
        for (below, weight) in (0..).zip(self.weights.clone()) {
            let entry = self.entry(below, column);
            sum.update(&mut self.program, |sum| match sum {
                None => Helper::MulLong.call([weight, entry]),
                Some(sum) => Helper::MacLong.call([sum, weight, entry]),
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
                let mut sum = self.weighted(&name(word, "_sum"), column);
                if fine_bits > 0 {
                    sum = sum + (self.weighted(&name(word, "_fine"), column + 1) >> fine_bits);
                }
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
