//! Lays out the tuning table. It has a column for each parameter that varies and cannot be derived from
//! the others.

use biquad_model::analysis::pow2;

use super::curves::Segment;
use super::{FittedCurves, Fitter, Scale};
use crate::program::Ty;
use crate::structure::CoefficientSource;

#[derive(Clone, Debug)]
pub struct FittedTable {
    pub scale: Scale,
    /// Fixed point: Bézier points, of which segment `s` uses rows 2s to 2s + 2.
    /// Floats: the factors of 1, t and t², in rows 3s to 3s + 2.
    pub rows: Vec<Vec<f64>>,
    /// Where each parameter of each section comes from.
    pub entries: Vec<Vec<Storage>>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Storage {
    Constant(f64),
    /// A column of the table. Any fine bits are in the next column.
    Column {
        index: usize,
        fine_bits: u32,
    },
    /// The structure derives it from other parameters.
    Derived,
}

impl FittedTable {
    pub(super) fn new(fitter: &Fitter, curves: &FittedCurves) -> Self {
        let mut columns = Vec::new();
        let mut entry = |place: [usize; 2], source: CoefficientSource| match source {
            CoefficientSource::Derived => Storage::Derived,
            CoefficientSource::Constant(value) => Storage::Constant(value),
            CoefficientSource::Table { fine_bits } => {
                let values = points(&curves.segments, place, fitter.sample);
                self::place(&mut columns, values, fine_bits, fitter.sample)
            }
        };
        let of_section = |section: usize| {
            let parameters = fitter.plan.tunable(section).parameters().into_iter();
            (parameters.enumerate())
                .map(|(at, parameter)| entry([section, at], parameter.source))
                .collect()
        };
        let entries = (0..fitter.problem.sections()).map(of_section).collect();
        let row = |row: usize| columns.iter().map(|column| column[row]).collect();
        Self {
            scale: curves.scale,
            rows: (0..columns.first().map_or(0, Vec::len)).map(row).collect(),
            entries,
        }
    }
}

/// The column of one parameter of one section.
fn points(segments: &[Segment], [section, at]: [usize; 2], sample: Ty) -> Vec<f64> {
    let rows = |segment: &Segment| match segment[section].each_ref().map(|point| point[at]) {
        [p0, p1, p2] if sample.is_float() => vec![p0, 2.0 * (p1 - p0), (p0 - p1) + (p2 - p1)],
        [_, pull, end] => vec![pull, end],
    };
    let first = (!sample.is_float()).then_some(segments[0][section][0][at]);
    let all = first.into_iter().chain(segments.iter().flat_map(rows));
    all.map(|value| sample.round(value) + 0.0).collect()
}

/// Finds `values` among the columns, or adds them.
fn place(columns: &mut Vec<Vec<f64>>, values: Vec<f64>, fine_bits: u32, sample: Ty) -> Storage {
    let parts = if sample.is_float() {
        vec![values]
    } else if values.iter().all(|&coefficient| coefficient == values[0]) {
        return Storage::Constant(values[0]);
    } else {
        let unit = pow2(fine_bits as i32);
        let main = values
            .iter()
            .map(|coefficient| (coefficient / unit).floor())
            .collect();
        let fine = values
            .iter()
            .map(|coefficient| coefficient.rem_euclid(unit))
            .collect();
        if fine_bits > 0 {
            vec![main, fine]
        } else {
            vec![main]
        }
    };
    let twin = columns
        .windows(parts.len())
        .position(|others| others == parts);
    let index = twin.unwrap_or(columns.len());
    columns.extend(parts.into_iter().filter(|_| twin.is_none()));
    Storage::Column { index, fine_bits }
}
