//! Prints the rows of a table of numbers.

use biquad_plan::program::Ty;

use super::{Language, number};

/// One row of a table, on further lines at `indent` where it is long.
pub fn row<L: Language>(ty: Ty, values: &[f64], indent: usize) -> String {
    let numbers: Vec<String> = values.iter().map(|&value| number::<L>(ty, value)).collect();
    let lines: Vec<String> = numbers.chunks(5).map(|line| line.join(", ")).collect();
    format!(
        "{}{}{}",
        L::BRACKETS[0],
        lines.join(&format!(",\n {:indent$}", "")),
        L::BRACKETS[1]
    )
}

/// All rows of a table, each on its own lines.
pub fn rows<L: Language>(ty: Ty, table: &[Vec<f64>], indent: usize) -> String {
    table
        .iter()
        .map(|values| format!("{:indent$}{},", "", row::<L>(ty, values, indent)))
        .collect::<Vec<_>>()
        .join("\n")
}
