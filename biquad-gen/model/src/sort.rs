//! A stable sort that is compiled once. The standard library's is compiled anew for each caller, and
//! those copies would be a tenth of the code in a macro user's first build.

use std::cmp::Ordering;

/// The same as the standard library's `sort_by` and `sort_by_key`.
pub trait Sort<T> {
    fn order_by(&mut self, compare: impl Fn(&T, &T) -> Ordering);

    fn order_by_key<K: Ord>(&mut self, key: impl Fn(&T) -> K) {
        self.order_by(|p, q| key(p).cmp(&key(q)));
    }
}

impl<T> Sort<T> for [T] {
    fn order_by(&mut self, compare: impl Fn(&T, &T) -> Ordering) {
        for (at, other) in swaps(self.len(), &|p, q| compare(&self[p], &self[q])) {
            self.swap(at, other);
        }
    }
}

/// The swaps that sort a list of this length. `compare` takes two places in it.
fn swaps(length: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Vec<(usize, usize)> {
    let mut sources: Vec<usize> = (0..length).collect();
    sources.sort_by(|&p, &q| compare(p, q));
    let mut swaps = Vec::new();
    // Follow each cycle of the permutation. A place that is done becomes its own source.
    for start in 0..length {
        let mut at = start;
        while sources[at] != start && sources[at] != at {
            swaps.push((at, sources[at]));
            at = std::mem::replace(&mut sources[at], at);
        }
        sources[at] = at;
    }
    swaps
}

#[cfg(test)]
mod tests {
    use super::Sort;

    #[test]
    fn it_gives_the_order_of_the_standard_sort() {
        let mut random = fastrand::Rng::with_seed(1);
        for length in 0..200 {
            let mut ours: Vec<_> = (0..length).map(|at| (random.u8(..12), at)).collect();
            let mut standard = ours.clone();
            ours.order_by_key(|item| item.0);
            standard.sort_by_key(|item| item.0);
            assert_eq!(ours, standard);
        }
    }
}
