//! Cascades with many knobs: their accuracy, their room, their size and their loudest call.

use std::f64::consts::{PI, TAU};

use biquad_kernel::built::Built;
use biquad_kernel::kernel::Machine;
use fastrand::Rng;

use crate::draw::{self, FORMATS, between, pick};
use crate::knobs::{ideal, random_values, section, turn};
use crate::{attempt, build, largest, noise, request, response_error, rms, signal};

const RANGES: &str = "f0 = [20, 20000], q = [0.3, 10], gain_db = [-12, 12]";

fn cascade(keys: &str, count: usize, section: impl Fn(usize) -> String) -> String {
    let sections = (0..count).map(|at| format!("{{ name = 'b{at}', {} }}", section(at)));
    format!(
        "{keys}; sections = [{}]",
        sections.collect::<Vec<_>>().join(", ")
    )
}

fn bells(format: &str, count: usize, ranges: &str) -> String {
    let keys = format!("fs = 48000; format = '{format}'; glide_ms = 0");
    cascade(&keys, count, |_| {
        format!("type = 'peaking', tune = {{ {ranges} }}")
    })
}

fn graphic(keys: &str, count: usize) -> String {
    cascade(&format!("fs = 48000; {keys}"), count, |at| {
        let f0 = 16000.0 * 0.5f64.powf(9.0 * at as f64 / (count - 1) as f64);
        let q = 0.141 * count as f64;
        format!("type = 'peaking', f0 = {f0}, q = {q}, tune = {{ gain_db = [-12, 12] }}")
    })
}

/// Every band in one place, with these gains.
fn piled(f0: f64, q: f64, gains: &[f64]) -> Vec<f64> {
    gains.iter().flat_map(|&gain| [f0, q, gain]).collect()
}

/// As loud as `max_boost_db` allows, at the front and at the back.
const SEESAW: [f64; 10] = [12., 12., -12., -12., -12., 12., -12., -12., 12., 12.];

#[test]
fn ten_bells_share_their_code_and_keep_70_db_however_they_pile_up() {
    for (format, most_cycles) in [("q15", 50.0), ("q31", 80.0), ("f32", 26.0)] {
        let built = build(&bells(format, 10, RANGES));
        assert!(
            built
                .warnings
                .iter()
                .all(|one| one.message.contains("thump"))
        );
        assert!(built.plan.runs.len() <= 3 && built.kernel.tables.len() <= 1);
        assert!(
            built.kernel.cycles().m4f.block <= 10.0 * most_cycles,
            "{format}"
        );
        let (worst, limit) = (built.plan.judged()[0], 10f64.powf(-3.5));
        // A float's figure is mostly a bound on the rounding of its state.
        assert!(worst.response_error() <= if format == "f32" { 1.5e-3 } else { limit });
        let (mut machine, mut random) = (Machine::new(&built.kernel), Rng::with_seed(3));
        for round in 0..draw::cases(400) {
            let f0 = [20.0 + random.f64(), 20000.0 - 200.0 * random.f64()][round % 2];
            let mut values = piled(f0, 10.0, &SEESAW);
            // Equal errors of a boost and a cut would cancel.
            for f0 in values.iter_mut().step_by(3) {
                *f0 = request(&built, (*f0 * (1.0 + 1e-3 * random.f64())).min(20000.0)).1;
            }
            turn(&built, &mut machine, &values);
            let error = response_error(&built, machine.coefficients(), &ideal(&built, 0, &values));
            assert!(
                error <= worst.coefficient_error.min(limit),
                "{format} {values:?}: {error}"
            );
        }
    }
}

#[test]
fn within_the_boost_a_full_scale_signal_keeps_the_limits() {
    for format in FORMATS {
        let built = build(&bells(format, 10, RANGES));
        let worst = built.plan.judged()[0];
        for (f0, q) in [(20000.0, 10.0), (20000.0, 0.3), (300.0, 10.0), (20.0, 0.3)] {
            let values = piled(f0, q, &SEESAW);
            let w = TAU * f0 / 48000.0;
            let square = signal(&built, 6000, 0.99, |n| (w * n + 0.1).sin().signum());
            for input in [square, noise(&built, 6000, 0.99), noise(&built, 6000, 1e-3)] {
                let mut machine = Machine::new(&built.kernel);
                turn(&built, &mut machine, &values);
                let pairs = input.iter().zip(ideal(&built, 0, &values).run(&input));
                let errors: Vec<f64> = pairs.map(|(&x, y)| machine.process(x) - y).collect();
                let allowed = worst.response_error() * rms(&input) + worst.noise();
                assert!(
                    rms(&errors) <= allowed,
                    "{format} {f0} {q}: {}",
                    rms(&errors)
                );
            }
        }
    }
}

#[test]
fn beyond_the_boost_it_clips_inside_and_recovers_unless_it_is_given_room() {
    let gains = [[12.0; 5], [-12.0; 5]].concat();
    for (more, clips) in [("", true), ("; max_boost_db = 60", false)] {
        let built = build(&(bells("q31", 10, RANGES) + more));
        assert!((built.excess_boost_db().unwrap() - 120.0).abs() < 0.1);
        let mut machine = Machine::new(&built.kernel);
        turn(&built, &mut machine, &piled(1000.0, 1.0, &gains));
        let mut error = |level: f64| {
            let input = signal(&built, 6000, level, |n| (n * PI / 24.0).sin());
            let errors: Vec<f64> = input.iter().map(|&x| machine.process(x) - x).collect();
            rms(&errors[4000..]) / rms(&input)
        };
        assert_eq!(error(0.9) > 1e-3, clips);
        assert!(error(0.01) < 1e-3);
    }
    for keys in [bells("q15", 2, RANGES), graphic("format = 'q15'", 10)] {
        assert_eq!(build(&keys).excess_boost_db(), None);
    }
    let error = attempt("fs = 1; type = 'lowpass'; f0 = 0.1; max_boost_db = 6").unwrap_err();
    assert!(error.contains("with `tune`"), "{error}");
}

#[test]
fn a_graphic_equalizer_keeps_its_figure_with_ten_times_the_bands() {
    for (format, count) in [("q15", 10), ("f32", 31), ("q31", draw::cases(100))] {
        let built = build(&graphic(&format!("format = '{format}'"), count));
        assert!(built.plan.runs.len() <= 3);
        let (mut machine, mut random) = (Machine::new(&built.kernel), Rng::with_seed(5));
        let values: Vec<f64> = (0..count)
            .map(|_| pick(&mut random, &[-12.0, 12.0]))
            .collect();
        turn(&built, &mut machine, &values);
        let error = response_error(&built, machine.coefficients(), &ideal(&built, 0, &values));
        assert!(
            error <= built.plan.judged()[0].coefficient_error,
            "{format}: {error}"
        );
    }
}

#[test]
fn a_cascade_builds_whenever_its_sections_do_and_at_any_looser_limit() {
    let check = |common: &str, sections: &[String]| {
        let builds = |sections: &[String], db: i32| {
            let sections = sections.join(", ");
            attempt(&format!(
                "{common}; response_error_db = {db}; sections = [{sections}]"
            ))
        };
        let mut has_built = false;
        for db in [-110, -80, -60, -50, -40, -20] {
            let whole = builds(sections, db);
            has_built = has_built || sections.chunks(1).all(|one| builds(one, db).is_ok());
            assert!(
                whole.is_ok() || !has_built,
                "{common} {sections:?} at {db}: {}",
                whole.unwrap_err()
            );
            has_built |= whole.is_ok();
        }
        has_built.then_some(())
    };
    for (common, sections) in [
        (
            "fs = 8000; format = 'q31'",
            [
                "{ name = 'a', type = 'allpass', tune = { f0 = [92, 270], q = [0.5, 3.4] } }",
                "{ name = 'b', type = 'lowshelf', f0 = 300, tune = { q = [0.5, 2], gain_db = [-12, 12] } }",
            ],
        ),
        (
            "fs = 8000; format = 'q15'",
            [
                "{ name = 'a', type = 'notch', tune = { f0 = [25, 135], q = [0.4, 1.15] } }",
                "{ type = 'lowpass', order = 4, f0 = 250 }",
            ],
        ),
    ] {
        check(common, &sections.map(String::from)).unwrap();
        let built = build(&format!("{common}; sections = [{}]", sections.join(", ")));
        assert!(built.worst().response_error() <= built.plan.limits.response);
    }
    draw::repeat(32, 90, |random| {
        let names = &["a", "b", "c", "d"][..random.usize(2..=4)];
        let sections: Vec<String> = names.iter().map(|name| section(random, name)).collect();
        check(
            &format!("fs = 48000; format = '{}'", pick(random, &FORMATS)),
            &sections,
        )
    });
}

#[test]
fn sections_that_shut_each_other_out_get_a_warning() {
    let keys = cascade("fs = 48000; format = 'f32'", 2, |at| {
        let kind = ["lowpass", "highpass"][at];
        format!("type = '{kind}', order = 4, tune = {{ f0 = [20, 20000] }}")
    });
    let built = build(&keys);
    assert!(
        built
            .warnings
            .iter()
            .any(|one| one.message.contains("but together"))
    );
}

/// The peak after one call, over the larger of the input and the two peak gains.
fn measured_peak(built: &Built, ends: [&[f64]; 2], w: f64) -> f64 {
    let [from, to] = ends.map(|values| ideal(built, 0, values));
    let gain = largest(&[1.0, from.peak_gain(), to.peak_gain()]);
    let [before, after] = [from, to].map(|end| (8.0 * end.time_constant()) as usize + 20);
    let after = after + built.spec.longest_glide() as usize;
    // The filter is linear, so two phases give the peak for all of them.
    let [cos, sin] = [0.0, PI / 2.0].map(|phase| {
        let mut machine = Machine::new(&built.kernel);
        let mut samples = signal(built, before + after, 1.0, |n| (w * n + phase).cos());
        let (early, late) = samples.split_at_mut(before);
        turn(built, &mut machine, ends[0]);
        machine.arrive();
        machine.process_in_place(early);
        turn(built, &mut machine, ends[1]);
        machine.process_in_place(late);
        late.to_vec()
    });
    largest(
        &cos.iter()
            .zip(sin)
            .map(|(cos, sin)| cos.hypot(sin))
            .collect::<Vec<_>>(),
    ) / gain
}

/// Climbs from a random call towards the loudest.
fn attack(built: &Built, random: &mut Rng, tries: usize) -> f64 {
    let draw = |random: &mut Rng| random_values(built, random);
    let count = built.spec.knobs.len();
    let mut best = (0.0, draw(random), 0, draw(random), 1.0);
    for round in 0..tries {
        let (_, mut from, mut knob, mut others, mut w) = best.clone();
        let at = random.usize(..count);
        match random.u8(..4) {
            _ if round < tries / 3 => (from, knob, others) = (draw(random), at, draw(random)),
            0 => from[at] = draw(random)[at],
            1 => others = draw(random),
            _ => w = (w * between(random, 0.9, 1.1)).min(3.1),
        }
        let mut to = from.clone();
        to[knob] = others[knob];
        if round < tries / 3 || random.u8(..4) == 0 {
            let poles = [&from, &to]
                .map(|values| ideal(built, 0, values).poles())
                .concat();
            let (angle, distance) = pick(random, &poles);
            w = angle.hypot(distance).min(3.1) * pick(random, &[1.0, 1.0, 0.5, 0.9]);
        }
        let peak = measured_peak(built, [&from, &to], w);
        if peak > best.0 {
            best = (peak, from, knob, others, w);
        }
    }
    best.0
}

/// No attack may beat the switch peak by more than `factor`. Nothing if the filter is refused, or slow.
pub fn assert_peak_holds(keys: &str, random: &mut Rng, tries: usize, factor: f64) -> Option<()> {
    let built = attempt(keys).ok()?;
    let knobs = built.spec.knobs.iter();
    let lowest: Vec<f64> = knobs.map(|knob| knob.range.ends[0]).collect();
    (ideal(&built, 0, &lowest).time_constant() < 400.0).then_some(())?;
    let stated = built.plan.switch_peak.unwrap().most;
    let found = attack(&built, random, tries);
    assert!(found <= factor * stated, "{keys}\n{found} against {stated}");
    Some(())
}

#[test]
fn no_single_call_beats_the_switch_peak() {
    let band = "fs = 8000; sections = [\
        { name = 'a', type = 'highpass', tune = { f0 = [60, 1000], q = [0.5, 8] } },\
        { name = 'b', type = 'lowpass', tune = { f0 = [100, 3300], q = [0.5, 8] } }]";
    let (built, mut random) = (build(band), Rng::with_seed(6));
    let (stated, found) = (
        built.plan.switch_peak.unwrap().most,
        attack(&built, &mut random, 600),
    );
    assert!(
        found <= stated && stated <= 1.5 * found,
        "{found} against {stated}"
    );
    draw::repeat(24, 60, |random| {
        let names = &["a", "b", "c", "d"][..random.usize(1..=4)];
        let sections: Vec<String> = names.iter().map(|name| section(random, name)).collect();
        let keys = format!(
            "fs = 48000; max_boost_db = 200; sections = [{}]",
            sections.join(", ")
        );
        assert_peak_holds(&keys, random, 120, 1.02)
    });
}

#[test]
fn a_plan_that_would_not_fit_in_memory_is_refused_at_once() {
    let presets: Vec<String> = (0..256)
        .map(|at| format!("p{at} = {{ fs = {} }}", 48000 + at))
        .collect();
    let keys = format!("presets = {{ {} }}", presets.join(", "));
    for (count, section) in [
        (128, "f0 = 1000, q = 1, gain_db = 1".to_owned()),
        (10, format!("tune = {{ {RANGES} }}")),
    ] {
        let keys = cascade(&keys, count, |_| format!("type = 'peaking', {section}"));
        let error = attempt(&keys).unwrap_err();
        assert!(error.contains("too large to plan"), "{error}");
    }
}
