//! Attacks each range that a kernel or a setter claims by hand with [`Expr::proven`].
//!
//! The interpreter notes every value that passes through a claim. No value may leave its range, and
//! for each claim in the source some attack must come near an end.

use std::collections::BTreeMap;
use std::path::Path;

use biquad_model::analysis::bisect;
use biquad_plan::plan::Method;
use biquad_plan::program::interpret::{Environment, Value};
use biquad_plan::program::trace::{TRACES, Traces};
use biquad_plan::program::{Expr, Op, Program, Ty};
use biquad_plan::structure::{CoefficientSource, SiteRow, Tunable};
use biquad_spec::{InputFile, Spec};
use fastrand::Rng;

use crate::built::{Built, build};
use crate::kernel::Machine;

/// A file and a line.
type SourceLine = (String, u32);

/// For each claim, how near any value has come to its low end and to its high end, as shares of its
/// width.
#[derive(Default)]
struct Gaps(BTreeMap<SourceLine, [f64; 2]>);

impl Gaps {
    fn watch(&mut self, built: &Built, attack: impl FnOnce()) -> Vec<Vec<i64>> {
        TRACES.set(Some(Traces::new()));
        attack();
        let mut all = Vec::new();
        for (claim, values) in TRACES.take().unwrap().into_values() {
            let (low, high) = claim.limits;
            let (least, most) = (*values.iter().min().unwrap(), *values.iter().max().unwrap());
            let name = &built.spec.name.written;
            assert!(
                low <= least && most <= high,
                "{name}: {least} to {most} breaks {claim:?}"
            );
            let share = |from: i64, to: i64| (to as f64 - from as f64) / (high as f64 - low as f64);
            let place = (claim.place.file().replace('\\', "/"), claim.place.line());
            let gaps = self.0.entry(place).or_insert([1.0; 2]);
            *gaps = [
                gaps[0].min(share(low, least)),
                gaps[1].min(share(most, high)),
            ];
            all.push(values);
        }
        all
    }

    /// An input with the signs of a value's impulse response, reversed in time, drives that value to
    /// its largest.
    fn attack_kernel(&mut self, built: &Built) {
        let run = |samples: &mut [f64]| Machine::new(&built.kernel).process_in_place(samples);
        let mut impulse = vec![0.0; 1500];
        impulse[0] = f64::MAX;
        for response in self.watch(built, || run(&mut impulse)) {
            for sign in [f64::MAX, f64::MIN] {
                let signs = response.iter().rev().map(|&h| h.signum() as f64 * sign);
                self.watch(built, || run(&mut signs.collect::<Vec<_>>()));
            }
        }
    }

    /// Sets all knobs to their ends together, to requests next to those, and to random ones between.
    fn attack_setters(&mut self, built: &Built, random: &mut Rng) {
        let mut machine = Machine::new(&built.kernel);
        self.watch(built, || {
            for _ in 0..2000 {
                for (knob, setter) in built.kernel.setters().iter().enumerate() {
                    let [low, high] = setter.range;
                    let inward = (high - low) * random.f64().powi(4);
                    let requests = [f64::MIN, low + inward, high - inward, f64::MAX];
                    machine.set(knob, requests[random.usize(..4)]);
                }
                machine.prime([f64::MIN, f64::MAX][random.usize(..2)]);
            }
        });
    }

    /// A setter's claims must hold for any table that its structure admits. So this moves away from the
    /// spec's parameters in random directions, for as far as the structure admits them.
    fn attack_coefficients(&mut self, built: &Built, section: usize, random: &mut Rng) {
        let (plan, tunable) = (&built.plan, built.plan.tunable(section));
        let start = tunable.nearest(&tunable.targets(&SiteRow::new(
            plan.presets[0].ideal[section].biquad,
            &plan.nodes[section..],
        )));
        let (program, parameters) = (coefficients_program(tunable), tunable.parameters());
        let is_admitted = |point: &Vec<f64>| tunable.admits(&[0; 3].map(|_| point.clone()));
        self.watch(built, || {
            let mut point = start.clone();
            for _ in 0..400 {
                let free =
                    |at: usize| matches!(parameters[at].source, CoefficientSource::Table { .. });
                let moves = |at| f64::from(free(at) && random.bool()) * (random.f64() - 0.5);
                let direction: Vec<f64> = (0..start.len()).map(moves).collect();
                let moved = |octaves: f64| {
                    let all = point.iter().zip(&direction);
                    let all = all.map(|(value, rate)| value * (rate * octaves).exp2());
                    tunable.nearest(&all.collect::<Vec<_>>())
                };
                let inside = bisect(0.0, 30.0, |octaves| is_admitted(&moved(octaves)));
                point = Some(moved(inside))
                    .filter(is_admitted)
                    .unwrap_or(start.clone());
                let mut scope = Environment {
                    coefficients: &point,
                    vars: &mut vec![Value::default(); program.vars.len()],
                    ..Environment::default()
                };
                scope.run(&program.each);
            }
        });
    }
}

/// A program that turns parameters into coefficients. It reads the parameters through
/// `Op::Coefficient`.
fn coefficients_program(tunable: &dyn Tunable) -> Program {
    let parameter = |(at, source)| match source {
        CoefficientSource::Table { fine_bits: 0 } => Expr::new(Ty::I32, Op::Coefficient(at)),
        CoefficientSource::Table { .. } => Expr::new(Ty::I64, Op::Coefficient(at)),
        CoefficientSource::Constant(value) => Expr::constant(Ty::I32, value),
        CoefficientSource::Derived => Expr::int(Ty::I32, 0),
    };
    let sources = tunable.parameters().into_iter().map(|one| one.source);
    let parameters: Vec<Expr> = sources.enumerate().map(parameter).collect();
    let mut program = Program::default();
    for coefficient in tunable.coefficients(&mut program, &parameters, "") {
        program.output(coefficient);
    }
    program
}

/// Each call of `proven`.
fn claims_in(path: &Path, found: &mut Vec<SourceLine>) {
    if let Ok(entries) = path.read_dir() {
        return entries.for_each(|entry| claims_in(&entry.unwrap().path(), found));
    }
    let name = path.to_str().unwrap().replace('\\', "/");
    let text = std::fs::read_to_string(path).unwrap();
    for (line, number) in text.lines().zip(1..) {
        if line.contains(".proven(") {
            found.push((name.replacen("..", "biquad-gen", 1), number));
        }
    }
}

const FILTERS: &str = "fs = 8000\n[filter]
halves = { format = 'q15', type = 'peaking', f0 = 900, q = 2, gain_db = 6 }
upper = { format = 'q15', type = 'lowpass', f0 = 200, structure = 'df1' }
whole = { format = 'q31', type = 'highpass', f0 = 100, order = 4, structure = 'df1' }
svf15 = { format = 'q15', type = 'bandpass', f_low = 60, f_high = 200, order = 2, structure = 'svf' }
svf31 = { format = 'q31', type = 'lowpass', f0 = 3900, order = 3, structure = 'svf' }
wide = { format = 'q31', type = 'lowpass', f0 = 60, order = 4, structure = 'svf', max_error_lsb = 1 }
sweep = { format = 'q15', type = 'lowpass', tune = { f0 = [1, 3990] } }
notch = { format = 'q31', type = 'notch', q = 0.1, tune = { f0 = [20, 3000] } }
narrow = { format = 'q31', type = 'bandpass', q = 100, tune = { f0 = [50, 60] } }
bell = { format = 'q31', type = 'peaking', tune = { f0 = [5, 3500], q = [0.2, 20], gain_db = [-24, 24] } }
shelf = { format = 'q15', type = 'highshelf', tune = { f0 = [500, 3000], gain_db = [-30, 30] } }
hum = { format = 'q15', type = 'notch', bw_hz = 3, harmonics = [1, 9], tune = { f0 = [40, 900] } }
pole = { format = 'q31', type = 'lowshelf', order = 1, tune = { f0 = [1, 3999], gain_db = [-40, 40] } }
plain = { format = 'q15', type = 'lowshelf', gain_db = 3, precision = 'plain', tune = { f0 = [40, 3900] } }
fine = { format = 'q31', type = 'peaking', q = 4, gain_db = 9, structure = 'df1', tune = { f0 = [2, 3000] } }
";

#[test]
fn every_claimed_range_holds_at_its_extremes() {
    let file = InputFile {
        name: "filters.toml".into(),
        bytes: FILTERS.into(),
    };
    let spec = Spec::from_toml(file, &mut |_| Err(String::new()));
    assert_eq!(spec.filters.len(), FILTERS.matches("format").count());
    let filters: Vec<_> = spec.filters.iter().map(|one| build(one).unwrap()).collect();
    let (mut gaps, mut random) = (Gaps::default(), Rng::with_seed(1));
    for built in &filters {
        gaps.attack_kernel(built);
        if let Some(tuning) = &built.plan.tuning {
            gaps.attack_setters(built, &mut random);
            if let Method::Table(_) = tuning.method {
                gaps.attack_coefficients(built, tuning.first, &mut random);
            }
        }
    }
    let mut places = Vec::new();
    for folder in ["kernel/src/kernel", "plan/src"] {
        claims_in(&Path::new("..").join(folder), &mut places);
    }
    places.sort();
    assert!(places.iter().eq(gaps.0.keys()), "{places:#?} {:#?}", gaps.0);
    gaps.0.retain(|_, [low, high]| low.min(*high) > 0.1);
    assert!(gaps.0.is_empty(), "{:#?}", gaps.0);
}
