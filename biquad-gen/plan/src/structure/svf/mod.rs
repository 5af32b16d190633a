//! The trapezoidal state-variable form: two integrators in a loop.
//!
//! ```text
//! drive = level·x − s2
//! t1 = c1·drive − c2·s1      band = s1 + t1      s1 += 2·t1
//! t2 = c3·band               low  = s2 + t2      s2 += 2·t2
//! y  = m_input·x + m_band·band + m_low·low
//! ```
//!
//! With g = tan(π·f0/fs), k = 1/Q and d = 1/(1 + g·k + g²), the coefficients are c1 = g·k·d, c2 = 1 − d
//! and c3 = g/k, and `band` peaks at 0 dB. Any stable biquad has a g and a k. The coefficients need
//! only relative precision, which makes this the cheap way to low corners. For poles near z = −1 the
//! state changes sign after each sample. A first-order section has only `t2 = c1·drive`.
//!
//! A filter that changes spends one more multiply, so that both steps come from the old state:
//!
//! ```text
//! t2 = c1·s1 + c3·drive     with c1 = g·d and c3 = g²·d
//! ```
//!
//! Then a sample shortens the vector (s1, s2) whenever c1² < c3·(1 − c2) and c3 ≤ c2. Exact
//! coefficients meet the first with equality, so rounding c1 and c2 down and c3 up is enough. In fixed
//! point the state saturates, which cannot lengthen it either. `docs/changing.md` has the argument.
//!
//! Start with `program`, which has these equations once for every arithmetic. `coefficients` works out
//! the ideal values, `fixed` and `float` supply the arithmetic, and `setter` writes the formulas for
//! knobs. The folder uses `program` and nothing of the planner.

mod coefficients;
mod fixed;
mod float;
mod levelling;
mod program;
mod recurrence;
mod setter;
mod tuning;

use biquad_model::filter::Structure;

use super::{Rungs, Site};
pub use setter::{Formulas, SampledSetting};
pub use tuning::Recipe;

pub fn ladder(site: &Site) -> Rungs {
    match site.format().is_fixed() {
        _ if !site.may_have(Structure::Svf) => Vec::new(),
        true => fixed::ladder(site),
        false => float::ladder(site),
    }
}
