//! Floating-point sections. Every product is rounded before it is added, on every target.

use super::fixed::{WORD_NAMES, operand};
use super::ir::{Expr, Op, Program, Stmt, Sum, Ty, combination, plus};
use super::state::{Place, advance};
use crate::plan::{FloatRecipe, Form};

pub fn word_names(recipe: &FloatRecipe) -> [&'static str; 5] {
    match recipe.form {
        Form::Delta { .. } => ["k", "m", "h", "alpha", "beta"],
        _ => WORD_NAMES,
    }
}

struct Section<'a> {
    program: Program,
    recipe: &'a FloatRecipe,
    place: &'a Place,
    sample: Ty,
}

pub fn program(recipe: &FloatRecipe, place: &Place, sample: Ty) -> Program {
    let mut section = Section {
        program: Program::default(),
        recipe,
        place,
        sample,
    };
    let output = match recipe.form {
        Form::Df1 | Form::Double => section.direct(),
        Form::Df2t => section.transposed(),
        Form::Delta { side, compensated } => section.delta(side as i64, compensated),
    };
    let mut program = section.program;
    program.each.push(Stmt::Output(output));
    // Coefficients read better ahead of the state.
    program.before.sort_by_key(|stmt| {
        matches!(
            stmt,
            Stmt::Let(
                _,
                Expr {
                    op: Op::Load(_),
                    ..
                }
            )
        )
    });
    program.pruned()
}

impl Section<'_> {
    fn input(&mut self) -> Expr {
        self.program.bind("x0", Expr::new(self.sample, Op::Input))
    }

    /// `sign` times a word times `signal`, as a term of a [`combination`]. Zero and one cost nothing.
    fn times(&mut self, sign: i64, column: usize, signal: Expr) -> (i64, Expr) {
        let mut word = self.place.word(column);
        let mut constant = self.recipe.constants[column];
        if self.recipe.form == Form::Double {
            word = word.cast(Ty::F64) + self.place.word(column + 5).cast(Ty::F64);
            constant = constant.filter(|_| self.recipe.constants[column + 5] == Some(0.0));
        }
        let names = word_names(self.recipe);
        match constant {
            Some(whole @ (-1.0 | 0.0 | 1.0)) => (sign * whole as i64, signal),
            _ => (sign, self.program.keep(names[column], word) * signal),
        }
    }

    fn sum(&self, terms: impl IntoIterator<Item = (i64, Expr)>) -> Expr {
        combination(terms).unwrap_or(Expr::constant(self.sample, 0.0))
    }

    fn direct(&mut self) -> Expr {
        let inputs = self.place.past_inputs(&mut self.program);
        let (ty, outputs) = match self.recipe.form {
            Form::Double => (Ty::F64, self.place.own(&mut self.program, &["y1", "y2"])),
            _ => (
                self.sample,
                self.place.past_outputs(&mut self.program).into(),
            ),
        };
        let x0 = self.input();
        let signals = [&x0, &inputs[0], &inputs[1], &outputs[0], &outputs[1]]
            .map(|signal| signal.clone().cast(ty));
        let mut terms = self.recipe.terms.clone();
        // An FPU's result is late for the very next instruction, and not every compiler schedules
        // for that. So all sums of signals come first, then all products, with the newest output last.
        terms.sort_by_key(|term| (term.signals[3] != 0, term.signals[0] != 0));
        let mut named = |column: usize, suffix: &str, value: Expr| match value.op {
            Op::Var(_) => value,
            _ => self
                .program
                .bind(&format!("{}_{suffix}", WORD_NAMES[column]), value),
        };
        let operands: Vec<Expr> = terms
            .iter()
            .map(|term| named(term.column, "sum", operand(term, &signals)))
            .collect();
        let mut products = Vec::new();
        for (term, operand) in terms.iter().zip(operands) {
            let (sign, product) = self.times(term.sign(), term.column, operand);
            products.push((
                sign,
                self.program
                    .bind(&format!("{}_term", WORD_NAMES[term.column]), product),
            ));
        }
        if products.len() > 3 {
            let pairs: Vec<_> = products.drain(..4).collect();
            for (name, pair) in ["older", "newer"].into_iter().zip(pairs.chunks(2)) {
                let sign = pair[0].0.max(pair[1].0);
                let sum = self.sum(pair.iter().map(|(own, term)| (own * sign, term.clone())));
                products.insert(
                    usize::from(name == "newer") * products.len(),
                    (sign, self.program.bind(name, sum)),
                );
            }
        }
        let y0 = self.program.bind(
            "y0",
            combination(products).unwrap_or(Expr::constant(ty, 0.0)),
        );
        self.program.paragraph();
        advance(&mut self.program, &inputs, x0);
        advance(&mut self.program, &outputs, y0.clone());
        y0.cast(self.sample)
    }

    fn transposed(&mut self) -> Expr {
        let sums = self.place.own(&mut self.program, &["s1", "s2"]);
        let x0 = self.input();
        let direct = self.times(1, 0, x0.clone());
        let y0 = self
            .program
            .bind("y0", self.sum([direct, (1, sums[0].clone())]));
        for (at, carried) in [(0, 1), (1, 0)] {
            let terms = [
                self.times(1, 1 + at, x0.clone()),
                (carried, sums[1].clone()),
                self.times(-1, 3 + at, y0.clone()),
            ];
            self.program.set(&sums[at], self.sum(terms));
        }
        y0
    }

    /// See [`Form::Delta`]. For poles near z = −1, every odd delay changes sign.
    fn delta(&mut self, side: i64, compensated: bool) -> Expr {
        let [x1, x2] = self.place.past_inputs(&mut self.program);
        let mut names = vec!["w1", "d1"];
        names.extend(if compensated {
            &["w_lost", "d_lost"][..]
        } else {
            &[]
        });
        names.extend(if self.recipe.rebases() {
            &["kx1", "kx2"][..]
        } else {
            &[]
        });
        let own = self.place.own(&mut self.program, &names);
        let (w1, d1) = (&own[0], &own[1]);
        let x0 = self.input();
        let directs = &own[own.len() - if self.recipe.rebases() { 2 } else { 0 }..];
        if let [kx1, kx2] = directs {
            self.program.each.push(Stmt::Break(
                "Zero, unless a new preset has changed k and so what w stands for.".into(),
            ));
            let [first, second] =
                [("moved1", kx1, &x1), ("moved2", kx2, &x2)].map(|(name, old, x)| {
                    let new = self.times(-1, 0, x.clone());
                    self.program.bind(name, self.sum([(1, old.clone()), new]))
                });
            self.program.set(w1, w1.clone() + first.clone());
            self.program
                .set(d1, d1.clone() + plus(Some(first), -side, second));
            self.program.paragraph();
        }

        let target = self.times(1, 2, plus(Some(x0.clone()), side, x1.clone()));
        let mut step = Sum::new("step");
        let (gap, gap_sign) = match target.0 {
            0 => (w1.clone(), -side),
            _ => (self.sum([target, (-side, w1.clone())]), 1),
        };
        let terms = [
            self.times(1, 1, x0.clone() - x2.clone()),
            self.times(gap_sign, 4, gap),
            self.times(-side, 3, d1.clone()),
        ];
        for (sign, term) in terms.into_iter().filter(|term| term.0 != 0) {
            step.add(&mut self.program, sign, term);
        }
        let mut change = step.value(self.sample);
        for (name, at) in [("d", 1), ("w", 0)] {
            let old = own[at].clone();
            if compensated {
                change = self.program.bind(
                    &format!("{name}_step"),
                    plus(Some(change), side, own[at + 2].clone()),
                );
            }
            let new = self.program.bind(
                &format!("{name}0"),
                plus(Some(change.clone()), side, old.clone()),
            );
            if compensated {
                self.program
                    .set(&own[at + 2], change - plus(Some(new.clone()), -side, old));
            }
            self.program.set(&own[at], new.clone());
            change = new;
        }
        let direct = self.times(1, 0, x0.clone());
        let y0 = self.program.bind("y0", self.sum([direct, (1, change)]));
        self.program.paragraph();
        for (kept, x) in directs.iter().zip([&x0, &x1]) {
            let (_, product) = self.times(1, 0, x.clone());
            self.program.set(kept, product);
        }
        advance(&mut self.program, &[x1, x2], x0);
        y0
    }
}
