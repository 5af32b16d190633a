//! Writes the state-variable form's sums of products in integers, and chooses each coefficient's
//! fraction bits on the way.

use biquad_model::analysis::{floor_log2, pow2};
use biquad_model::sort::Sort;

use super::FixedWriter;
use crate::program::{Expr, Helper, Op, Sum, Ty, combination, is_shift, plus};
use crate::structure::svf::coefficients::SvfCoefficient;
use crate::structure::svf::fixed::round::MOST_MOVE;
use crate::structure::svf::fixed::signal::FixedSignal;
use crate::structure::svf::fixed::{FINE_BITS, FixedSvf};
use crate::structure::svf::program::SvfTerm;

/// The most fraction bits that a coefficient may have, so that a setter can still make it from a 64-bit
/// product.
const MOST_FRAC: i32 = 56;

/// The terms of a sum, by whether they need a multiply.
pub struct Terms {
    pub plain: Vec<(i64, FixedSignal)>,
    multiplied: Vec<(i64, SvfCoefficient, FixedSignal)>,
    /// The exponent of each term but the input, which is exact. The output's sum gains nothing by being
    /// finer than any of them.
    pub exponents: Vec<i32>,
    pub largest: f64,
}

/// A factor times a 32-bit signal.
pub struct SvfProduct {
    factor: Multiplier,
    signal: Expr,
    pub exponent: i32,
}

enum Multiplier {
    Coefficient(Expr),
    /// Two to this power, in a 64-bit sum.
    Power(u32),
}

impl SvfProduct {
    /// Writes a term without a coefficient as a product with a power of two, if a 64-bit sum of this
    /// scale can then add it in one instruction.
    pub fn shifted(sign: i64, term: &FixedSignal, exponent: i32) -> Option<Self> {
        let bits = exponent - term.exponent;
        (sign > 0 && term.expr.ty == Ty::I32 && (0..32).contains(&bits)).then(|| Self {
            factor: Multiplier::Power(bits as u32),
            signal: term.expr.clone(),
            exponent,
        })
    }

    /// The product on its own by the helper `multiply`, or added to `sum` by the helper `accumulate`.
    fn onto(self, sum: Option<Expr>, [multiply, accumulate]: [Helper; 2]) -> Expr {
        match (self.factor, sum) {
            (Multiplier::Coefficient(coefficient), None) => {
                multiply.call([coefficient, self.signal])
            }
            (Multiplier::Coefficient(coefficient), Some(sum)) => {
                accumulate.call([sum, coefficient, self.signal])
            }
            (Multiplier::Power(bits), None) => self.signal.cast(Ty::I64).shifted_up(bits),
            (Multiplier::Power(bits), Some(sum)) => {
                Helper::AddShifted(bits).call([sum, self.signal])
            }
        }
    }
}

impl FixedWriter<'_> {
    /// How many of a product's bits a sum of type `ty` drops.
    fn dropped(&self, ty: Ty) -> i32 {
        if ty == Ty::I64 {
            0
        } else {
            self.rung.coefficient_bits() as i32
        }
    }

    /// The exponent of the product of `signal` with a coefficient that has no fraction bits.
    fn product_exponent(&self, signal: &FixedSignal, ty: Ty) -> i32 {
        signal.exponent - (signal.expr.ty.bits() - 32) - self.dropped(ty)
    }

    pub(super) fn most_frac(&self, coefficient: SvfCoefficient) -> i32 {
        // The size of a tuned coefficient already includes a margin.
        let margin = if self.site.is_tuned() {
            1.0
        } else {
            1.0 + MOST_MOVE
        };
        let room =
            pow2(self.rung.coefficient_bits() as i32 - 1) / (self.sizes[coefficient] * margin);
        let fitting = floor_log2(room.min(pow2(MOST_FRAC)));
        // In a filter that changes, the coefficients that place the poles are all below one.
        let least = self.rung.coefficient_bits() as i32 - 1;
        let is_below_one = self.site.is_live() && coefficient.is_in_loop();
        self.fracs[coefficient].unwrap_or(if is_below_one {
            fitting.max(least)
        } else {
            fitting
        })
    }

    /// The scale of the output's sum: as fine as its coarsest term, if the sum fits.
    pub(super) fn mix_exponent(&self, ty: Ty, largest: f64, exponents: &[i32]) -> i32 {
        let fitting = floor_log2(0.99 * pow2(ty.bits() - 1) / largest.max(1e-30));
        let [_, output] = self.site.extra_bits();
        let finest = fitting.min(output + ty.bits() - 2);
        exponents.iter().copied().fold(finest, i32::min)
    }

    /// Chooses the fraction bits of each coefficient that has none yet. It gets all that fit, less up
    /// to `slack` where that saves a shift.
    fn settle_fracs(
        &mut self,
        terms: &[(i64, SvfCoefficient, FixedSignal)],
        ty: Ty,
        wanted: i32,
        slack: i32,
    ) {
        let finest = |&(_, coefficient, ref signal): &(_, SvfCoefficient, FixedSignal)| {
            (self.product_exponent(signal, ty) + self.most_frac(coefficient))
                .min(wanted + ty.bits() - 3)
        };
        let finest: Vec<i32> = terms.iter().map(finest).collect();
        for (&(_, coefficient, ref signal), &own) in terms.iter().zip(&finest) {
            let others = finest.iter().copied().chain([wanted]);
            let exponent = others
                .filter(|other| (own - slack..=own).contains(other))
                .min();
            let frac = exponent.unwrap_or(own) - self.product_exponent(signal, ty);
            self.fracs[coefficient].get_or_insert(frac);
        }
    }

    pub(super) fn sorted(&mut self, terms: &[SvfTerm<FixedSignal>], ty: Ty) -> Terms {
        let mut sorted = Terms {
            plain: Vec::new(),
            multiplied: Vec::new(),
            exponents: Vec::new(),
            largest: 0.0,
        };
        for &(sign, coefficient, signal) in terms {
            match (
                coefficient,
                coefficient.and_then(|coefficient| self.form.constants[coefficient]),
            ) {
                (_, Some(0.0)) => {}
                (Some(coefficient), None) => {
                    let signal = self.filled(signal, coefficient);
                    sorted.largest += self.sizes[coefficient] * signal.largest;
                    (sorted.exponents)
                        .push(self.product_exponent(&signal, ty) + self.most_frac(coefficient));
                    sorted.multiplied.push((sign, coefficient, signal));
                }
                (_, constant) => {
                    let constant = constant.unwrap_or(1.0);
                    let exponent = signal.exponent - floor_log2(constant.abs());
                    sorted.largest += constant.abs() * signal.largest;
                    (sorted.exponents).extend(
                        (coefficient != Some(SvfCoefficient::MixInput)).then_some(exponent),
                    );
                    let term = FixedSignal {
                        exponent,
                        ..signal.clone()
                    };
                    sorted.plain.push((sign * constant.signum() as i64, term));
                }
            }
        }
        sorted
    }

    /// Shifts a 16-bit sample to the top of its 32 bits, so that the upper half of a product keeps all
    /// its precision.
    fn filled(&mut self, signal: &FixedSignal, coefficient: SvfCoefficient) -> FixedSignal {
        let is_input = matches!(
            coefficient,
            SvfCoefficient::Level | SvfCoefficient::MixInput
        );
        if !(is_input && self.site.is_first && self.site.sample() == Ty::I16) {
            return signal.clone();
        }
        let (known, exponent) = (self.var("x0_full"), signal.exponent + 16);
        FixedSignal {
            expr: known.unwrap_or_else(|| self.program.bind("x0_full", signal.at(exponent))),
            exponent,
            ..*signal
        }
    }

    /// The 32 × 32 bit products that make up the terms of the sum `name`.
    pub(super) fn all_products(
        &mut self,
        name: &str,
        terms: &Terms,
        ty: Ty,
        wanted: i32,
        slack: i32,
    ) -> Vec<SvfProduct> {
        self.settle_fracs(&terms.multiplied, ty, wanted, slack);
        let (mut products, mut lowers) = (Vec::new(), Vec::new());
        for (sign, coefficient, signal) in &terms.multiplied {
            let frac = self.most_frac(*coefficient) - self.dropped(ty);
            let product = |coefficient: &Expr, frac: i32, signal: FixedSignal| SvfProduct {
                factor: Multiplier::Coefficient(coefficient.clone()),
                signal: signal.expr,
                exponent: signal.exponent + frac,
            };
            let main = self.coefficient(*sign, *coefficient, false);
            let is_wide = signal.expr.ty == Ty::I64;
            let mut upper = self.upper(signal);
            if self.is_in_place && coefficient.is_in_loop() {
                upper = self.lifted(&upper, wanted - frac);
            }
            products.push(product(&main, frac, upper.clone()));
            if is_wide && self.is_lean {
                let lower = self.half(signal, false);
                let bits = upper.exponent - (lower.exponent - 32);
                lowers.push(((upper.exponent + frac, bits as u32), main, lower.expr));
            } else if is_wide {
                products.push(product(&main, frac, self.half(signal, false)));
            }
            if self.rung == FixedSvf::WideCoefficients {
                let fine = self.coefficient(*sign, *coefficient, true);
                products.push(product(&fine, frac + FINE_BITS, upper));
            }
        }
        // Only the upper 32 bits of a lower half's product count, and two such products can be summed
        // in 32 bits.
        let pairs = (lowers.chunk_by(|p, q| p.0 == q.0)).flat_map(|like| like.chunks(2));
        for (at, pair) in pairs.enumerate() {
            let mut sum = Sum::new(&format!("{name}_rest{}", ["", "2", "3"][at]));
            for (_, coefficient, lower) in pair.iter().cloned() {
                let helpers = [Helper::MulHigh, Helper::MacHigh];
                sum.add_product(&mut self.program, helpers, coefficient, lower);
            }
            let (exponent, bits) = pair[0].0;
            products.push(SvfProduct {
                factor: Multiplier::Power(bits),
                signal: sum.value(Ty::I32),
                exponent,
            });
        }
        products
    }

    /// The expression for a stored coefficient, or for its fine part, with this sign.
    fn coefficient(&mut self, sign: i64, coefficient: SvfCoefficient, is_fine: bool) -> Expr {
        let stored = self.form.stored();
        let column = stored
            .iter()
            .take_while(|&&other| other != coefficient)
            .count();
        let column = if is_fine {
            column + stored.len()
        } else {
            column
        };
        let value = Expr::new(Ty::I32, Op::Coefficient(column));
        let mut value = plus(None, sign, value);
        if self.rung == FixedSvf::Short {
            value = Helper::Hold.call([value]);
        }
        let prefix = if sign < 0 { "minus_" } else { "" };
        let suffix = if is_fine { "_fine" } else { "" };
        (self.program).keep(&format!("{prefix}{}{suffix}", coefficient.name()), value)
    }

    /// Adds up `products` and the terms `plain`. It starts with the finest product, and shifts the sum
    /// down as it goes.
    pub(super) fn accumulate(
        &mut self,
        name: &str,
        ty: Ty,
        exponent: i32,
        mut products: Vec<SvfProduct>,
        mut plain: Option<Expr>,
    ) -> Expr {
        let helpers = match (ty, self.rung) {
            (Ty::I64, _) => [Helper::MulLong, Helper::MacLong],
            (_, FixedSvf::Short) => [Helper::MulUpper, Helper::MacUpper],
            _ => [Helper::MulHigh, Helper::MacHigh],
        };
        let rescaled = |expr: Expr, from: i32, to: i32| {
            let signal = FixedSignal {
                expr,
                exponent: from,
                largest: 0.0,
            };
            signal.at(to)
        };
        products.order_by_key(|product| -product.exponent);
        let (program, mut sum) = (&mut self.program, Sum::new(name));
        let mut current = products
            .first()
            .map_or(exponent, |first| first.exponent.max(exponent));
        // A lone variable needs no line of its own to start the sum.
        let is_lone = |plain: &mut Expr| matches!(plain.op, Op::Var(_));
        if products
            .first()
            .is_some_and(|first| first.exponent == exponent)
            && let Some(start) = plain.take_if(is_lone)
        {
            // Start with a shifted term if there is one, since a multiply-add would first have to copy
            // the variable.
            let is_shift = |p: &SvfProduct| matches!(p.factor, Multiplier::Power(_));
            let first = products.iter().position(is_shift);
            let first = first.filter(|&at| products[at].exponent == exponent);
            let first = products.remove(first.unwrap_or(0));
            sum.update(program, |_| first.onto(Some(start), helpers));
        }
        // Thumb-2 can shift within a subtraction but not within a negation, so a negated shift goes
        // last. In a lean sum the negated state goes last too, which saves its negation.
        let mut subtracted = None;
        if let Some(Op::Neg(term)) = plain.as_ref().map(|plain| &plain.op)
            && (is_shift(term) || self.is_lean)
            && !products.is_empty()
        {
            (subtracted, plain) = (Some((**term).clone()), None);
        }
        for product in products.into_iter().map(Some).chain([None]) {
            let next = product
                .as_ref()
                .map_or(exponent, |next| next.exponent.max(exponent));
            let joining = plain.take_if(|_| next == exponent);
            if next != current || joining.is_some() {
                sum.update(program, |sum| {
                    let parts = [joining, sum.map(|sum| rescaled(sum, current, next))];
                    combination(parts.into_iter().flatten().map(|part| (1, part)))
                        .expect("there is a sum to shift or a term to add")
                });
            }
            current = next;
            match product {
                Some(product) if product.exponent == current => {
                    sum.update(program, |sum| product.onto(sum, helpers))
                }
                Some(coarse) => {
                    let (from, value) = (coarse.exponent, coarse.onto(None, helpers));
                    sum.add(program, 1, rescaled(value, from, exponent));
                }
                None => {}
            }
        }
        if let Some(term) = subtracted {
            sum.add(program, -1, term);
        }
        sum.value(ty)
    }
}
