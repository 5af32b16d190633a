//! The tables that setters and `select` read.

use biquad_plan::program::{Expr, Op, Program, Stmt, Ty};

#[derive(Clone, Debug)]
pub struct TuningTable {
    pub about: String,
    pub rows: Vec<Vec<f64>>,
}

impl TuningTable {
    /// Adds a table with these columns to `all`, unless there are no columns. Returns the statement
    /// that selects the row of one of `count` sections in the current preset.
    pub fn add(
        all: &mut Vec<Self>,
        columns: &[Vec<f64>],
        count: usize,
        what: &str,
    ) -> Option<Stmt> {
        let row = |row: usize| columns.iter().map(|column| column[row]).collect();
        let mut rows: Vec<Vec<f64>> = (0..columns.first()?.len()).map(row).collect();
        let [at, preset] = [Op::At, Op::Preset].map(|op| Expr::new(Ty::Index, op));
        let (first, order) = if rows.chunks(count).all(|preset| *preset == rows[..count]) {
            rows.truncate(count);
            (at, "each section")
        } else if count == 1 {
            (preset, "each preset")
        } else {
            let first = at + Expr::int(Ty::Index, count as i64) * preset;
            (first, "each section, for each preset in turn")
        };
        all.push(Self {
            about: format!("Constants for {what}: a row for {order}."),
            rows,
        });
        Some(Stmt::Rows {
            table: all.len() - 1,
            columns: columns.len(),
            first,
        })
    }
}

/// If the program reads a table, puts the statement `rows` first and makes the program read that table.
pub fn with_rows(mut program: Program, rows: Option<&Stmt>) -> Program {
    if let Some(rows @ Stmt::Rows { table, .. }) = rows
        && program.uses(|op| matches!(op, Op::Table(..)))
    {
        program.each.insert(0, rows.clone());
        program.rewrite(&mut |expr| {
            if let Op::Table(own, ..) = &mut expr.op {
                *own = *table;
            }
        });
    }
    program
}
