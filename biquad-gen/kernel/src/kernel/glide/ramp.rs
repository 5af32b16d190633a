//! The arithmetic of a glide.
//!
//! A float takes a step by one addition. The roundings of those add up, so the coefficients that place
//! the poles aim at a slightly more damped section, which makes up for them.
//!
//! An integer would be too coarse for that. It is worked out afresh for each sample as middle + span ×
//! phase, where the phase goes from −½ to ½. It never leaves the range between its ends, and is rounded
//! in the direction that is safe.

use biquad_model::analysis::pow2;
use biquad_plan::program::calculator::Columns;
use biquad_plan::program::{Expr, Helper, Op, Program, Slot, Stmt, Ty};
use biquad_plan::structure::{Coefficient, Pole};

/// The phase before the first step, in Q0.32. It is one above the lowest number, which has no literal
/// in C.
const START: i64 = -(i32::MAX as i64);

/// The constants that follow from the length of a glide.
#[derive(Clone, Debug)]
pub struct Pace {
    /// The share of the way that one step goes. For integers it is in Q0.32.
    share: Expr,
    /// For floats: the extra damping of each step, as a multiple of the sum of the coefficients that
    /// place the poles.
    damping: Expr,
}

impl Pace {
    /// `samples` has the length of the glide in each preset.
    pub fn new(work: Ty, samples: &[f64], columns: &mut Columns) -> Self {
        let share = |&count: &f64| match work.is_float() {
            true => work.round(1.0 / count),
            false => ((pow2(32) - 2.0) / count).floor(),
        };
        // Rounding a step can move the state's matrix by twice the unit roundoff times that sum. The
        // four roundings in working out the step are shared among all the samples of the glide.
        let shortest = samples.iter().copied().fold(f64::INFINITY, f64::min);
        let damping = 2.5 * (1.0 + 4.0 / shortest) * work.unit_roundoff();
        Self {
            share: columns.read(work, samples.iter().map(share).collect()),
            damping: Expr::constant(work, damping),
        }
    }
}

/// How far apart the two ends of an integer coefficient's glide can be.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Distance {
    /// Both fit 16 bits, so a 32-bit product will do.
    Short,
    Long,
    /// Their difference needs 33 bits, so half of it is kept.
    Halved,
}

#[derive(Clone, Debug)]
struct RampLine {
    name: String,
    pole: Option<Pole>,
    span: Distance,
}

/// The glide of one section's coefficients, and the row of the state that holds it.
///
/// For each float, the row has the current value and the step. For each integer it has the start, the
/// middle and the span, and the row ends with the phase.
#[derive(Clone, Debug)]
pub struct Ramp {
    lines: Vec<RampLine>,
    /// `coefficient` is the type of the stored coefficients, and `work` the type of the row.
    coefficient: Ty,
    work: Ty,
    pace: Pace,
    row: Slot,
}

fn int(ty: Ty, value: i64) -> Expr {
    Expr::int(ty, value)
}

impl Ramp {
    /// The row is still to be chosen, with [`Self::at`].
    pub fn new(coefficients: &[Coefficient], [coefficient, work]: [Ty; 2], pace: &Pace) -> Self {
        let is_short = |coefficient: &Coefficient| {
            coefficient.range.1.max(-coefficient.range.0) <= f64::from(i16::MAX)
        };
        let line = |coefficient: &Coefficient| RampLine {
            name: coefficient.name.clone(),
            pole: coefficient.pole,
            span: match coefficient.range.1 - coefficient.range.0 > f64::from(i32::MAX) {
                _ if work.is_float() => Distance::Long,
                _ if coefficients.iter().all(is_short) => Distance::Short,
                false => Distance::Long,
                true => Distance::Halved,
            },
        };
        Self {
            lines: coefficients.iter().map(line).collect(),
            coefficient,
            work,
            pace: pace.clone(),
            row: Slot {
                field: 0,
                index: 0,
                stride: 0,
            },
        }
    }

    pub fn at(self, row: Slot) -> Self {
        Self { row, ..self }
    }

    pub fn row(&self) -> Slot {
        self.row
    }

    /// Whether one ramp would serve both at little cost.
    pub fn is_like(&self, other: &Self) -> bool {
        let key = |line: &RampLine| (line.name.clone(), line.pole, line.span == Distance::Short);
        self.lines.iter().map(key).eq(other.lines.iter().map(key))
    }

    /// A ramp that serves the sections of both.
    pub fn or(mut self, other: Self) -> Self {
        for (own, other) in self.lines.iter_mut().zip(other.lines) {
            own.span = own.span.max(other.span);
        }
        self
    }

    fn parts(&self) -> usize {
        if self.work.is_float() { 2 } else { 3 }
    }

    /// Whether the row also holds the step of the phase, which it must if that depends on the preset.
    fn keeps_share(&self) -> bool {
        !self.work.is_float() && matches!(self.pace.share.op, Op::Table(..))
    }

    pub fn length(&self) -> usize {
        self.parts() * self.lines.len()
            + usize::from(!self.work.is_float())
            + usize::from(self.keeps_share())
    }

    fn slot(&self, column: usize, part: usize) -> Slot {
        self.row.offset(self.parts() * column + part)
    }

    fn load(&self, column: usize, part: usize) -> Expr {
        self.slot(column, part).load(self.work)
    }

    fn phase(&self) -> Slot {
        self.slot(self.lines.len(), 0)
    }

    /// One of the coefficients that the section has at rest.
    fn resting(&self, column: usize) -> Expr {
        Expr::new(self.coefficient, Op::Coefficient(column)).cast(self.work)
    }

    /// The program that notes the current coefficients as the start of a new glide. `left` counts the
    /// remaining steps.
    pub fn pause(&self, left: Slot) -> Program {
        let (mut program, columns) = (Program::default(), 0..self.lines.len());
        let note =
            |column: usize, coefficient: Expr| Stmt::Store(self.slot(column, 0), coefficient);
        let resting = columns.clone().map(|at| note(at, self.resting(at)));
        if !self.work.is_float() {
            let phase = program.bind("phase", self.phase().load(Ty::I32));
            let coefficient =
                |at: usize| self.between(at, [1, 2].map(|part| self.load(at, part)), &phase);
            let moved = columns.map(|at| note(at, coefficient(at))).collect();
            let has_moved = Helper::Unequal.call([phase.clone(), int(Ty::I32, START)]);
            program.each.push(Stmt::If(
                Helper::Both.call([left.is_set(), has_moved]),
                moved,
            ));
        }
        program
            .each
            .push(Stmt::If(left.is_zero(), resting.collect()));
        program
    }

    /// The program that works out the line from each noted start to the coefficient that the section
    /// has at rest.
    pub fn aim(&self) -> Program {
        let mut program = Program::default();
        match self.work.is_float() {
            true => self.aim_floats(&mut program),
            false => self.aim_integers(&mut program),
        }
        program
    }

    fn aim_floats(&self, program: &mut Program) {
        let constant = |value| Expr::constant(self.work, value);
        let ends = |(at, RampLine { name, pole, .. }): (usize, &RampLine)| {
            let mut from = program.bind(&format!("{name}_from"), self.load(at, 0));
            if pole.is_some_and(|pole| pole.centre == 0.0) {
                // Rounding can take this coefficient below zero, where it would lower the sum that sets
                // the damping.
                let held = Helper::Clamp.call([from, constant(0.0), constant(1.0)]);
                from = program.bind(&format!("{name}_held"), held);
                program
                    .each
                    .push(Stmt::Store(self.slot(at, 0), from.clone()));
            }
            [from, program.bind(&format!("{name}_to"), self.resting(at))]
        };
        let ends: Vec<[Expr; 2]> = self.lines.iter().enumerate().map(ends).collect();
        let poles = (self.lines.iter().zip(&ends)).filter(|(line, _)| line.pole.is_some());
        let sum = poles
            .map(|(_, [from, to])| from.clone() + to.clone())
            .reduce(|p, q| p + q);
        let damping = sum.map(|sum| program.bind("damping", self.pace.damping.clone() * sum));
        for (at, (line, [from, to])) in self.lines.iter().zip(ends).enumerate() {
            let mut step = (to.clone() - from) * self.pace.share.clone();
            if let Some((pole, damping)) = line.pole.zip(damping.clone()) {
                step = match pole.centre {
                    0.0 => step - damping * to,
                    centre => step + damping * (constant(centre) - to),
                };
            }
            program.each.push(Stmt::Store(self.slot(at, 1), step));
        }
    }

    fn aim_integers(&self, program: &mut Program) {
        for (at, line) in self.lines.iter().enumerate() {
            let ty = if line.span == Distance::Halved {
                Ty::I64
            } else {
                Ty::I32
            };
            let (start, end) = (self.load(at, 0).cast(ty), self.resting(at).cast(ty));
            let way = program.bind(&format!("{}_way", line.name), end.clone() - start.clone());
            let (middle, span) = if line.span == Distance::Short {
                let middle = (start + end).shifted_up(14);
                match line.rounds_up() {
                    true => (middle + int(ty, (1 << 15) - 1), way),
                    false => (middle, way),
                }
            } else {
                // The span is cut to an even number. That moves one end of the line inwards, in the
                // safe direction.
                let bits = 1 + u32::from(ty == Ty::I64);
                let sign = way.clone() >> if ty == Ty::I64 { 33 } else { 31 };
                let half = (way.clone() + sign.low_bits(bits)) >> bits;
                match line.rounds_up() {
                    true => (end - (way >> 1), half * int(ty, -2)),
                    false => (start + (way >> 1), half * int(ty, 2)),
                }
            };
            let store = |(part, value): (usize, Expr)| {
                Stmt::Store(self.slot(at, part), value.cast(Ty::I32))
            };
            program.each.extend([(1, middle), (2, span)].map(store));
        }
        program
            .each
            .push(Stmt::Store(self.phase(), int(Ty::I32, START)));
        let share = Stmt::Store(self.phase().offset(1), self.pace.share.clone());
        program.each.extend(self.keeps_share().then_some(share));
    }

    /// An integer coefficient at `phase`.
    fn between(&self, column: usize, [middle, span]: [Expr; 2], phase: &Expr) -> Expr {
        let (line, phase) = (&self.lines[column], phase.clone());
        let offset = match line.span {
            Distance::Short => return (middle + span * (phase >> 17)) >> 15,
            Distance::Long if !line.rounds_up() => {
                return Helper::MacHigh.call([middle, span, phase]);
            }
            Distance::Long => Helper::MulHigh.call([span, phase]),
            Distance::Halved => Helper::MulHigh.call([span, phase]).shifted_up(1),
        };
        if line.rounds_up() {
            middle - offset
        } else {
            middle + offset
        }
    }

    /// Adds the statements that take one step to a section's program. Returns the coefficients after
    /// the step.
    pub fn step(&self, program: &mut Program) -> Vec<Expr> {
        let carried = |program: &mut Program, name: &str, slot: Slot, step: Expr| {
            let var = program.keep(name, slot.load(self.work));
            program.set(&var, var.clone() + step);
            program.after.push(Stmt::Store(slot, var.clone()));
            var
        };
        let lines = self.lines.iter().enumerate();
        if self.work.is_float() {
            let coefficient = |(at, RampLine { name, .. }): (usize, &RampLine)| {
                let step = program.keep(&format!("{name}_step"), self.load(at, 1));
                carried(program, &format!("{name}_now"), self.slot(at, 0), step)
            };
            return lines.map(coefficient).collect();
        }
        let share = match self.keeps_share() {
            true => program.keep("phase_step", self.phase().offset(1).load(Ty::I32)),
            false => self.pace.share.clone(),
        };
        let phase = carried(program, "phase", self.phase(), share);
        let coefficient = |(at, RampLine { name, .. }): (usize, &RampLine)| {
            let parts = [(1, "middle"), (2, "span")];
            let parts = parts
                .map(|(part, end)| program.keep(&format!("{name}_{end}"), self.load(at, part)));
            program.bind(&format!("{name}_now"), self.between(at, parts, &phase))
        };
        lines.map(coefficient).collect()
    }
}

impl RampLine {
    fn rounds_up(&self) -> bool {
        self.pole.is_some_and(|pole| pole.rounds_up)
    }
}
