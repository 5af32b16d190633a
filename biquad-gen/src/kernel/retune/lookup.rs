//! Finds the segment of a tuning table, and interpolates its columns within it.

use crate::analysis::{floor_log2, pow2};
use crate::plan::{Entry, Scale, Table};
use crate::program::{Expr, Helper, Op, Program, Stmt, Sum, Ty, plus, range};

/// Fraction bits of the position within a segment, and of the weights.
const FRAC: u32 = 30;

/// One table, at the place of one request.
pub struct Lookup<'a> {
    pub program: &'a mut Program,
    table: &'a Table,
    index: usize,
    work: Ty,
    /// Ends the name of each variable.
    suffix: String,
    /// Fixed point: the weights of the segment's three rows. Floats: t and 1 − t.
    weights: Vec<Expr>,
}

impl<'a> Lookup<'a> {
    /// `request` is within the knob's range, which a harmonic's table may end short of.
    pub fn new(
        program: &'a mut Program,
        (index, table): (usize, &'a Table),
        work: Ty,
        mut request: Expr,
    ) -> Self {
        let suffix = table
            .fade
            .map_or(String::new(), |_| format!("_h{}", index + 1));
        let mut lookup = Self {
            program,
            table,
            index,
            work,
            suffix,
            weights: Vec::new(),
        };
        let (scale, ty) = (&table.scale, request.ty);
        let [low, high] = scale.range.map(|end| Expr::constant(ty, end));
        if table.fade.is_some() {
            request = lookup.bind("held", Helper::Clamp.call([request, low.clone(), high]));
        }
        let offset = match scale.range[0] {
            _ if scale.centre().is_some() => request,
            ..0.0 => lookup.bind("offset", request + Expr::constant(ty, -scale.range[0])),
            _ => lookup.bind("offset", request - low),
        };
        lookup.weights = match work.is_float() {
            true => lookup.locate_float(scale, offset),
            false => lookup.locate_fixed(scale, offset),
        };
        lookup
    }

    fn bind(&mut self, name: &str, value: Expr) -> Expr {
        self.program.bind(&format!("{name}{}", self.suffix), value)
    }

    /// What is left of a harmonic that fades from the request `start` on.
    pub fn presence(&mut self, request: Expr, start: f64) -> Expr {
        let end = self.table.scale.range[1];
        let [low, high] = [start, end].map(|end| Expr::constant(request.ty, end));
        let left = high.clone() - Helper::Clamp.call([request, low, high]);
        let width = (end - start).max(if self.work.is_float() { 0.0 } else { 1.0 });
        if self.work.is_float() {
            return self.bind("presence", left * Expr::constant(self.work, 1.0 / width));
        }
        let down = floor_log2(width);
        let scale = Expr::int(Ty::I32, (pow2(FRAC as i32 + down) / width) as i64);
        let presence = Helper::MulLong.call([scale, left.cast(Ty::I32)]) >> down as u32;
        self.bind("presence", presence.cast(Ty::I32))
    }

    /// Points at the rows of `segment`, held to the table so that compilers can see that it is.
    fn look_up(&mut self, segment: Expr, rows: i64) {
        let table = self.table;
        if table.rows.is_empty() {
            return;
        }
        let [first, last] = [0, table.scale.segments as i64 - 1].map(|end| Expr::int(Ty::U32, end));
        let segment = self.bind("segment", segment);
        let held = Helper::Clamp.call([segment, first, last]).cast(Ty::Index);
        let mut first = Expr::int(Ty::Index, rows) * held;
        if table.preset_rows > 0 {
            first = first
                + Expr::int(Ty::Index, table.preset_rows as i64) * Expr::new(Ty::Index, Op::Preset);
        }
        self.program.each.push(Stmt::Rows {
            table: self.index,
            columns: table.rows[0].len(),
            first,
        });
    }

    fn locate_float(&mut self, scale: &Scale, offset: Expr) -> Vec<Expr> {
        let ty = offset.ty;
        let mut position = match scale.centre() {
            Some((below, width)) => {
                offset * Expr::constant(ty, 1.0 / width) + Expr::constant(ty, below as f64)
            }
            None => offset * Expr::constant(ty, scale.travel_per_unit()),
        };
        let mut earlier = None;
        if scale.octaves > 1 {
            let grown = self.bind("grown", position + Expr::constant(ty, 1.0));
            let octave = self.bind("octave", Helper::Log2.call([grown.clone().cast(Ty::U32)]));
            // Brings every octave up to the last one, which runs from `top` to twice that.
            let top = 1 << (scale.octaves - 1);
            let factor = Expr::int(Ty::U32, top)
                .shifted_down(octave.clone())
                .cast(ty);
            let within = self.bind("within", grown * factor - Expr::constant(ty, top as f64));
            position = match scale.per_octave() as f64 / top as f64 {
                1.0 => within,
                factor => within * Expr::constant(ty, factor),
            };
            earlier = Some(plus(None, scale.per_octave() as i64, octave));
        }
        let position = self.bind("position", position);
        let whole = self.bind("whole", position.clone().cast(Ty::U32));
        let t = self.bind("t", position - whole.clone().cast(ty));
        self.look_up(
            plus(earlier, 1, whole),
            if self.table.has_powers { 3 } else { 2 },
        );
        vec![t.clone(), self.bind("u", Expr::constant(ty, 1.0) - t)]
    }

    fn locate_fixed(&mut self, scale: &Scale, offset: Expr) -> Vec<Expr> {
        let span = (scale.range[1] - scale.range[0]) as u32;
        let up = span.leading_zeros() - 1;
        // The offset, scaled to run from zero to just under `travel` with `frac` fraction bits.
        let scaled = |frac: u32| {
            let down = FRAC + 30 - frac - (scale.travel() as u64 + 1).next_power_of_two().ilog2();
            let factor = ((scale.travel() << (frac + down)) - 1) / i64::from(span << up);
            Helper::MulLong.call([
                Expr::int(Ty::I32, factor),
                offset.clone().cast(Ty::I32).shifted_up(up),
            ]) >> down
        };
        let position = if let Some((below, width)) = scale.centre() {
            let down = floor_log2(width);
            let factor = Expr::int(Ty::I32, (pow2(FRAC as i32 + down) / width) as i64);
            (Helper::MulLong.call([factor, offset]) >> down as u32)
                + Expr::int(Ty::I64, (below as i64) << FRAC)
        } else if scale.octaves > 1 {
            let frac = 31 - scale.octaves;
            let grown = self.bind(
                "grown",
                scaled(frac).cast(Ty::U32) + Expr::int(Ty::U32, 1 << frac),
            );
            let octave = self.bind("octave", Helper::Log2.call([grown.clone() >> frac]));
            let within = grown.shifted_down(octave.clone()).low_bits(frac);
            let octaves = self.bind("octaves", (octave.shifted_up(frac) + within).cast(Ty::I32));
            Helper::MulLong.call([
                Expr::int(Ty::I32, (scale.per_octave() as i64) << (FRAC - frac)),
                octaves,
            ])
        } else {
            scaled(FRAC)
        };
        let position = self.bind("position", position);
        self.look_up((position.clone() >> FRAC).cast(Ty::U32), 2);
        self.program.each.push(Stmt::Break(
            "The weights (1 - t)^2, 2 t (1 - t) and t^2, which add up to exactly one.".into(),
        ));
        let one = 1 << FRAC;
        let t = self.bind("t", position.low_bits(FRAC).cast(Ty::I32));
        let w2 = self.bind(
            "w2",
            (Helper::MulLong.call([t.clone(), t.clone()]) >> FRAC).cast(Ty::I32),
        );
        let w1 = self.bind(
            "w1",
            (Expr::int(Ty::I32, 2) * (t - w2.clone())).proven((0, one)),
        );
        let w0 = self.bind(
            "w0",
            (Expr::int(Ty::I32, one) - w1.clone() - w2.clone()).proven((0, one)),
        );
        vec![w0, w1, w2]
    }

    fn entry(&self, row: usize, column: usize) -> Expr {
        Expr::new(self.work, Op::Table(self.index, row, column))
    }

    pub fn value(&mut self, name: &str, entry: Entry) -> Expr {
        match entry {
            Entry::Column { index, .. } if self.work.is_float() => self.float(name, index),
            Entry::Column { index, fine_bits } => self.fixed(name, index, fine_bits),
            Entry::Constant(value) if self.work == Ty::I32 && value.abs() > i32::MAX.into() => {
                Expr::constant(Ty::I64, value)
            }
            Entry::Constant(value) => Expr::constant(self.work, value),
            Entry::Derived => Expr::int(Ty::I32, 0),
        }
    }

    fn float(&mut self, name: &str, column: usize) -> Expr {
        let t = self.weights[0].clone();
        let [first, second, third] = [0, 1, 2].map(|row| self.entry(row, column));
        let slope = match self.table.has_powers {
            true => second + t.clone() * third,
            false => third - first + self.weights[1].clone() * second,
        };
        let slope = self.program.bind(&format!("{name}_slope"), slope);
        let value = self.entry(0, column) + t * slope;
        self.program.bind(name, value)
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
            sum.update(self.program, |sum| match sum.or(start.take()) {
                None => Helper::MulLong.call([entry, weight]),
                Some(sum) => mac.call([sum, entry, weight]),
            });
        }
        sum.value(Ty::I64)
    }

    fn fixed(&mut self, name: &str, column: usize, fine_bits: u32) -> Expr {
        let fine = (fine_bits > 0).then(|| {
            // Starting at three makes up for what the three products drop.
            let start = Some(Expr::int(Ty::I32, 3));
            let sum = self.weighted(&format!("{name}_fine"), column + 1, Helper::MacUpper, start);
            sum.cast(Ty::I64).shifted_up(16 - fine_bits)
        });
        let sum = self.weighted(&format!("{name}_sum"), column, Helper::MacLong, fine);
        let mut value = sum >> (FRAC - fine_bits);
        if fine_bits == 0 {
            // A mean of a column's entries lies among them.
            let (low, high) = range::of_columns(&self.table.rows)[column];
            value = value.proven((low as i64, high as i64)).cast(Ty::I32);
        }
        self.program.bind(name, value)
    }
}
