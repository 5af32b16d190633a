//! The fixed-point section, in Direct Form 1.

use super::Helper;
use super::ir::{Expr, Op, Program, Stmt, Sum, Ty, combination, plus};
use super::state::{Place, advance};
use crate::plan::{Feedback, FixedRecipe, Multiply, Term};
use crate::spec::Format;

/// Fraction bits of what a section passes to the next through a linked node.
pub const LINK_BITS: u32 = 31;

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

/// One multiply.
struct Product {
    word: Expr,
    signal: Expr,
}

/// Samples come and go as `passed`.
pub fn program(recipe: &FixedRecipe, place: &Place, format: Format, passed: Ty) -> Program {
    let mut program = Program::default();
    let terms = || recipe.terms.iter().chain(&recipe.fine_terms);
    for term in terms() {
        word(&mut program, recipe, place, term);
    }
    let [x1, x2] = place.past_inputs(&mut program);
    let [y1, y2] = place.past_outputs(&mut program);
    let own = place.own(&mut program, &recipe.remainders().concat());
    let (carries, own) = own.split_at(recipe.remainders()[0].len());
    let (input_carries, fine_carry) = own.split_at(recipe.remainders()[1].len());
    let scale = if place.is_first {
        place.input.exponent as u32
    } else {
        0
    };
    // The remainders of x0, x1, x2, y1 and y2, or of the last two alone.
    let mut remainders = Vec::new();
    let x0 = if recipe.links[0] {
        let input = Expr::new(passed, Op::Input);
        let x0 = program.bind("x0", (input.clone() >> LINK_BITS).cast(Ty::I32));
        remainders.push(program.bind(
            "f0",
            input.low_bits(LINK_BITS).cast(Ty::I32) >> (LINK_BITS - recipe.frac),
        ));
        x0
    } else {
        let input = Expr::new(if passed == Ty::I64 { passed } else { Ty::I32 }, Op::Input);
        program.bind("x0", shift_up(input.cast(Ty::I32), scale))
    };
    remainders.extend_from_slice(input_carries);
    remainders.extend_from_slice(carries);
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
        _ => section.exact(products, fine, &remainders, fine_carry.first()),
    };
    let mut program = section.program;
    let y0 = program.bind("y0", y0);
    if !recipe.links[0] {
        program.sink(&x0);
    }
    program.paragraph();
    advance(&mut program, &[x1, x2], x0);
    advance(&mut program, &[y1, y2], y0.clone());
    advance(
        &mut program,
        carries,
        sum.clone().low_bits(recipe.frac).cast(Ty::I32),
    );
    if recipe.links[0] {
        advance(&mut program, input_carries, remainders[0].clone());
    }
    let output = match place.is_last {
        true if recipe.output_from_sum => {
            let shift = recipe.frac.saturating_add_signed(place.output.exponent);
            let y = Helper::Saturate32(shift).call([sum + Expr::int(Ty::I64, 1 << (shift - 1))]);
            if format == Format::Q15 {
                Helper::Saturate16(0).call([y])
            } else {
                y
            }
        }
        true => to_sample(y0, place, format),
        false if recipe.links[1] => {
            let remainder = carries[0].clone().shifted_up(LINK_BITS - recipe.frac);
            y0.cast(Ty::I64).shifted_up(LINK_BITS) + remainder.cast(Ty::I64)
        }
        false => y0,
    };
    program.each.push(Stmt::Output(output.cast(passed)));
    program.pruned()
}

/// A term's word, less its whole part, with the term's sign.
fn word(program: &mut Program, recipe: &FixedRecipe, place: &Place, term: &Term) -> Expr {
    let suffix = match term {
        Term { column: 5.., .. } => "_fine",
        Term { whole: 0, .. } => "",
        _ => "_rest",
    };
    let whole = term.whole.abs() << recipe.frac;
    // The whole part alone can be one more than a 32-bit word holds.
    let ty = if whole > i32::MAX.into() {
        Ty::I64
    } else {
        Ty::I32
    };
    let sign = term.sign();
    let parts = [
        (sign, place.word(term.column).cast(ty)),
        (-sign * term.whole.signum(), Expr::int(ty, whole)),
    ];
    let rest = combination(parts).expect("the word is there").cast(Ty::I32);
    let rest = if recipe.multiply == Multiply::Long {
        rest
    } else {
        Helper::Hold.call([rest])
    };
    let minus = if sign < 0 { "minus_" } else { "" };
    program.keep(
        &format!("{minus}{}{suffix}", WORD_NAMES[term.column % 5]),
        rest,
    )
}

fn shift_up(value: Expr, bits: u32) -> Expr {
    if bits == 0 {
        value
    } else {
        Helper::ShiftUp(bits).call([value])
    }
}

/// The signals that a term multiplies, without its sign.
pub fn operand(term: &Term, signals: &[Expr; 5]) -> Expr {
    let factors = term.signals.map(|factor| factor * term.sign());
    if let [1, middle @ (2 | -2), 1, ..] = factors {
        // The first half is the next sample's second half.
        let half = |at: usize| {
            plus(
                Some(signals[at].clone()),
                middle / 2,
                signals[at + 1].clone(),
            )
        };
        let inputs = plus(Some(half(0)), middle / 2, half(1));
        let outputs = factors.into_iter().zip(signals.clone()).skip(3);
        return combination([(1, inputs)].into_iter().chain(outputs))
            .expect("the inputs are there");
    }
    combination(factors.into_iter().zip(signals.clone())).expect("a term has a signal")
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
        // Oldest first, which frees registers for the new input and output.
        let mut terms = terms.to_vec();
        terms.sort_by_key(|term| {
            [2, 4, 1, 0, 3]
                .iter()
                .rposition(|&signal| term.signals[signal] != 0)
        });
        let mut products = Vec::new();
        for term in &terms {
            let sign = term.sign();
            let mut signal = operand(term, &self.signals);
            if term.whole != 0 {
                if !matches!(signal.op, Op::Var(_)) {
                    signal = self
                        .program
                        .bind(&format!("{}_sum", WORD_NAMES[term.column]), signal);
                }
                self.wholes.push((sign * term.whole, signal.clone()));
            }
            products.push(Product {
                word: word(&mut self.program, self.recipe, self.place, term),
                signal,
            });
        }
        products
    }

    fn accumulate(&mut self, sum: &mut Sum, products: Vec<Product>) {
        let (first, next) = match self.recipe.multiply {
            Multiply::Short => (Helper::MulShort, Helper::MacShort),
            Multiply::Upper => (Helper::MulUpper, Helper::MacUpper),
            Multiply::Long => (Helper::MulLong, Helper::MacLong),
        };
        for Product { word, signal } in products {
            sum.update(&mut self.program, |sum| match sum {
                None => first.call([word, signal]),
                Some(sum) => next.call([sum, word, signal]),
            });
        }
    }

    /// Adds `products` to `part`, and that to `sum` without its last `bits`. Gives the whole part.
    fn add_shifted(
        &mut self,
        sum: &mut Sum,
        mut part: Sum,
        products: Vec<Product>,
        bits: u32,
    ) -> Option<Expr> {
        if products.is_empty() {
            return None;
        }
        self.accumulate(&mut part, products);
        let part = part.value(Ty::I64);
        sum.add(&mut self.program, 1, part.clone() >> bits);
        Some(part)
    }

    /// The products of `remainders` with the last of the five words from `first`.
    fn through(&mut self, first: usize, remainders: &[Expr]) -> Vec<Product> {
        let mut products = Vec::new();
        for (signal, remainder) in (5 - remainders.len()..5).zip(remainders) {
            let sign = if signal < 3 { 1 } else { -1 };
            let term = Term {
                column: first + signal,
                signals: [sign, 0, 0, 0, 0],
                whole: 0,
            };
            if self.recipe.ranges[term.column] != (0.0, 0.0) {
                products.push(Product {
                    word: word(&mut self.program, self.recipe, self.place, &term),
                    signal: remainder.clone(),
                });
            }
        }
        products
    }

    /// The sum and the new output, from exact products.
    fn exact(
        &mut self,
        mut products: Vec<Product>,
        fine: Vec<Product>,
        carries: &[Expr],
        fine_carry: Option<&Expr>,
    ) -> (Expr, Expr) {
        let (recipe, frac) = (self.recipe, self.recipe.frac);
        let ty = if recipe.multiply == Multiply::Short {
            Ty::I32
        } else {
            Ty::I64
        };
        let mut sum = Sum::new("acc");
        let mut fine_sum = Sum::new("fine");
        match recipe.feedback {
            Feedback::Exact => {
                if let (Some(tap), Some(carry)) = (recipe.fine_feedback, fine_carry) {
                    fine_sum.add(&mut self.program, tap, carry.clone().cast(Ty::I64));
                    let fed = self.through(5, carries);
                    self.add_shifted(&mut fine_sum, Sum::new("fine_fed"), fed, frac);
                }
                let fed = self.through(0, carries);
                match recipe.feeds_fine_sum() {
                    true => self.add_shifted(
                        &mut fine_sum,
                        Sum::new("fed"),
                        fed,
                        frac - recipe.fine_bits,
                    ),
                    false => self.add_shifted(&mut sum, Sum::new("fed"), fed, frac),
                };
            }
            Feedback::Taps(taps) => {
                for (tap, carry) in taps.into_iter().zip(carries).filter(|(tap, _)| *tap != 0) {
                    match ty {
                        Ty::I32 => sum.add(&mut self.program, tap, carry.clone()),
                        _ => products.push(Product {
                            word: Expr::int(Ty::I32, tap),
                            signal: carry.clone(),
                        }),
                    }
                }
            }
        }
        if let (Some(fine), Some(carry)) = (
            self.add_shifted(&mut sum, fine_sum, fine, recipe.fine_bits),
            fine_carry,
        ) {
            self.program
                .set(carry, fine.low_bits(recipe.fine_bits).cast(Ty::I32));
        }
        self.accumulate(&mut sum, products);
        if recipe.rounds {
            let half = Expr::int(ty, 1 << (frac - 1));
            let half = if ty == Ty::I32 {
                self.program.keep("half", Helper::Hold.call([half]))
            } else {
                half
            };
            sum.add(&mut self.program, 1, half);
        }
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
        self.add_shifted(&mut sum, Sum::new("fine"), fine, self.recipe.fine_bits);
        self.accumulate(&mut sum, products);
        let sum = sum.value(Ty::I32);
        (
            sum.clone(),
            shift_up(sum, 16 - self.recipe.frac).proven(None),
        )
    }
}
