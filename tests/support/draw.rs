//! Seeded random filters, and their parts.

use std::f64::consts::TAU;
use std::time::Instant;

use fastrand::Rng;

pub const FORMATS: [&str; 3] = ["q15", "q31", "f32"];
pub const ALL_FORMATS: [&str; 4] = ["q15", "q31", "f32", "f64"];

fn setting(name: &str) -> Option<u64> {
    std::env::var(name).ok().map(|text| text.parse().unwrap())
}

/// `BIQUAD_FUZZ_SEED` draws other cases.
pub fn seeded() -> Rng {
    Rng::with_seed(setting("BIQUAD_FUZZ_SEED").unwrap_or(1))
}

/// How many of `all` cases to draw: a quarter, without `BIQUAD_ALL_CASES=1`.
pub fn cases(all: usize) -> usize {
    match setting("BIQUAD_ALL_CASES") {
        Some(1) => all,
        _ => all.div_ceil(4),
    }
}

/// Calls `case` for each of the [`cases`], or for as long as `BIQUAD_FUZZ_SECONDS` says. A case
/// gives `None` if it had nothing to check, as when its filter was refused. At least `percent` of
/// them must run.
#[track_caller]
pub fn repeat(all: usize, percent: usize, mut case: impl FnMut(&mut Rng) -> Option<()>) {
    let (count, mut random) = (cases(all), seeded());
    let (start, seconds) = (Instant::now(), setting("BIQUAD_FUZZ_SECONDS").unwrap_or(0));
    let (mut drawn, mut ran) = (0, 0);
    while drawn < count || start.elapsed().as_secs() < seconds {
        ran += usize::from(case(&mut random).is_some());
        drawn += 1;
    }
    println!("{ran} of {drawn} cases ran");
    assert!(
        ran > 0 && 100 * ran >= percent * drawn,
        "only {ran} of {drawn} cases ran"
    );
}

pub fn pick<T: Copy>(random: &mut Rng, choices: &[T]) -> T {
    choices[random.usize(..choices.len())]
}

/// Evenly spread on a logarithmic scale.
pub fn between(random: &mut Rng, low: f64, high: f64) -> f64 {
    low * libm::pow(high / low, random.f64())
}

/// A share of the sample rate from `low` to `high`, crowding both ends.
pub fn frequency_between(random: &mut Rng, low: f64, high: f64) -> f64 {
    if random.u8(..5) == 0 {
        0.5 - between(random, 0.5 - high, 0.25)
    } else {
        between(random, low, high)
    }
}

/// The same where the default limits are promised.
pub fn frequency(random: &mut Rng) -> f64 {
    frequency_between(random, 1e-4, 0.499)
}

/// The keys of a cookbook section other than `f0`: its type, its Q, and any gain.
pub fn cookbook(random: &mut Rng) -> Vec<String> {
    cookbook_up_to(random, 200.0)
}

pub fn cookbook_up_to(random: &mut Rng, most_q: f64) -> Vec<String> {
    let kinds = [
        "lowpass",
        "highpass",
        "bandpass",
        "bandpass_skirt",
        "notch",
        "allpass",
        "peaking",
        "lowshelf",
        "highshelf",
    ];
    let kind = random.usize(..kinds.len());
    let mut keys = vec![
        format!("type = '{}'", kinds[kind]),
        format!("q = {}", between(random, 0.1, most_q)),
    ];
    keys.extend((kind >= 6).then(|| format!("gain_db = {}", 48.0 * random.f64() - 24.0)));
    keys
}

pub fn family(random: &mut Rng, most_order: u32) -> Vec<String> {
    let family = pick(
        random,
        &[
            "butterworth",
            "linkwitz_riley",
            "bessel",
            "chebyshev1",
            "chebyshev2",
            "elliptic",
        ],
    );
    let kind = pick(random, &["lowpass", "highpass", "bandpass", "bandstop"]);
    let order = random
        .u32(1..=most_order)
        .next_multiple_of(if family == "linkwitz_riley" { 2 } else { 1 });
    let mut keys = vec![
        format!("type = '{kind}'"),
        format!("family = '{family}'"),
        format!("order = {order}"),
    ];
    if matches!(family, "chebyshev1" | "elliptic") {
        keys.push(format!("ripple_db = {}", between(random, 0.05, 2.0)));
    }
    if matches!(family, "chebyshev2" | "elliptic") {
        keys.push(format!("stop_db = {}", between(random, 40.0, 100.0)));
    }
    let f0 = frequency(random);
    if kind.starts_with("band") {
        let high = (f0 * between(random, 1.05, 100.0)).min(0.25 + f0 / 2.0);
        keys.extend([format!("f_low = {f0}"), format!("f_high = {high}")]);
    } else {
        keys.push(format!("f0 = {f0}"));
    }
    keys
}

/// The keys of a section that is designed in s.
pub fn analog(random: &mut Rng, fs: f64) -> Vec<String> {
    let f0 = fs * between(random, 1e-3, 0.2);
    let [q, qp] = [(); 2].map(|()| between(random, 0.4, 4.0));
    let moved = f0 * between(random, 0.25, 2.0);
    let keys = match random.u8(..6) {
        0 | 1 => {
            let curve = pick(
                random,
                &["a_weighting", "c_weighting", "k_weighting", "riaa"],
            );
            format!("type = '{curve}'")
        }
        2 => {
            let kind = pick(random, &["deemphasis", "preemphasis"]);
            format!("type = '{kind}'; tau_us = {}", between(random, 15.0, 750.0))
        }
        3 => format!("type = 'lead_lag'; f_zero = {moved}; f_pole = {}", f0 * q),
        4 => format!("type = 'linkwitz_transform'; f0 = {f0}; q = {q}; fp = {moved}; qp = {qp}"),
        _ => {
            let (w, zero) = (TAU * f0, TAU * moved);
            let numerators = [
                [0.0, 0.0, w * w],
                [1.0, 0.0, 0.0],
                [1.0, zero / qp, zero * zero],
            ];
            let (b, a) = (pick(random, &numerators), [1.0, w / q, w * w]);
            let method = pick(random, &["bilinear", "matched"]);
            format!("type = 'analog'; b = {b:?}; a = {a:?}; method = '{method}'")
        }
    };
    keys.split("; ").map(str::to_owned).collect()
}

/// A further key that names a structure, or more often none.
pub fn structure(random: &mut Rng) -> &'static str {
    pick(
        random,
        &["", "", "; structure = 'svf'", "; structure = 'df1'"],
    )
}

fn section(random: &mut Rng) -> Vec<String> {
    let mut keys = cookbook(random);
    keys.push(format!("f0 = {}", frequency(random)));
    keys
}

/// A filter of any type, within the range in which the default limits are promised.
pub fn filter(random: &mut Rng) -> String {
    let keys = match random.u8(..12) {
        0..7 => section(random).join("; "),
        7 => {
            let sections =
                (0..random.u8(2..5)).map(|_| format!("{{ {} }}", section(random).join(", ")));
            format!("sections = [{}]", sections.collect::<Vec<_>>().join(", "))
        }
        8 | 9 => family(random, 8).join("; "),
        _ => {
            let fs = pick(random, &[8e3, 16e3, 44.1e3, 48e3, 96e3, 192e3]);
            return format!("fs = {fs}; {}", analog(random, fs).join("; "));
        }
    };
    format!("fs = 1; {keys}")
}
