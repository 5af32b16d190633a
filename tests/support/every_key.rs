//! Draws filters in which any keys may meet. A few of them are refused.

use biquad_model::cores::NAMES as CORE_NAMES;
use fastrand::Rng;

use super::draw::{analog, between, cookbook_up_to, frequency_between, pick};

/// The lowest sample rate of any preset.
pub const FS: f64 = 1e4;

/// At least `edge` Hz from DC and Nyquist.
pub fn frequency(rng: &mut Rng, edge: f64) -> f64 {
    FS * frequency_between(rng, edge / FS, 0.5 - edge / FS)
}

fn sometimes(rng: &mut Rng, one_in: u8) -> bool {
    rng.u8(..one_in) == 0
}

/// What the filter's other keys allow a section.
#[derive(Clone, Copy, PartialEq)]
enum Knobs {
    None,
    /// A direct form tunes nothing else.
    F0,
    Any,
}

/// A `tune` key with one or more of `ranges`, of which the first is that of `f0`.
fn tune(rng: &mut Rng, knobs: Knobs, mut ranges: Vec<String>) -> Option<String> {
    match knobs {
        Knobs::None => return None,
        Knobs::F0 => ranges.truncate(1),
        Knobs::Any => {
            rng.shuffle(&mut ranges);
            ranges.truncate(pick(rng, &[1, 1, 2, 3]));
        }
    }
    Some(format!("tune = {{ {} }}", ranges.join(", ")))
}

fn range_around(rng: &mut Rng, f0: f64) -> String {
    let high = (f0 * between(rng, 1.2, 10.0)).min(0.495 * FS).max(f0);
    format!("f0 = [{}, {high}]", f0 / between(rng, 1.1, 2.0))
}

fn cookbook(rng: &mut Rng, edge: f64, knobs: Knobs) -> Vec<String> {
    let mut keys = cookbook_up_to(rng, 200.0 / edge.sqrt());
    let is = |kind: &str| keys[0].contains(kind);
    let (is_shelf, is_notch, is_allpass) = (is("shelf"), is("notch"), is("allpass"));
    let mut f0 = frequency(rng, edge);
    let q: f64 = keys[1]["q = ".len()..].parse().unwrap();
    let mut others = Vec::new();
    others.extend((keys.len() > 2).then(|| "gain_db = [-24, 24]".to_owned()));
    match rng.u8(..8) {
        0 => keys[1] = format!("bw_octaves = {}", between(rng, 0.1, 1.0)),
        1 => keys[1] = format!("bw_hz = {}", between(rng, 10.0, 500.0)),
        2 if is_shelf => keys[1] = format!("slope = {}", between(rng, 0.3, 1.0)),
        3 | 4 if is_shelf || is_allpass => keys[1] = "order = 1".to_owned(),
        _ => others.push(format!("q = [{}, {}]", q / 1.5, q * 2.0)),
    }
    let is_typed = knobs == Knobs::Any && keys[1].starts_with('q') && sometimes(rng, 4);
    if is_typed {
        let mut types = vec!["'off'", "'highpass'", "'bandpass'", "'lowshelf'", "'notch'"];
        let own = &keys[0]["type = ".len()..];
        types.retain(|&other| other != own && (is_shelf || !other.contains("shelf")));
        rng.shuffle(&mut types);
        types.truncate(rng.usize(1..=3));
        others.push(format!("type = [{}, {own}]", types.join(", ")));
    } else if is_notch && rng.bool() {
        keys.push(format!("depth_db = {}", rng.u8(6..80)));
        others.push("depth_db = [0, 80]".to_owned());
    }
    if !is_typed && !keys[1].contains("order") && sometimes(rng, if is_notch { 2 } else { 12 }) {
        f0 = f0.min(0.03 * FS);
        let all = ["[1, 2]", "[1, 3, 5]", "[1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11]"];
        keys.push(format!("harmonics = {}", pick(rng, &all)));
    }
    keys.push(match knobs != Knobs::F0 && sometimes(rng, 8) {
        true => format!("f0 = [{f0}, {}]", f0 / 1.05),
        false => format!("f0 = {f0}"),
    });
    others.insert(0, range_around(rng, f0));
    keys.extend(tune(rng, knobs, others));
    keys
}

fn family(rng: &mut Rng, edge: f64, knobs: Knobs) -> Vec<String> {
    let f0 = frequency(rng, edge).min(0.3 * FS);
    let family = pick(
        rng,
        &[
            "'butterworth'",
            "'bessel'",
            "'linkwitz_riley'",
            "'chebyshev1', ripple_db = 1",
            "'chebyshev2', stop_db = 50",
            "'elliptic', ripple_db = 0.5, stop_db = 40",
        ],
    );
    let order = rng
        .u8(1..=5)
        .next_multiple_of(1 + u8::from(family.contains("link")));
    let mut keys = vec![format!("order = {order}, family = {family}")];
    if knobs == Knobs::None && sometimes(rng, 3) {
        let kind = pick(rng, &["bandpass", "bandstop"]);
        keys.push(format!(
            "type = '{kind}', f_low = {f0}, f_high = {}",
            1.5 * f0
        ));
    } else {
        let kind = pick(rng, &["lowpass", "highpass"]);
        keys.push(format!("type = '{kind}', f0 = {f0}"));
        let range = range_around(rng, f0);
        keys.extend(tune(rng, knobs, vec![range]));
    }
    keys
}

fn section(rng: &mut Rng, edge: f64, knobs: Knobs) -> String {
    let keys = match rng.u8(..if knobs == Knobs::None { 12 } else { 7 }) {
        0..5 => cookbook(rng, edge, knobs),
        5..8 => family(rng, edge, knobs),
        8 => {
            let low = frequency(rng, edge).min(0.2 * FS);
            let (kind, pass, stop) = pick(rng, &[("low", 1.0, 2.0), ("high", 2.0, 1.0)]);
            vec![format!(
                "type = '{kind}pass', f_pass = {}, f_stop = {}, ripple_db = 1, stop_db = 20",
                pass * low,
                stop * low
            )]
        }
        9 => {
            let [b0, b1, a1] = [(); 3].map(|()| 1.8 * rng.f64() - 0.9);
            let a2 = pick(rng, &[0.0, 0.5]);
            vec![format!(
                "type = 'raw', b = [{b0}, {b1}], a = [1, {a1}, {a2}]"
            )]
        }
        _ => {
            let mut keys = analog(rng, FS);
            let is_warped = keys.iter().any(|key| key.contains("'bilinear'"));
            keys.extend(is_warped.then(|| "prewarp = 1000".to_owned()));
            keys
        }
    };
    keys.join(", ")
}

/// With knobs, the last section has some, and others may.
fn sections(rng: &mut Rng, edge: f64, knobs: Knobs) -> String {
    let count = match knobs {
        Knobs::None => pick(rng, &[1, 1, 1, 1, 2, 2, 2, 3, 3, 9]),
        Knobs::F0 => 1,
        Knobs::Any => pick(rng, &[1, 2, 2, 3]),
    };
    let section = |at| match knobs != Knobs::None && (at == count || sometimes(rng, 4)) {
        true => format!("{{ name = 's{at}', {} }}", section(rng, edge, knobs)),
        false => format!("{{ {} }}", section(rng, edge, Knobs::None)),
    };
    let mut all: Vec<_> = (1..=count).map(section).collect();
    rng.shuffle(&mut all);
    format!("sections = [{}]", all.join(", "))
}

fn state_variable(rng: &mut Rng) -> String {
    let mut outputs = vec!["lowpass", "bandpass", "highpass", "notch"];
    rng.shuffle(&mut outputs);
    outputs.truncate(rng.usize(1..=4));
    let f0 = frequency(rng, 20.0);
    let mut keys = vec![format!(
        "type = 'state_variable', f0 = {f0}, q = 2, outputs = {outputs:?}"
    )];
    let ranges = vec![range_around(rng, f0), "q = [0.5, 5]".to_owned()];
    let knobs = pick(rng, &[Knobs::None, Knobs::Any]);
    keys.extend(tune(rng, knobs, ranges));
    keys.join(", ")
}

/// The keys of an inline table.
pub fn filter(rng: &mut Rng) -> String {
    let format = pick(
        rng,
        &["q15", "q15", "q15", "q31", "int24", "f32", "f32", "f64"],
    );
    let is_fixed = !format.starts_with('f');
    let (is_plain, is_direct) = pick(
        rng,
        &[
            (true, true),
            (false, true),
            (false, false),
            (false, false),
            (false, false),
        ],
    );
    let (edge, knobs) = match (is_plain, is_direct) {
        (true, _) => (400.0, Knobs::F0),
        (_, true) => (20.0, Knobs::F0),
        _ => (20.0, Knobs::Any),
    };
    let rates = "presets = { slow = {}, fast = { fs = 12000 } }";
    let body = match rng.u8(..12) {
        0 | 1 => sections(rng, edge, knobs),
        2 if !is_direct => format!("{}, {rates}", sections(rng, edge, knobs)),
        3 if !is_direct => {
            let (own, more) = (sections(rng, edge, knobs), section(rng, edge, Knobs::None));
            let longer = own.replacen('[', &format!("[{{ {more} }}, "), 1);
            let other = pick(rng, &["sections = []", "invert = true", &longer]);
            format!("{own}, presets = {{ one = {{}}, two = {{ {other} }} }}")
        }
        4 if !is_direct => state_variable(rng),
        5 | 6 => {
            let other = sections(rng, edge, Knobs::None);
            let others = [
                "fs = 12000",
                "scale_db = -9",
                "invert = true",
                "sections = []",
            ];
            let others = [&*other, &*other, pick(rng, &others)];
            let second = format!(", two = {{ {} }}", pick(rng, &others));
            let second = if sometimes(rng, 10) { "" } else { &second };
            let first = sections(rng, edge, Knobs::None);
            format!("{first}, presets = {{ one = {{}}{second} }}")
        }
        _ => sections(rng, if is_plain { edge } else { 1.0 }, Knobs::None),
    };
    let mut keys = vec![format!("fs = {FS}, format = '{format}'")];
    match (is_plain, is_direct) {
        (true, _) => keys.push("precision = 'plain'".to_owned()),
        (_, true) => keys.push("structure = 'df1'".to_owned()),
        _ => {}
    }
    let word = if format == "q15" { 16 } else { 32 };
    let may_bound = is_fixed && !is_plain && !body.contains("tune");
    let extras = [
        (true, format!("scale_db = {}", rng.i8(-60..=20))),
        (true, "invert = true".to_owned()),
        (true, format!("channels = {}", rng.u8(2..=5))),
        (true, format!("core = '{}'", pick(rng, &CORE_NAMES)[0])),
        (true, "optimize = 'size'".to_owned()),
        (true, "self_test = true".to_owned()),
        (true, "report_at = [100]".to_owned()),
        (!is_direct, "structure = 'svf'".to_owned()),
        (is_plain && !is_fixed, "structure = 'df2t'".to_owned()),
        (
            !is_plain,
            format!("response_error_db = -{}", rng.u8(20..70)),
        ),
        (
            !is_plain && is_fixed,
            format!("noise_dbfs = -{}", rng.u8(40..90)),
        ),
        (
            body.contains("tune"),
            format!("max_boost_db = {}", rng.u8(..60)),
        ),
        (may_bound, format!("max_error_lsb = {}", 1 << rng.u8(..9))),
        (
            is_plain && is_fixed,
            format!("frac_bits = {}", word - rng.u8(3..6)),
        ),
        (
            format.starts_with('q'),
            format!("sample_bits = {}", rng.u8(word / 2..word)),
        ),
    ];
    let drawn = extras
        .into_iter()
        .filter(|(applies, _)| *applies && sometimes(rng, 5));
    keys.extend(drawn.map(|(_, key)| key));
    let changes = body.contains("tune") || body.contains("two =");
    let glide = format!("glide_ms = {}", pick(rng, &[0.0, 0.2, 1.5, 4.0]));
    keys.extend((changes && !is_direct && rng.bool()).then_some(glide));
    keys.push(body);
    keys.join(", ")
}
