//! Notes every value that the interpreter passes through a claimed range, for the test of those claims.

use std::cell::RefCell;
use std::collections::BTreeMap;

use super::expr::Claim;

/// The values of each claim in each section, under the claim's address.
pub type Traces = BTreeMap<(usize, usize), (Claim, Vec<i64>)>;

thread_local! {
    /// Nothing is noted while it is `None`.
    pub static TRACES: RefCell<Option<Traces>> = const { RefCell::new(None) };
}

pub(super) fn record(claim: &Claim, section: usize, value: i64) {
    TRACES.with_borrow_mut(|traces| {
        if let Some(traces) = traces {
            let key = (std::ptr::from_ref(claim).addr(), section);
            let trace = traces.entry(key).or_insert((*claim, Vec::new()));
            trace.1.push(value);
        }
    });
}
