//! Far outside the promised range, the planner still builds or explains.

use biquad_emit::Origin;
use biquad_gen::internal;
use biquad_kernel::kernel::Machine;
use fastrand::Rng;

use crate::draw::{self, between, pick};
use crate::{attempt, noise};

fn frequency(random: &mut Rng) -> f64 {
    match random.u8(..4) {
        0 => pick(random, &[0.25, 0.125, 1.0 / 6.0, 1.0 / 3.0]),
        _ => draw::frequency_between(random, 1e-8, 0.5 - 1e-8),
    }
}

fn section(random: &mut Rng) -> String {
    let number = |random: &mut Rng| match random.u8(..3) {
        0 => pick(random, &[0.0, 1.0, -1.0, 2.0, -2.0, 0.5]),
        1 => pick(random, &[1.0, -1.0]) * between(random, 1e-12, 1e9),
        _ => 2.0 * random.f64() - 1.0,
    };
    let keys = match random.u8(..6) {
        0 => {
            let a2 = pick(random, &[0.0, -0.999, 0.999_999, 0.3]);
            let a1 = number(random).clamp(-0.999_999_9, 0.999_999_9) * (1.0 + a2);
            vec![format!(
                "type = 'raw', b = {:?}, a = [1, {a1:?}, {a2:?}]",
                [0; 3].map(|_| number(random))
            )]
        }
        1 => {
            let most_order = pick(random, &[4, 4, 12, 32]);
            draw::family(random, most_order)
        }
        5 => draw::analog(random, 1.0),
        kind => {
            let mut keys = draw::cookbook(random);
            if kind == 2 {
                keys[1] = format!("q = {}", between(random, 1e-3, 1e5));
            }
            keys.push(format!("f0 = {}", frequency(random)));
            keys
        }
    };
    format!("{{ {} }}", keys.join(", "))
}

fn cascade(random: &mut Rng) -> String {
    let count = pick(random, &[1, 1, 1, 1, 2, 2, 3, 12]);
    let sections: Vec<String> = (0..count).map(|_| section(random)).collect();
    format!("sections = [{}]", sections.join(", "))
}

fn filter(random: &mut Rng) -> String {
    let format = pick(random, &["q15", "q15", "q31", "q31", "f32", "f64"]);
    let (fixed, plain) = (format.starts_with('q'), random.u8(..3) == 0);
    let mut keys = vec![
        format!("format = '{format}'"),
        "self_test = true".to_owned(),
    ];
    let tuned = random.u8(..6) == 0;
    if tuned {
        let ends = [frequency(random) * 1e4, frequency(random) * 1e4];
        keys.extend(draw::cookbook(random));
        keys.push(format!(
            "fs = 1e4; tune = {{ f0 = [{}, {}] }}",
            ends[0].min(ends[1]),
            ends[0].max(ends[1])
        ));
    } else if random.u8(..5) == 0 {
        keys.push(format!(
            "fs = 1; presets = {{ a = {{ {} }}, b = {{ {} }} }}",
            cascade(random),
            cascade(random)
        ));
    } else {
        keys.push(format!("fs = 1; {}", cascade(random)));
    }
    let most_bits = if format == "q15" { 15 } else { 31 };
    let options = [
        (
            true,
            format!("scale_db = {}", pick(random, &[-200, -90, -6, 20, 90, 200])),
        ),
        (
            true,
            format!("response_error_db = {}", -between(random, 1.0, 200.0)),
        ),
        (
            fixed,
            format!("noise_dbfs = {}", -between(random, 1.0, 200.0)),
        ),
        (
            fixed && !tuned,
            format!("max_error_lsb = {}", between(random, 0.5, 1e9)),
        ),
        (
            fixed && plain,
            format!("frac_bits = {}", random.u32(0..=most_bits)),
        ),
        (!fixed && plain, "structure = 'df2t'".to_owned()),
        (
            !plain,
            format!("structure = '{}'", pick(random, &["svf", "df1"])),
        ),
    ];
    keys.extend(
        options
            .into_iter()
            .filter(|(applies, _)| *applies && random.u8(..4) == 0)
            .map(|(_, key)| key),
    );
    keys.extend(plain.then(|| "precision = 'plain'".to_owned()));
    keys.join("; ")
}

#[test]
fn any_filter_builds_and_runs_or_is_explained() {
    let origin = Origin {
        spec_name: "x".into(),
    };
    draw::repeat(80, 34, |random| {
        let keys = filter(random);
        let outcome = std::panic::catch_unwind(|| {
            let built = match attempt(&keys) {
                Ok(built) => built,
                Err(error) => {
                    assert!(
                        !error.contains("as a bug") && !error.contains("NaN"),
                        "{error}"
                    );
                    return false;
                }
            };
            // The interpreter asserts that no step overflows.
            let mut machine = Machine::new(&built.kernel);
            for x in noise(&built, 200, 4.0) {
                machine.set(0, x.abs() * 100.0);
                if built.spec.presets.len() > 1 {
                    machine.select(usize::from(x > 0.0));
                }
                if x.abs() < 0.02 * built.spec.format.full_scale() {
                    machine.prime(-50.0 * x);
                }
                machine.process(x);
            }
            let filters = [built];
            for text in [
                internal::c(&filters, &origin),
                biquad_emit::rust(&filters, &origin),
            ] {
                assert!(
                    !text
                        .replace("or NaN", "")
                        .replace("A NaN", "")
                        .contains("NaN")
                        && !text.contains("inf,")
                        && !text.contains("inff"),
                    "{text}"
                );
            }
            true
        });
        outcome.unwrap_or_else(|_| panic!("{keys}")).then_some(())
    });
}
