//! The test signals with which reports and exports measure a kernel's rounding noise.

use biquad_model::filter::Format;

/// The peak of each test signal at the loudest frequency, as a share of full scale.
pub const LEVEL: f64 = 0.25;

/// The nearest sample to `value` that `format` holds. A fixed-point sample is a whole number.
pub fn sample(format: Format, value: f64) -> f64 {
    match format {
        Format::Q15 | Format::Q31 => libm::round(value),
        Format::F32 => f64::from(value as f32),
        Format::F64 => value,
    }
}

/// Uniform white noise within ±`peak`, which is the same on every run.
pub fn white(format: Format, peak: f64, length: usize) -> Vec<f64> {
    // Marsaglia's xorshift generator.
    let mut seed = 0x9e37_79b9_7f4a_7c15_u64;
    let next = |_| {
        seed ^= seed << 13;
        seed ^= seed >> 7;
        seed ^= seed << 17;
        sample(format, seed as i64 as f64 / i64::MAX as f64 * peak)
    };
    (0..length).map(next).collect()
}

/// The root mean square, which is infinite if a filter has blown up.
pub fn rms(values: &[f64]) -> f64 {
    let power = values.iter().map(|x| x * x).sum::<f64>() / values.len() as f64;
    match power.is_nan() {
        true => f64::INFINITY,
        false => libm::sqrt(power),
    }
}

/// The rms difference between a kernel's output and the exact one, from sample `start` on.
pub fn rms_error(output: &[f64], exact: impl IntoIterator<Item = f64>, start: usize) -> f64 {
    let errors = output.iter().zip(exact).map(|(y, exact)| y - exact);
    rms(&errors.skip(start).collect::<Vec<_>>())
}
