//! Ranges, and round numbers to mark them with.

use crate::report::number::significant;

#[derive(Clone)]
pub struct Axis {
    pub label: String,
    pub low: f64,
    pub high: f64,
    /// The distance between ticks; none on a logarithmic axis.
    step: Option<f64>,
}

fn power_of_ten(exponent: f64) -> f64 {
    libm::pow(10.0, exponent)
}

/// The least round step that cuts `span` into at most `parts`.
fn round_step(span: f64, parts: f64) -> f64 {
    let unit = power_of_ten(libm::log10(span / parts).floor());
    let mut steps = [1.0, 2.0, 5.0].into_iter().map(|factor| factor * unit);
    steps
        .find(|step| step * parts >= span)
        .unwrap_or(10.0 * unit)
}

/// The least and greatest of the finite values, at least `least_span` apart.
pub fn extent(values: impl Iterator<Item = f64>, least_span: f64) -> [f64; 2] {
    let widen = |[low, high]: [f64; 2], value: f64| [low.min(value), high.max(value)];
    let mut finite = values.filter(|value| value.is_finite());
    let [low, high] = finite
        .next()
        .map_or([0.0; 2], |first| finite.fold([first; 2], widen));
    let lack = (least_span - (high - low)).max(0.0) / 2.0;
    [low - lack, high + lack]
}

impl Axis {
    pub fn logarithmic(label: &str, [low, high]: [f64; 2]) -> Self {
        Self {
            label: label.to_owned(),
            low,
            high,
            step: None,
        }
    }

    pub fn linear(label: &str, [low, high]: [f64; 2]) -> Self {
        // Room for ticks that differ, however flat the data.
        let high = high.max(low + low.abs() * 1e-12).max(low + 1e-300);
        Self {
            step: Some(round_step(high - low, 7.0)),
            ..Self::logarithmic(label, [low, high])
        }
    }

    /// With a margin, so that no curve runs along the frame.
    pub fn around(label: &str, [low, high]: [f64; 2]) -> Self {
        let margin = 0.06 * (high - low);
        Self::linear(label, [low - margin, high + margin])
    }

    /// With ticks at parts of a turn.
    pub fn degrees(range: [f64; 2]) -> Self {
        let mut axis = Self::around("degrees", range);
        let span = axis.high - axis.low;
        if span > 100.0 {
            let mut steps = std::iter::successors(Some(45.0), |step| Some(step * 2.0));
            axis.step = steps.find(|step| step * 7.0 >= span || step.is_infinite());
        }
        axis
    }

    /// From 0 at the low end to 1 at the high end.
    pub fn place(&self, value: f64) -> f64 {
        match self.step {
            Some(_) => (value - self.low) / (self.high - self.low),
            None => libm::log(value / self.low) / libm::log(self.high / self.low),
        }
    }

    /// Places, with a label unless the tick is a minor one.
    pub fn ticks(&self) -> Vec<(f64, Option<String>)> {
        let mut ticks = Vec::new();
        if let Some(step) = self.step {
            for k in 0..12 {
                let value = ((self.low / step).ceil() + f64::from(k)) * step;
                ticks.push((self.place(value), Some(significant(value, 14))));
            }
        } else {
            let [first, last] = [self.low, self.high].map(|end| libm::log10(end).floor() as i32);
            let stride = (last - first) / 8 + 1;
            for (decade, k) in (first..=last).flat_map(|d| (1..10).map(move |k| (d, k))) {
                let value = f64::from(k) * power_of_ten(decade.into());
                let is_major = k == 1 && decade % stride == 0;
                ticks.push((self.place(value), is_major.then(|| prefixed(value))));
            }
        }
        ticks.retain(|(place, _)| (-1e-9..=1.0 + 1e-9).contains(place));
        ticks
    }
}

fn prefixed(value: f64) -> String {
    let mut prefixes = [(1e9, "G"), (1e6, "M"), (1e3, "k")].into_iter();
    let (unit, prefix) = prefixes
        .find(|&(unit, _)| value > 0.99 * unit)
        .unwrap_or((1.0, ""));
    format!("{}{prefix}", significant(value / unit, 3))
}
