//! Suites of random filters, for combinations that the corpus does not have.

use std::sync::LazyLock;

use fastrand::Rng;

use super::draw::{cases, cookbook_up_to, pick, seeded};
use super::every_key::{filter, frequency};
use super::suite::{Suite, build, spec};
use super::tools::{folder, write};

/// The few that the planner refuses are left out.
pub static RANDOM: LazyLock<Suite> = LazyLock::new(|| draw("random", cases(80), filter));
/// For the FPU's loops: cascades that fill its registers, and that need more than it has.
pub static FLOAT_CASCADES: LazyLock<Suite> = LazyLock::new(|| draw("floats", 24, float_cascade));
/// For Cortex-M0's loop: sections whose sums come near 32 bits and go beyond.
pub static LOUD_SECTIONS: LazyLock<Suite> = LazyLock::new(|| draw("loud", 24, loud_section));

pub fn draw(name: &str, count: usize, filter: fn(&mut Rng) -> String) -> Suite {
    let mut rng = seeded();
    let line = |index| format!("filter.{name}{index} = {{ {} }}\n", filter(&mut rng));
    let lines: Vec<String> = (0..count).map(line).collect();
    write(&folder(name), "filters.toml", &lines.concat());
    let (mut filters, mut refusals) = (Vec::new(), String::new());
    for line in lines {
        match build(spec(&line)) {
            Ok(built) => filters.extend(built),
            Err(errors) => refusals += &errors,
        }
    }
    assert!(
        10 * filters.len() >= 9 * count && !refusals.contains("as a bug"),
        "{refusals}"
    );
    Suite { filters }
}

fn shape(rng: &mut Rng, most_q: f64) -> String {
    cookbook_up_to(rng, most_q).join(", ")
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
