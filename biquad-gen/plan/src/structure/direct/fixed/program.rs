//! The program of a fixed-point section in Direct Form 1.

use biquad_model::filter::Format;
use biquad_model::sort::Sort;

use super::coefficients::Half;
use super::{Feedback, FixedDirect, Multiply, Sums};
use crate::program::{Expr, Helper, Op, Program, Role, Store, Sum, Ty, combination};
use crate::structure::direct::terms::DirectTerm;
use crate::structure::direct::{A1, A2, B0, B1, B2, COEFFICIENTS, NAMES};
use crate::structure::{LINK_BITS, Site};

/// If the state has this many bits below the sample's LSB, the output is taken from the state. With
/// fewer, it is taken from the full sum.
const MOST_RESTORED_EXPONENT: i32 = 8;

const CARRY: &Store = &Store {
    name: "carry",
    about: "What rounding dropped from past values, newer first.",
};

/// What a section remembers. Each list has the newest value first.
pub struct History {
    pub inputs: [Expr; 2],
    pub outputs: [Expr; 2],
    pub output_remainders: Vec<Expr>,
    pub input_remainders: Vec<Expr>,
    pub fine_remainder: Vec<Expr>,
}

struct DirectWriter<'a> {
    program: Program,
    sums: &'a Sums,
    site: &'a Site<'a>,
    /// x0, x1, x2, y1, y2.
    signals: [Expr; 5],
    /// The integer parts of the coefficients, each with its signal. They are added without a multiply.
    wholes: Vec<(i64, Expr)>,
}

/// One multiply.
struct DirectProduct {
    coefficient: Expr,
    signal: Expr,
}

impl Sums {
    /// Whether the remainders that are fed back can be added to the fine sum, where they lose fewer
    /// bits.
    fn feeds_fine_sum(&self) -> bool {
        !self.terms.fine.is_empty() && self.layout.frac >= self.layout.fine_bits
    }

    pub(super) fn history(&self, program: &mut Program, site: &Site) -> History {
        let inputs = program.line('x', Ty::I32, Role::Input, site.input.range());
        let outputs = program.line('y', Ty::I32, Role::Output, site.output.range());
        let mut remainders = |names: &[&str], count: usize| -> Vec<Expr> {
            let range = (0, (1 << self.layout.frac) - 1);
            let keep = |name: &&str| program.remember(name, Ty::I32, Role::Own(CARRY), range);
            names[..count].iter().map(keep).collect()
        };
        let feedback = self.rung.feedback();
        let order = match feedback {
            Feedback::None => 0,
            Feedback::FirstOrder => 1,
            Feedback::Full | Feedback::FullInBothSums => 2,
        };
        let carries_fine = feedback == Feedback::FullInBothSums && self.feeds_fine_sum();
        History {
            inputs,
            outputs,
            output_remainders: remainders(&["e1", "e2"], order),
            input_remainders: remainders(&["f1", "f2"], if site.input.linked { 2 } else { 0 }),
            fine_remainder: remainders(&["r1"], usize::from(carries_fine)),
        }
    }
}

/// The input, scaled as its node stores it.
pub fn input(program: &mut Program, site: &Site) -> Expr {
    let coefficient = (site.given() >> site.input.link_bits()).cast(Ty::I32);
    let scale = if site.is_first {
        site.input.exponent
    } else {
        0
    };
    program.bind("x0", shift_up(coefficient, scale as u32))
}

pub fn write(sums: &Sums, site: &Site) -> Program {
    let (mut program, frac) = (Program::default(), sums.layout.frac);
    for part in [Half::Main, Half::Fine] {
        for term in &sums.terms[part] {
            coefficient(&mut program, sums, part, term);
        }
    }
    let history = sums.history(&mut program, site);
    let x0 = input(&mut program, site);
    let f0 = site.input.linked.then(|| {
        let remainder = site.given().low_bits(LINK_BITS).cast(Ty::I32);
        program.bind("f0", remainder >> (LINK_BITS - frac))
    });
    // The remainders of x0, x1, x2, y1 and y2. Without a linked input there are only the last two.
    let remainders = [
        f0.as_slice(),
        &history.input_remainders,
        &history.output_remainders,
    ];
    let ([x1, x2], [y1, y2]) = (history.inputs.clone(), history.outputs.clone());
    let mut section = DirectWriter {
        program,
        sums,
        site,
        signals: [x0.clone(), x1, x2, y1, y2],
        wholes: Vec::new(),
    };
    let [products, fine] = [Half::Main, Half::Fine].map(|part| section.products(part));
    let (sum, y0) = match sums.multiply {
        Multiply::Upper => section.upper(products),
        _ => {
            let fine_remainder = history.fine_remainder.first();
            section.exact(products, fine, &remainders.concat(), fine_remainder)
        }
    };
    let mut program = section.program;
    let y0 = program.bind("y0", y0);
    if f0.is_none() {
        program.sink(&x0);
    }
    program.paragraph();
    program.advance(&history.inputs, x0);
    program.advance(&history.outputs, y0.clone());
    let remainder = sum.clone().low_bits(frac).cast(Ty::I32);
    program.advance(&history.output_remainders, remainder);
    if let Some(f0) = f0 {
        program.advance(&history.input_remainders, f0);
    }
    // With full error feedback, the sum has more correct bits than the state, so the output is taken
    // from it.
    let from_sum = history.output_remainders.len() == 2
        && (1 - frac as i32..MOST_RESTORED_EXPONENT).contains(&site.output.exponent);
    let output = match site.is_last {
        true if from_sum => site.rounded_sample(sum, frac as i32 + site.output.exponent),
        true => to_sample(y0, site),
        false if site.output.linked => {
            let remainder = history.output_remainders[0].clone();
            y0.cast(Ty::I64).shifted_up(LINK_BITS)
                + remainder.shifted_up(LINK_BITS - frac).cast(Ty::I64)
        }
        false => y0,
    };
    program.output(output.cast(site.passed));
    program.pruned()
}

/// The expression for a term's coefficient, without its integer part and with the term's sign.
fn coefficient(program: &mut Program, sums: &Sums, part: Half, term: &DirectTerm) -> Expr {
    let suffix = match (part, term.whole) {
        (Half::Fine, _) => "_fine",
        (_, 0) => "",
        _ => "_rest",
    };
    let whole = term.whole.abs() << sums.layout.frac;
    // The integer part alone can be one more than 32 bits hold.
    let ty = if whole > i32::MAX.into() {
        Ty::I64
    } else {
        Ty::I32
    };
    let (sign, stored) = (term.sign(), Op::Coefficient(part.column(term.coefficient)));
    let parts = [
        (sign, Expr::new(Ty::I32, stored).cast(ty)),
        (-sign * term.whole.signum(), Expr::int(ty, whole)),
    ];
    let rest = combination(parts)
        .expect("the coefficient is there")
        .cast(Ty::I32);
    let rest = match sums.multiply {
        Multiply::Long => rest,
        _ => Helper::Hold.call([rest]),
    };
    let minus = if sign < 0 { "minus_" } else { "" };
    program.keep(&format!("{minus}{}{suffix}", NAMES[term.coefficient]), rest)
}

fn shift_up(value: Expr, bits: u32) -> Expr {
    match bits {
        0 => value,
        _ => Helper::ShiftUp(bits).call([value]),
    }
}

/// Converts the value of the last node to a sample.
fn to_sample(y0: Expr, site: &Site) -> Expr {
    let exponent = site.output.exponent;
    if site.output.bits == 16 {
        return y0;
    }
    if exponent > 0 && site.output.bound + (1 << (exponent - 1)) as f64 > f64::from(i32::MAX) {
        assert_eq!(site.format(), Format::Q15);
        let rounded = Helper::AddSaturating.call([y0, Expr::int(Ty::I32, 1 << (exponent - 1))]);
        return Helper::Saturate16(exponent as u32).call([rounded]);
    }
    site.rounded_sample(y0, exponent)
}

impl DirectWriter<'_> {
    fn products(&mut self, part: Half) -> Vec<DirectProduct> {
        // Multiply the oldest signals first, which frees registers for the new input and output.
        let mut terms = self.sums.terms[part].clone();
        let ages = [B2, A2, B1, B0, A1];
        terms.order_by_key(|term| {
            ages.iter()
                .rposition(|&coefficient| term.signals[coefficient] != 0)
        });
        let mut products = Vec::new();
        for term in &terms {
            let mut signal = term.operand(&self.signals);
            if term.whole != 0 {
                if !matches!(signal.op, Op::Var(_)) {
                    signal =
                        (self.program).bind(&format!("{}_sum", NAMES[term.coefficient]), signal);
                }
                self.wholes.push((term.sign() * term.whole, signal.clone()));
            }
            products.push(DirectProduct {
                coefficient: coefficient(&mut self.program, self.sums, part, term),
                signal,
            });
        }
        products
    }

    fn accumulate(&mut self, sum: &mut Sum, products: Vec<DirectProduct>) {
        let helpers = match self.sums.multiply {
            Multiply::Short => [Helper::MulShort, Helper::MacShort],
            Multiply::Upper => [Helper::MulUpper, Helper::MacUpper],
            Multiply::Long => [Helper::MulLong, Helper::MacLong],
        };
        for DirectProduct {
            coefficient,
            signal,
        } in products
        {
            sum.add_product(&mut self.program, helpers, coefficient, signal);
        }
    }

    /// Adds `products` to `part`, and then adds `part`, shifted down by `bits`, to `sum`. Returns
    /// `part` before the shift.
    fn add_shifted(
        &mut self,
        sum: &mut Sum,
        mut part: Sum,
        products: Vec<DirectProduct>,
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

    /// Multiplies `remainders` by the last coefficients of the row, so that the last remainder meets
    /// a2.
    fn through(&mut self, part: Half, remainders: &[Expr]) -> Vec<DirectProduct> {
        let coefficients = &COEFFICIENTS[COEFFICIENTS.len() - remainders.len()..];
        let in_use =
            |(coefficient, _): &(&usize, _)| self.sums.ranges[part][**coefficient] != (0.0, 0.0);
        let product = |(&at, remainder): (&usize, &Expr)| DirectProduct {
            coefficient: coefficient(&mut self.program, self.sums, part, &DirectTerm::of(at)),
            signal: remainder.clone(),
        };
        let used = coefficients.iter().zip(remainders).filter(in_use);
        used.map(product).collect()
    }

    /// Returns the sum and the new output, for a kernel whose products are exact.
    fn exact(
        &mut self,
        mut products: Vec<DirectProduct>,
        fine: Vec<DirectProduct>,
        remainders: &[Expr],
        fine_remainder: Option<&Expr>,
    ) -> (Expr, Expr) {
        let (sums, layout) = (self.sums, self.sums.layout);
        let (frac, side) = (layout.frac, self.site.hardest().side() as i64);
        let ty = match sums.multiply {
            Multiply::Short => Ty::I32,
            _ => Ty::I64,
        };
        let mut sum = Sum::new("acc");
        let mut fine_sum = Sum::new("fine");
        match sums.rung.feedback() {
            Feedback::None => {}
            Feedback::FirstOrder => products.push(DirectProduct {
                coefficient: Expr::int(Ty::I32, side),
                signal: remainders[0].clone(),
            }),
            Feedback::Full | Feedback::FullInBothSums => {
                if let Some(remainder) = fine_remainder {
                    fine_sum.add(&mut self.program, side, remainder.clone().cast(Ty::I64));
                    let fed = self.through(Half::Fine, remainders);
                    self.add_shifted(&mut fine_sum, Sum::new("fine_fed"), fed, frac);
                }
                let fed = self.through(Half::Main, remainders);
                let (into, bits) = match sums.feeds_fine_sum() {
                    true => (&mut fine_sum, frac - layout.fine_bits),
                    false => (&mut sum, frac),
                };
                self.add_shifted(into, Sum::new("fed"), fed, bits);
            }
        }
        let fine = self.add_shifted(&mut sum, fine_sum, fine, layout.fine_bits);
        if let (Some(fine), Some(remainder)) = (fine, fine_remainder) {
            (self.program).set(remainder, fine.low_bits(layout.fine_bits).cast(Ty::I32));
        }
        self.accumulate(&mut sum, products);
        if sums.rung == FixedDirect::Narrow && frac > 0 {
            let half = match Expr::int(ty, 1 << (frac - 1)) {
                half if ty == Ty::I32 => self.program.keep("half", Helper::Hold.call([half])),
                half => half,
            };
            sum.add(&mut self.program, 1, half);
        }
        let sum = sum.value(ty);

        let wholes = self.wholes.drain(..);
        let wholes = wholes.map(|(factor, signal)| (factor, signal.cast(ty)));
        let with_wholes = combination([(1, sum.clone() >> frac)].into_iter().chain(wholes))
            .expect("the sum is there");
        // A saturating helper can do the shift itself, if nothing is added after the shift.
        let (value, shift) = if with_wholes == sum.clone() >> frac {
            (sum.clone(), frac)
        } else {
            (with_wholes, 0)
        };
        let node = self.site.output;
        let output = match (node.clamps, node.bits, ty) {
            (false, ..) => (value >> shift).proven(node.range()).cast(Ty::I32),
            (true, 32, _) => Helper::Saturate32(shift).call([value]),
            (true, _, Ty::I32) => Helper::Saturate16(shift).call([value]),
            (true, ..) => Helper::Saturate16(0).call([Helper::Saturate32(shift).call([value])]),
        };
        (sum, output)
    }

    /// Returns the sum and the new output, for a kernel whose products lose their low 16 bits.
    fn upper(&mut self, products: Vec<DirectProduct>) -> (Expr, Expr) {
        let mut sum = Sum::new("acc");
        if let Some(wholes) = combination(std::mem::take(&mut self.wholes)) {
            sum.add(&mut self.program, 1, wholes);
        }
        self.accumulate(&mut sum, products);
        let sum = sum.value(Ty::I32);
        let y0 = shift_up(sum.clone(), 16 - self.sums.layout.frac);
        (sum, y0.proven(self.site.output.range()))
    }
}
