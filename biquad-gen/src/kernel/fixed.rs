//! The fixed-point section, in Direct Form 1.

use super::Helper;
use super::ir::{Expr, Op, Program, Stmt, Sum, Ty, combination};
use super::state::{Place, advance};
use crate::plan::{Feedback, FixedRecipe, Multiply, Term};
use crate::spec::Format;

pub const WORD_NAMES: [&str; 5] = ["b0", "b1", "b2", "a1", "a2"];

struct Section<'a> {
    program: Program,
    recipe: &'a FixedRecipe,
    place: &'a Place,
    /// x0, x1, x2, y1, y2.
    signals: [Expr; 5],
    /// What is added without a multiply.
    wholes: Vec<(i64, Expr)>,
}

/// One multiply: `sign` times `word` times `signal`.
struct Product {
    sign: i64,
    word: Expr,
    signal: Expr,
}

pub fn program(recipe: &FixedRecipe, place: &Place, format: Format) -> Program {
    let mut program = Program::default();
    let terms = || recipe.terms.iter().chain(&recipe.fine_terms);
    for term in terms() {
        word(&mut program, recipe, place, term);
    }
    let [x1, x2] = place.past_inputs(&mut program);
    let [y1, y2] = place.past_outputs(&mut program);
    let carries = place.own(&mut program, &["e1", "e2"][..recipe.feedback.order()]);
    let scale = if place.is_first {
        place.input.exponent as u32
    } else {
        0
    };
    let x0 = program.bind("x0", Expr::new(Ty::I32, Op::Input).shifted_up(scale));
    let signals = [x0.clone(), x1.clone(), x2.clone(), y1.clone(), y2.clone()];
    let wholes = recipe.plain.into_iter().zip(signals.clone()).collect();
    let mut section = Section {
        program,
        recipe,
        place,
        signals,
        wholes,
    };

    let products = section.products(&recipe.terms);
    let fine = section.products(&recipe.fine_terms);
    let (sum, y0) = match recipe.multiply {
        Multiply::Upper => section.upper(products, fine),
        _ => section.exact(products, fine, &carries),
    };
    let mut program = section.program;
    let y0 = program.bind("y0", y0);
    program.paragraph();
    advance(&mut program, &[x1, x2], x0);
    advance(&mut program, &[y1, y2], y0.clone());
    advance(
        &mut program,
        &carries,
        sum.clone().low_bits(recipe.frac).cast(Ty::I32),
    );
    let output = match place.is_last {
        true if recipe.output_from_sum => {
            Helper::Saturate32(recipe.frac - place.output.exponent.unsigned_abs()).call([sum])
        }
        true => to_sample(y0, place, format),
        false => y0,
    };
    program.each.push(Stmt::Output(output));
    program
}

/// A term's word, less its whole part.
fn word(program: &mut Program, recipe: &FixedRecipe, place: &Place, term: &Term) -> Expr {
    let suffix = match term {
        Term { column: 5.., .. } => "_fine",
        Term { whole: 0, .. } => "",
        _ => "_rest",
    };
    let whole = Expr::int(Ty::I64, term.whole.abs() << recipe.frac);
    // The whole part alone can be one more than a 32-bit word holds.
    let ty = if term.whole.abs() << recipe.frac > i32::MAX.into() {
        Ty::I64
    } else {
        Ty::I32
    };
    let parts = [
        (1, place.word(term.column).cast(ty)),
        (-term.whole.signum(), whole.cast(ty)),
    ];
    let rest = combination(parts).expect("the word is there").cast(Ty::I32);
    let rest = if recipe.multiply == Multiply::Short {
        Helper::Opaque.call([rest])
    } else {
        rest
    };
    program.keep(&format!("{}{suffix}", WORD_NAMES[term.column % 5]), rest)
}

/// The last node's value as a sample.
fn to_sample(y0: Expr, place: &Place, format: Format) -> Expr {
    let exponent = place.output.exponent;
    let shift = exponent.unsigned_abs().min(31);
    let grown = if exponent < 0 {
        Helper::Grow(shift).call([y0])
    } else {
        y0
    };
    if format == Format::Q31 || place.output.bits == 16 {
        return grown;
    }
    if exponent <= 0 {
        return Helper::Saturate16(0).call([grown]);
    }
    let half = 1 << (shift - 1);
    let rounded = match place.output.bound + half as f64 > f64::from(i32::MAX) {
        true => Helper::AddSaturating.call([grown, Expr::int(Ty::I32, half)]),
        false => grown + Expr::int(Ty::I32, half),
    };
    Helper::Saturate16(shift).call([rounded])
}

impl Section<'_> {
    fn products(&mut self, terms: &[Term]) -> Vec<Product> {
        let mut products = Vec::new();
        for term in terms {
            let sign = term.sign();
            let parts = term
                .signals
                .iter()
                .map(|factor| sign * factor)
                .zip(self.signals.clone());
            let mut signal = combination(parts).expect("a term has a signal");
            if term.whole != 0 {
                if !matches!(signal.op, Op::Var(_)) {
                    signal = self
                        .program
                        .bind(&format!("{}_sum", WORD_NAMES[term.column]), signal);
                }
                self.wholes.push((sign * term.whole, signal.clone()));
            }
            products.push(Product {
                sign,
                word: word(&mut self.program, self.recipe, self.place, term),
                signal,
            });
        }
        products
    }

    fn accumulate(&mut self, sum: &mut Sum, products: Vec<Product>) {
        let (first, next) = match self.recipe.multiply {
            Multiply::Upper => (Helper::MulUpper, Helper::MacUpper),
            _ => (Helper::MulLong, Helper::MacLong),
        };
        for Product { sign, word, signal } in products {
            if self.recipe.multiply == Multiply::Short {
                sum.add(&mut self.program, sign, word * signal);
                continue;
            }
            let word = if sign < 0 { -word } else { word };
            sum.update(&mut self.program, |sum| match sum {
                None => first.call([word, signal]),
                Some(sum) => next.call([sum, word, signal]),
            });
        }
    }

    /// Sums `products` apart, and adds them to `sum` without their last `bits`.
    fn add_shifted(&mut self, sum: &mut Sum, name: &str, products: Vec<Product>, bits: u32) {
        if !products.is_empty() {
            let mut part = Sum::new(name);
            self.accumulate(&mut part, products);
            sum.add(&mut self.program, 1, part.value(Ty::I64) >> bits);
        }
    }

    /// The sum and the new output, from exact products.
    fn exact(
        &mut self,
        mut products: Vec<Product>,
        fine: Vec<Product>,
        carries: &[Expr],
    ) -> (Expr, Expr) {
        let (recipe, frac) = (self.recipe, self.recipe.frac);
        let ty = if recipe.multiply == Multiply::Short {
            Ty::I32
        } else {
            Ty::I64
        };
        let mut sum = Sum::new("acc");
        if recipe.rounds {
            sum.add(&mut self.program, 1, Expr::int(ty, 1 << (frac - 1)));
        }
        self.add_shifted(&mut sum, "fine", fine, recipe.fine_bits);
        match recipe.feedback {
            Feedback::Exact => {
                let through = |(column, carry): (usize, &Expr)| {
                    let word = self
                        .program
                        .keep(WORD_NAMES[column], self.place.word(column).cast(Ty::I32));
                    Product {
                        sign: -1,
                        word,
                        signal: carry.clone(),
                    }
                };
                let fed = (3..).zip(carries).map(through).collect();
                self.add_shifted(&mut sum, "fed", fed, frac);
            }
            Feedback::Taps(taps) => {
                for (tap, carry) in taps.into_iter().zip(carries).filter(|(tap, _)| *tap != 0) {
                    match ty {
                        Ty::I32 => sum.add(&mut self.program, tap, carry.clone()),
                        _ => products.push(Product {
                            sign: 1,
                            word: Expr::int(Ty::I32, tap),
                            signal: carry.clone(),
                        }),
                    }
                }
            }
        }
        self.accumulate(&mut sum, products);
        let sum = sum.value(ty);

        let wholes = std::mem::take(&mut self.wholes)
            .into_iter()
            .map(|(factor, signal)| (factor, signal.cast(ty)));
        let with_wholes = combination([(1, sum.clone() >> frac)].into_iter().chain(wholes))
            .expect("the sum is there");
        // A saturating helper does the shift itself, where nothing is added after it.
        let (value, shift) = if with_wholes == sum.clone() >> frac {
            (sum.clone(), frac)
        } else {
            (with_wholes, 0)
        };
        let output = match (self.place.output.clamps, self.place.output.bits, ty) {
            (false, ..) => (value >> shift).proven(None).cast(Ty::I32),
            (true, 32, _) => Helper::Saturate32(shift).call([value]),
            (true, _, Ty::I32) => Helper::Saturate16(shift).call([value]),
            (true, ..) => Helper::Saturate16(0).call([Helper::Saturate32(shift).call([value])]),
        };
        (sum, output)
    }

    /// The sum and the new output, from products that lose their low 16 bits.
    fn upper(&mut self, products: Vec<Product>, fine: Vec<Product>) -> (Expr, Expr) {
        let mut sum = Sum::new("acc");
        if let Some(wholes) = combination(std::mem::take(&mut self.wholes)) {
            sum.add(&mut self.program, 1, wholes);
        }
        self.add_shifted(&mut sum, "fine", fine, self.recipe.fine_bits);
        self.accumulate(&mut sum, products);
        let sum = sum.value(Ty::I32);
        (
            sum.clone(),
            sum.shifted_up(16 - self.recipe.frac).proven(None),
        )
    }
}
