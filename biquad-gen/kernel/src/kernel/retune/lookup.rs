//! Writes the setter of a direct form. It finds the request's segment in the table, interpolates each
//! column within it, and has the structure turn the results into coefficients.

use biquad_plan::plan::{FittedTable, Plan, Scale, Storage};
use biquad_plan::program::{Expr, Helper, Op, Program, Stmt, Sum, Ty, plus, range};

use super::Retune;

/// Fraction bits of the position within a segment, and of the weights.
const FRAC: u32 = 30;

impl Retune {
    /// `None` if a step could overflow.
    pub(super) fn interpolate(
        &mut self,
        plan: &Plan,
        table: &FittedTable,
        tables: &mut Vec<super::TuningTable>,
    ) -> Option<()> {
        let (setter, mut program) = (&self.setters[0], Program::default());
        let [low, high] = setter.range.map(|end| Expr::constant(setter.request, end));
        let request = setter.clamped(&mut program, [low.clone(), high]);
        let offset = program.bind("offset", request - low);
        let mut lookup = Interpolator {
            program,
            table,
            work: self.work,
            weights: Vec::new(),
        };
        lookup.weights = match self.work.is_float() {
            true => lookup.locate_float(&table.scale, offset),
            false => lookup.locate_fixed(&table.scale, offset),
        };
        let mut found: Vec<(Storage, Expr)> = Vec::new();
        for (section, entries) in table.entries.iter().enumerate() {
            let (suffix, title) = match table.entries.len() {
                1 => Default::default(),
                _ => (
                    format!("_{}", section + 1),
                    format!("Section {}", section + 1),
                ),
            };
            lookup.program.comment(&title);
            let (tunable, mut values) = (plan.tunable(section), Vec::new());
            for (parameter, &entry) in tunable.parameters().iter().zip(entries) {
                let known = found.iter().find(|(known, _)| *known == entry).cloned();
                let name = format!("{}{suffix}", parameter.name);
                let value = known.map_or_else(|| lookup.value(&name, entry), |known| known.1);
                found.push((entry, value.clone()));
                values.push(value);
            }
            let coefficients = tunable.coefficients(&mut lookup.program, &values, &suffix);
            self.store(&mut lookup.program, section, 1, coefficients);
        }
        let about = match self.work.is_float() {
            true => {
                "For each segment of the range, the factors of 1, t and t^2 in what varies with f0."
            }
            false => {
                "Bezier points of what varies with f0: each segment of the range shares its end rows."
            }
        };
        let (about, rows) = (about.to_owned(), table.rows.clone());
        tables.extend((!rows.is_empty()).then_some(super::TuningTable { about, rows }));
        let ranges = range::Ranges {
            input: setter.request.limits(),
            table: &range::of_columns(&table.rows),
            ..Default::default()
        };
        self.setters[0].program = lookup.program.pruned();
        (self.work.is_float() || range::fits(&self.setters[0].program, &ranges)).then_some(())
    }
}

/// Writes the statements that read the table at the position of a request.
struct Interpolator<'a> {
    program: Program,
    table: &'a FittedTable,
    work: Ty,
    /// In fixed point, the weights of the segment's three rows. In floats, the position t within the
    /// segment.
    weights: Vec<Expr>,
}

impl Interpolator<'_> {
    /// Selects the rows of `segment`. The index is clamped, so that compilers can see that it is within
    /// the table.
    fn look_up(&mut self, segment: Expr, rows: i64) {
        let table = self.table;
        if table.rows.is_empty() {
            return;
        }
        let [first, last] = [0, table.scale.segments as i64 - 1].map(|end| Expr::int(Ty::U32, end));
        let segment = self.program.bind("segment", segment);
        let held = Helper::Clamp.call([segment, first, last]).cast(Ty::Index);
        let first = Expr::int(Ty::Index, rows) * held;
        self.program.each.push(Stmt::Rows {
            table: 0,
            columns: table.rows[0].len(),
            first,
        });
    }

    fn locate_float(&mut self, scale: &Scale, offset: Expr) -> Vec<Expr> {
        let ty = offset.ty;
        let mut position = offset * Expr::constant(ty, scale.travel_per_unit());
        let mut earlier = None;
        if scale.octaves > 1 {
            let grown = self
                .program
                .bind("grown", position + Expr::constant(ty, 1.0));
            let octave = self
                .program
                .bind("octave", Helper::Log2.call([grown.clone().cast(Ty::U32)]));
            // Scale each octave up to the highest one, which runs from `top` to twice that.
            let top = 1 << (scale.octaves - 1);
            let factor = Expr::int(Ty::U32, top)
                .shifted_down(octave.clone())
                .cast(ty);
            let within = self
                .program
                .bind("within", grown * factor - Expr::constant(ty, top as f64));
            position = match scale.per_octave() as f64 / top as f64 {
                1.0 => within,
                factor => within * Expr::constant(ty, factor),
            };
            earlier = Some(plus(None, scale.per_octave() as i64, octave));
        }
        let position = self.program.bind("position", position);
        let whole = self.program.bind("whole", position.clone().cast(Ty::U32));
        let t = self.program.bind("t", position - whole.clone().cast(ty));
        self.look_up(plus(earlier, 1, whole), 3);
        vec![t]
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
        let position = if scale.octaves > 1 {
            let frac = 31 - scale.octaves;
            let grown = self.program.bind(
                "grown",
                scaled(frac).cast(Ty::U32) + Expr::int(Ty::U32, 1 << frac),
            );
            let octave = self
                .program
                .bind("octave", Helper::Log2.call([grown.clone() >> frac]));
            let within = grown.shifted_down(octave.clone()).low_bits(frac);
            let octaves = self
                .program
                .bind("octaves", (octave.shifted_up(frac) + within).cast(Ty::I32));
            Helper::MulLong.call([
                Expr::int(Ty::I32, (scale.per_octave() as i64) << (FRAC - frac)),
                octaves,
            ])
        } else {
            scaled(FRAC)
        };
        let position = self.program.bind("position", position);
        self.look_up((position.clone() >> FRAC).cast(Ty::U32), 2);
        self.program.each.push(Stmt::Break(
            "The weights (1 - t)^2, 2 t (1 - t) and t^2, which add up to exactly one.".into(),
        ));
        let one = 1 << FRAC;
        let t = self
            .program
            .bind("t", position.low_bits(FRAC).cast(Ty::I32));
        let w2 = self.program.bind(
            "w2",
            (Helper::MulLong.call([t.clone(), t.clone()]) >> FRAC).cast(Ty::I32),
        );
        let w1 = self.program.bind(
            "w1",
            (Expr::int(Ty::I32, 2) * (t - w2.clone())).proven((0, one)),
        );
        let w0 = self.program.bind(
            "w0",
            (Expr::int(Ty::I32, one) - w1.clone() - w2.clone()).proven((0, one)),
        );
        vec![w0, w1, w2]
    }

    fn entry(&self, row: usize, column: usize) -> Expr {
        Expr::new(self.work, Op::Table(0, row, column))
    }

    fn value(&mut self, name: &str, entry: Storage) -> Expr {
        match entry {
            Storage::Column { index, .. } if self.work.is_float() => self.float(name, index),
            Storage::Column { index, fine_bits } => self.fixed(name, index, fine_bits),
            Storage::Constant(value) if self.work == Ty::I32 && value.abs() > i32::MAX.into() => {
                Expr::constant(Ty::I64, value)
            }
            Storage::Constant(value) => Expr::constant(self.work, value),
            Storage::Derived => Expr::int(Ty::I32, 0),
        }
    }

    fn float(&mut self, name: &str, column: usize) -> Expr {
        let t = self.weights[0].clone();
        let [first, second, third] = [0, 1, 2].map(|row| self.entry(row, column));
        let slope = self
            .program
            .bind(&format!("{name}_slope"), second + t.clone() * third);
        let value = first + t * slope;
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
            sum.update(&mut self.program, |sum| match sum.or(start.take()) {
                None => Helper::MulLong.call([entry, weight]),
                Some(sum) => mac.call([sum, entry, weight]),
            });
        }
        sum.value(Ty::I64)
    }

    fn fixed(&mut self, name: &str, column: usize, fine_bits: u32) -> Expr {
        let fine = (fine_bits > 0).then(|| {
            // Each of the three products is rounded down by up to one, so the sum starts at three.
            let start = Some(Expr::int(Ty::I32, 3));
            let sum = self.weighted(&format!("{name}_fine"), column + 1, Helper::MacUpper, start);
            sum.cast(Ty::I64).shifted_up(16 - fine_bits)
        });
        let sum = self.weighted(&format!("{name}_sum"), column, Helper::MacLong, fine);
        let mut value = sum >> (FRAC - fine_bits);
        if fine_bits == 0 {
            // A weighted mean of a column's entries lies between the least and the greatest of them.
            let (low, high) = range::of_columns(&self.table.rows)[column];
            value = value.proven((low as i64, high as i64)).cast(Ty::I32);
        }
        self.program.bind(name, value)
    }
}
