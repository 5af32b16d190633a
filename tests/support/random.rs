//! Suites of random filters, for combinations that the corpus does not have.

use std::sync::LazyLock;

use fastrand::Rng;

use super::draw::{between, cases, cookbook_up_to, frequency_between, pick, seeded};
use super::suite::{Suite, spec};
use super::tools::{folder, write};

/// The few that the planner refuses are left out.
pub static RANDOM: LazyLock<Suite> = LazyLock::new(|| draw("random", cases(80), filter));
/// For the FPU's loops: cascades that fill its registers, and that need more than it has.
pub static FLOAT_CASCADES: LazyLock<Suite> = LazyLock::new(|| draw("floats", 24, float_cascade));
/// For Cortex-M0's loop: sections whose sums come near 32 bits and go beyond.
pub static LOUD_SECTIONS: LazyLock<Suite> = LazyLock::new(|| draw("loud", 24, loud_section));

fn draw(name: &str, count: usize, filter: fn(&mut Rng) -> String) -> Suite {
    let mut rng = seeded();
    let line = |index| format!("{name}{index} = {{ {} }}\n", filter(&mut rng));
    let text = format!("[filter]\n{}", (0..count).map(line).collect::<String>());
    write(&folder(name), "filters.toml", &text);
    let mut spec = spec(&text);
    spec.verdict().unwrap_or_else(|error| panic!("{error}"));
    let filters = spec.build();
    assert!(10 * filters.len() >= 9 * count, "{:?}", spec.verdict());
    Suite { filters }
}

/// At a sample rate of 10 kHz, and at least `edge` Hz from DC and Nyquist.
fn frequency(rng: &mut Rng, edge: f64) -> f64 {
    1e4 * frequency_between(rng, edge / 1e4, 0.5 - edge / 1e4)
}

fn shape(rng: &mut Rng, most_q: f64) -> String {
    cookbook_up_to(rng, most_q).join(", ")
}

fn sections(rng: &mut Rng, edge: f64) -> String {
    let count = pick(rng, &[1, 1, 1, 2, 3]);
    let section = |_| {
        let keys = match rng.u8(..5) {
            0 => format!(
                "type = '{}', order = {}, family = '{}'",
                pick(rng, &["lowpass", "highpass"]),
                rng.u8(1..=4),
                pick(rng, &["butterworth", "bessel"]),
            ),
            _ => shape(rng, 200.0 / edge.sqrt()),
        };
        format!("{{ f0 = {}, {keys} }}", frequency(rng, edge))
    };
    let all: Vec<_> = (0..count).map(section).collect();
    format!("sections = [{}]", all.join(", "))
}

fn float_cascade(rng: &mut Rng) -> String {
    let count = rng.usize(1..=12);
    let like = (rng.u8(..3) == 0).then(|| shape(rng, 5.0));
    let section = |_| {
        let keys = like.clone().unwrap_or_else(|| shape(rng, 20.0));
        format!("{{ f0 = {}, {keys} }}", frequency(rng, 20.0))
    };
    let sections = (0..count).map(section).collect::<Vec<_>>().join(", ");
    let extras = [
        "",
        ", structure = 'svf'",
        ", precision = 'plain'",
        ", precision = 'plain', structure = 'df2t'",
        ", presets = { one = {}, two = { scale_db = -3 } }",
    ];
    let (extra, channels) = (pick(rng, &extras), pick(rng, &[1, 1, 2, 5]));
    format!("fs = 10000, channels = {channels}, sections = [{sections}]{extra}")
}

fn loud_section(rng: &mut Rng) -> String {
    let sign = |rng: &mut Rng| pick(rng, &[1.0, -1.0]);
    let (b0, middle) = (sign(rng) * (0.999 - rng.f64() / 10.0), sign(rng) * 2.0);
    let b = match rng.u8(..3) {
        0 => [b0, middle * b0, b0],
        1 => [(); 3].map(|()| sign(rng) * (1.333 - rng.f64() / 100.0)),
        _ => [(); 3].map(|()| sign(rng) * rng.f64() / 2.0),
    };
    let a2 = 0.99 * rng.f64().sqrt();
    let a1 = sign(rng) * 0.99 * (1.0 + a2);
    let channels = pick(rng, &[1, 1, 2, 5]);
    format!(
        "fs = 10000, format = 'q15', precision = 'plain', channels = {channels}, \
         type = 'raw', b = {b:?}, a = [1, {a1}, {a2}]"
    )
}

fn filter(rng: &mut Rng) -> String {
    let format = pick(
        rng,
        &["q15", "q15", "q15", "q31", "q31", "f32", "f32", "f64"],
    );
    let is_plain = rng.u8(..4) == 0;
    let edge: f64 = if is_plain { 400.0 } else { 1.0 };
    let mut keys = vec![format!("fs = 10000, format = '{format}'")];
    match rng.u8(..8) {
        0 => {
            let low = between(rng, edge.max(20.0), 2000.0);
            let (shape, high) = (shape(rng, 5.0), low * 2.0);
            keys.push(format!("{shape}, tune = {{ f0 = [{low}, {high}] }}"));
        }
        1 => {
            let [one, two] = [(); 2].map(|()| sections(rng, edge));
            keys.push(format!(
                "presets = {{ one = {{ {one} }}, two = {{ {two} }} }}"
            ));
        }
        2 | 3 if format.starts_with('q') && !is_plain => {
            keys.push(format!("max_error_lsb = {}", 1 << rng.u8(..9)));
            keys.push(sections(rng, edge));
        }
        _ => keys.push(sections(rng, edge)),
    }
    if is_plain {
        keys.push("precision = 'plain'".into());
    } else if rng.u8(..3) == 0 {
        keys.push(format!("structure = '{}'", pick(rng, &["df1", "svf"])));
    }
    let extras = [
        format!("scale_db = {}", rng.i8(-60..=30)),
        format!("channels = {}", rng.u8(2..=5)),
        "self_test = true".into(),
    ];
    keys.extend(extras.into_iter().filter(|_| rng.u8(..5) == 0));
    keys.join(", ")
}
