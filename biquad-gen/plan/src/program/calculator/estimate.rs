//! A value with its rounding errors, to first order. Errors that share a cause keep their signs, so
//! they cancel where the formula makes them cancel.

#[derive(Clone, Debug)]
pub struct Estimate {
    pub value: f64,
    /// For each rounding, the most that it can add to the value. It can take away as much.
    pub errors: Vec<f64>,
}

impl Estimate {
    pub(super) fn exact(value: f64) -> Self {
        let errors = Vec::new();
        Self { value, errors }
    }

    /// The result of an operation on two values. `function` gives that result, and its derivative with
    /// respect to each.
    pub(super) fn combined(&self, other: &Self, function: impl Fn(f64, f64) -> [f64; 3]) -> Self {
        let [value, along_self, along_other] = function(self.value, other.value);
        let mut errors = vec![0.0; self.errors.len().max(other.errors.len())];
        for (slope, causes) in [(along_self, &self.errors[..]), (along_other, &other.errors)] {
            for at in 0..causes.len() {
                errors[at] += slope * causes[at];
            }
        }
        Self { value, errors }
    }

    /// Adds rounding number `index`, whose error is within `spread` of `bias`.
    pub(super) fn round(&mut self, index: usize, [bias, spread]: [f64; 2]) {
        self.value += bias;
        self.errors.resize(index, 0.0);
        self.errors.push(spread);
    }
}
