//! The corpus reaches every kernel and feature, so that passing with it means something.

use std::collections::BTreeSet;

use biquad_kernel::built::Built;

use crate::support::random::RANDOM;
use crate::support::suite::{CORPUS, Suite};

/// Each format with each part of its kernels' names.
fn parts(suite: &Suite) -> BTreeSet<(&'static str, String)> {
    let mut parts = BTreeSet::new();
    for filter in &suite.filters {
        for run in &filter.plan.runs {
            let format = filter.spec.format.name();
            parts.extend(run.name.split(", ").map(|part| (format, part.into())));
        }
    }
    parts
}

#[test]
fn every_rung_of_the_ladder() {
    let fixed = "plain, 47-bit coefficients, 60-bit coefficients, first-order error feedback, \
                 full error feedback, full error feedback in both sums, state-variable, \
                 32-bit coefficients, 64-bit state, 64-bit signals, 64-bit signals and coefficients";
    let q15 = "32-bit state, split coefficients, 32-bit coefficients, 16-bit coefficients";
    let f32 = "plain, transposed, delta form, compensated delta form, f64 state, state-variable, \
               compensated sums";
    let ladders = [
        ("q31", "64-bit signals and whole products"),
        ("q15", fixed),
        ("q15", q15),
        ("q31", fixed),
        ("f32", f32),
        ("f64", "plain, transposed, state-variable"),
    ];
    let reached = parts(&CORPUS);
    let wanted = ladders
        .iter()
        .flat_map(|&(format, ladder)| ladder.split(", ").map(move |part| (format, part.into())));
    let missing: Vec<_> = wanted.filter(|part| !reached.contains(part)).collect();
    assert!(missing.is_empty(), "{missing:?}");
}

/// Notices a rung that is new to the ladder.
#[test]
fn every_rung_that_random_filters_reach() {
    let missing = &parts(&RANDOM) - &parts(&CORPUS);
    assert!(missing.is_empty(), "{missing:?}");
}

fn has_kernel(filter: &Built, name: &str) -> bool {
    filter.plan.runs.iter().any(|run| run.name == name)
}

fn is(filter: &Built, format: &str, kernel: &str) -> bool {
    filter.spec.format.name() == format
        && filter.plan.runs.iter().any(|run| run.name.contains(kernel))
}

/// Whether `prime` works its gains out from the coefficients.
fn settles(filter: &Built) -> bool {
    !filter.kernel.prime.passes.is_empty()
}

fn is_looped(filter: &Built) -> bool {
    filter.plan.runs.iter().any(|run| run.sections.len() > 1)
}

fn is_packed(filter: &Built) -> bool {
    filter.kernel.passes.iter().all(|pass| pass.exact.is_some())
}

type Test = fn(&Built) -> bool;

#[test]
fn every_feature_in_every_class_of_kernel() {
    let classes: [(&str, Test); 5] = [
        ("plain q15", |f| {
            f.spec.format.name() == "q15" && has_kernel(f, "plain")
        }),
        ("wide q15", |f| is(f, "q15", "32-bit state")),
        ("state-variable q15", |f| is(f, "q15", "state-variable")),
        ("q31", |f| f.spec.format.name() == "q31"),
        ("f32", |f| f.spec.format.name() == "f32"),
    ];
    let features: [(&str, Test); 6] = [
        ("a cascade", |f| f.kernel.sections() > 1 && !is_looped(f)),
        ("a loop", is_looped),
        ("channels", |f| f.spec.channels > 1),
        ("presets", |f| f.spec.is_switched()),
        ("tune", |f| f.spec.is_tuned()),
        ("self_test", |f| f.spec.self_test),
    ];
    for (class, is_of) in classes {
        for (feature, has) in features {
            let found = CORPUS.filters.iter().any(|f| is_of(f) && has(f));
            assert!(found, "no {class} filter has {feature}");
        }
    }
}

#[test]
fn every_kind_of_change_in_fixed_point_and_in_floats() {
    let kinds: [(&str, Test); 16] = [
        ("knobs that glide", |f| f.spec.glides() && f.spec.is_tuned()),
        ("presets that glide", |f| {
            f.spec.glides() && !f.spec.is_tuned()
        }),
        ("channels that glide", |f| {
            f.spec.glides() && f.spec.channels > 1
        }),
        ("outputs that glide", |f| {
            f.spec.glides() && !f.spec.outputs.is_empty()
        }),
        ("a glide of several lengths", |f| {
            f.spec.glides() && f.spec.presets.iter().any(|one| one.fs != 48000.0)
        }),
        ("a glide behind a section that rests", |f| {
            f.spec.glides() && f.plan.unchanging > 0
        }),
        ("a list of f0", |f| {
            f.spec.knobs.iter().any(|knob| knob.index.is_some())
        }),
        ("types", |f| !f.spec.types.is_empty()),
        ("like sections with knobs in one loop", |f| {
            f.spec.knobs.len() > 1 && f.plan.runs.iter().any(|run| run.sections.len() > 1)
        }),
        ("presets of the gain alone", |f| {
            f.plan.runs.iter().any(|run| run.name.starts_with("gain"))
        }),
        ("three knobs", |f| f.spec.knobs.len() == 3),
        ("knobs and presets", |f| {
            f.spec.is_tuned() && f.spec.is_switched()
        }),
        ("an untuned section beside a tuned one", |f| {
            let sections = &f.spec.presets[0].sections;
            f.spec.is_tuned() && sections.iter().any(|one| one.tune.is_empty())
        }),
        ("a harmonic that drops out", |f| {
            let preset = &f.spec.presets[0];
            preset
                .sections
                .iter()
                .any(|one| !one.dropping(preset.fs).is_empty())
        }),
        ("tuned outputs", |f| {
            f.spec.is_tuned() && !f.spec.outputs.is_empty()
        }),
        ("untuned outputs", |f| {
            !f.spec.is_tuned() && !f.spec.outputs.is_empty()
        }),
    ];
    for is_fixed in [true, false] {
        let suite = CORPUS.only(|f| f.spec.format.is_fixed() == is_fixed);
        for (kind, holds) in kinds {
            assert!(
                suite.filters.iter().any(holds),
                "none has {kind} where fixed is {is_fixed}"
            );
        }
    }
}

#[test]
fn every_special_case() {
    let cases: [(&str, Test); 18] = [
        ("linked q15", |f| {
            f.spec.format.name() == "q15" && f.plan.nodes[1].linked
        }),
        ("linked q31", |f| {
            f.spec.format.name() == "q31" && f.plan.nodes[1].linked
        }),
        ("a packed loop", |f| is_packed(f) && is_looped(f)),
        ("packed channels", |f| is_packed(f) && f.spec.channels > 1),
        ("a linked state-variable form", |f| {
            is(f, "q31", "state-variable") && f.plan.nodes[1].linked
        }),
        ("a loop ahead of another structure", |f| {
            let [_, inner, last] = &f.plan.runs[..] else {
                return false;
            };
            is_looped(f)
                && !inner.name.contains("state-variable")
                && last.name.contains("state-variable")
        }),
        ("a switched f64 state", |f| {
            is(f, "f32", "state-variable, f64")
        }),
        ("a settling q15 cascade", |f| {
            settles(f) && is(f, "q15", "plain") && f.kernel.sections() > 1
        }),
        ("settling with fine coefficients", |f| {
            settles(f) && is(f, "q31", "47-bit")
        }),
        ("a settling state-variable form", |f| {
            settles(f) && is(f, "q15", "state-variable")
        }),
        ("settling through a link", |f| {
            settles(f) && f.plan.nodes[1].linked
        }),
        ("a settling loop", |f| settles(f) && is_looped(f)),
        ("a settling transpose", |f| {
            settles(f) && is(f, "f64", "transposed")
        }),
        ("a tuned delta form", |f| {
            f.spec.is_tuned() && is(f, "f32", "delta")
        }),
        ("a 32-bit state alone", |f| has_kernel(f, "32-bit state")),
        ("Q2.30", |f| f.spec.frac_bits.is_some_and(|n| n.value == 30)),
        ("a bound", |f| f.spec.limits.max_error_lsb.is_some()),
        ("presets with their own DC gains", |f| {
            f.kernel.prime.gains.iter().any(|gains| !gains.is_empty())
        }),
    ];
    for (case, holds) in cases {
        assert!(CORPUS.filters.iter().any(holds), "no filter has {case}");
    }
}
