//! What generated code and reports say about a filter, as plain ASCII.

use biquad_kernel::built::Built;
use biquad_kernel::kernel::{CoreCost, Cost};
use biquad_model::analysis::{decibels, floor_log2};
use biquad_model::cores::{Core, Target};
use biquad_model::design::{Biquad, describe};
use biquad_model::filter::{Filter, Format, Knob, Preset, Range};
use biquad_model::number::figure;
use biquad_plan::plan::{Figures, PresetPlan, Run, SwitchPeak};
use biquad_plan::program::Role;
use biquad_plan::structure::{Node, fixed_format};

const WIDTH: usize = 92;

/// The advice on subnormal numbers. The kernels do not flush them, since that would cost cycles on
/// every sample.
pub const SUBNORMALS: &str = "In silence the state can idle on subnormal numbers, which some hosts are \
    slow with and flush-to-zero changes. To avoid them, add noise of about 1e-20 to the input.";

/// The notice of the one exception to the promise of the same bits everywhere.
pub const FLUSHES: &str = "In C, blocks run in Helium lanes, which take subnormal numbers for zero. So a \
    signal that has decayed to about 1e-38 ends in other bits there than on other targets.";

const SIGNS: [&str; 2] = [
    "b0 to a2 have the Audio EQ Cookbook's and scipy's signs, with a0 = 1. They stand for",
    "`y[n] = b0 x[n] + b1 x[n-1] + b2 x[n-2] - a1 y[n-1] - a2 y[n-2]`.",
];

/// Breaks a paragraph into lines, but never before a word that Markdown would take for the start of a
/// list item.
fn wrap(text: &str) -> Vec<String> {
    let is_bullet = |word: &str| {
        let number = word.strip_suffix(['.', ')']);
        matches!(word, "-" | "+" | "*" | ">") || number.is_some_and(|n| n.parse::<u32>().is_ok())
    };
    fill(text.split(' '), " ", is_bullet)
}

/// Joins as many pieces as fit on each line. A piece that `clings` stays on the line before.
fn fill<'a>(
    pieces: impl Iterator<Item = &'a str>,
    joint: &str,
    clings: impl Fn(&str) -> bool,
) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for piece in pieces {
        match lines.last_mut() {
            Some(line) if line.len() + joint.len() + piece.len() <= WIDTH || clings(piece) => {
                line.extend([joint, piece]);
            }
            _ => lines.push(piece.to_owned()),
        }
    }
    lines
}

/// A ratio in dB, with a floor below anything that f64 can tell.
pub fn db(ratio: f64) -> f64 {
    decibels(ratio.max(1e-17))
}

/// A bound in dB, rounded to the tenth above so that it is still one when printed.
pub fn upward(db: f64) -> f64 {
    (db * 10.0 - 1e-4).ceil() / 10.0
}

/// The predicted errors beside their limits.
pub fn errors(built: &Built, figures: &Figures) -> String {
    let (limits, full_scale) = (built.plan.limits, built.spec.inner_scale());
    let mut text = format!(
        "response error {:.1} dB (limit {:.1})",
        upward(db(figures.response_error())),
        db(limits.response)
    );
    if let Some(limit) = limits.noise {
        text += &format!(
            ", noise at most {:.1} dBFS (typically {:.1}, limit {:.1})",
            upward(db(figures.noise() / full_scale)),
            db(figures.typical_noise / full_scale),
            db(limit / full_scale)
        );
    }
    text
}

/// The parameters, recurrence and errors of a filter.
pub fn filter(built: &Built) -> Vec<String> {
    let spec = &built.spec;
    let channels = if spec.channels > 1 {
        format!(", {} interleaved channels", spec.channels)
    } else {
        String::new()
    };
    let bits = spec.sample_bits.map_or(String::new(), |bits| {
        format!(" of {bits} bits, right-aligned and signed")
    });
    let mut lines = vec![format!(
        "`{}`: {} samples{bits}{channels}.",
        spec.name.snake,
        spec.format.name()
    )];
    for (preset, planned) in spec.variants().iter().zip(&built.plan.presets) {
        let title = preset.name.as_ref().map_or("At".to_owned(), |name| {
            let what = if spec.has_presets() {
                "Preset"
            } else {
                "Output"
            };
            format!("{what} `{}`, at", name.snake)
        });
        let gain = if preset.scale_db == 0.0 {
            String::new()
        } else {
            format!(
                " and with a gain of {} dB",
                (preset.scale_db * 1e4).round() / 1e4
            )
        };
        lines.extend([
            String::new(),
            format!(
                "{title} fs = {} Hz{gain}{}:",
                preset.fs,
                if preset.invert { ", inverted" } else { "" }
            ),
        ]);
        lines.extend(
            (preset.as_written().sections.iter()).map(|section| format!("- {}", describe(section))),
        );
        let mut text = format!("As built: {}.", errors(built, &planned.figures));
        if let Some(lsb) = planned.error_bound {
            text += &format!(
                " For every input, the output is within {lsb} LSB of the ideal filter's clamped output."
            );
        }
        lines.push(String::new());
        lines.extend(wrap(&text));
    }
    if let Some(tuning) = &built.plan.tuning {
        let range = |knob: &Knob| {
            let Range {
                ends: [low, high],
                types,
                ..
            } = knob.range;
            let types: Vec<&str> = types.iter().map(|one| one.name()).collect();
            match types.is_empty() {
                true => format!("`{}` from {low} to {high}", knob.name),
                false => format!("`{}` any of {}", knob.name, types.join(" / ")),
            }
        };
        let knobs = spec.knobs.iter().filter(|knob| knob.leads());
        let ranges: Vec<String> = knobs.map(range).collect();
        let worst = errors(built, &tuning.worst);
        lines.extend(wrap(&format!("With {}: {worst}.", ranges.join(", "))));
    }
    if let Some(boost_db) = built.excess_boost_db() {
        lines.extend(wrap(&past_boost(spec.format, boost_db, spec.max_boost_db)));
    }
    lines.extend(cycles(built));
    if let Some(SwitchPeak { most, sure }) = built.plan.switch_peak {
        let proviso = match sure < most - 0.05 {
            true => ", while the other sections are flat",
            false => "",
        };
        lines.extend(wrap(&format!(
            "Under a steady sine, one change peaks at {sure:.1} times the louder of input and output{proviso}."
        )));
    }
    if spec.format.is_fixed() {
        lines.push("The output saturates, and no sum can overflow on any input.".to_owned());
    } else {
        lines.extend(wrap(SUBNORMALS));
        lines.extend(
            built
                .kernel
                .uses_lanes()
                .then(|| wrap(FLUSHES))
                .into_iter()
                .flatten(),
        );
    }
    lines
}

/// The caution for a filter whose knobs can give more gain than `max_boost_db`.
pub fn past_boost(format: Format, boost_db: f64, max_boost_db: f64) -> String {
    let clipping = match format.is_fixed() {
        true => " The signal may then clip inside, but nothing wraps and the filter recovers.",
        false => "",
    };
    format!(
        "The knobs can give a leading or trailing part of the cascade {boost_db:.1} dB of gain. The \
         limits need not hold beyond max_boost_db = {max_boost_db}.{clipping}"
    )
}

/// The compiler that the cycles are modelled for.
pub fn compiler(uses_lanes: bool) -> &'static str {
    if uses_lanes { "Clang" } else { "GCC" }
}

/// What the filter costs, at rest and while it glides. The model does not cover portable code.
fn cycles(built: &Built) -> Vec<String> {
    let spec = &built.spec;
    if spec.target == Target::Portable {
        return Vec::new();
    }
    let on_each_core = |cost: Cost| {
        let on = |(core, CoreCost { block, single }): (&Core, _)| {
            format!("{block} / {single} on {}", core.title)
        };
        let all: Vec<String> = cost
            .leading(spec.target.core())
            .into_iter()
            .map(on)
            .collect();
        all.join(", ") + "."
    };
    let each = match spec.channels {
        1 => "",
        _ => " of one channel",
    };
    let mut lines = vec![
        String::new(),
        format!(
            "Modelled cycles a sample{each} (C, {} -O2), in blocks of {} / in single calls:",
            compiler(built.kernel.uses_lanes()),
            Cost::BLOCK
        ),
        on_each_core(built.kernel.cycles()),
    ];
    if let Some((ms, cost)) = spec.glide_ms.zip(built.kernel.cycles_gliding()) {
        lines.push(format!(
            "A change glides for {} ms. While every section glides, they are",
            ms.value
        ));
        lines.push(on_each_core(cost));
    }
    lines
}

/// How many bits of a node's values are below full scale.
pub fn fraction_bits(node: &Node, filter: &Filter) -> i32 {
    node.exponent + floor_log2(filter.inner_scale())
}

/// Which of the spec's sections a biquad comes from.
pub fn section_title(built: &Built, preset: usize, section: usize) -> String {
    let stages = &built.plan.presets[preset].ideal;
    let origin = stages[section].origin;
    let Some(written) = built.spec.variants()[preset].sections.get(origin) else {
        let is_gain = stages[section].biquad != Biquad::BYPASS || built.plan.unchanging > 0;
        return match is_gain {
            true => "the preset's gain".to_owned(),
            false => "unused in this preset".to_owned(),
        };
    };
    let part = if stages.iter().filter(|stage| stage.origin == origin).count() > 1 {
        "part of "
    } else {
        ""
    };
    format!("{part}{}", describe(written))
}

/// What some sections that share their code are, and in which formats they work.
pub fn sections(built: &Built, sections: &std::ops::Range<usize>) -> Vec<String> {
    let runs: Vec<&Run> = (built.plan.runs.iter())
        .filter(|run| sections.contains(&run.sections.start))
        .collect();
    let mut lines = Vec::new();
    for alike in runs.chunk_by(|p, q| kernel(built, p) == kernel(built, q)) {
        let all = alike[0].sections.start..alike[alike.len() - 1].sections.end;
        lines.extend(all.flat_map(|section| ideal(built, section)));
        lines.extend(kernel(built, alike[0]));
    }
    if sections.len() > 1 {
        lines.push("`at` counts these sections from zero.".to_owned());
    }
    lines
}

/// What a section is in each preset, with its ideal coefficients.
fn ideal(built: &Built, section: usize) -> Vec<String> {
    let list = |values: [f64; 3]| values.map(|value| figure(value + 0.0)).join(", ");
    let presets = built.spec.variants().iter().zip(&built.plan.presets);
    let lines = |(at, (preset, planned)): (usize, (&Preset, &PresetPlan))| {
        let of =
            (preset.name.as_ref()).map_or(String::new(), |name| format!(" of `{}`", name.snake));
        let title = section_title(built, at, section);
        let Biquad { b, a } = planned.ideal[section].biquad;
        let mut lines = wrap(&format!("Section {}{of}: {title}. Ideally,", section + 1));
        lines.extend([format!("b = [{}]", list(b)), format!("a = [{}]", list(a))]);
        lines
    };
    presets.enumerate().flat_map(lines).collect()
}

/// A kernel's name, formats and equations.
fn kernel(built: &Built, run: &Run) -> Vec<String> {
    let (first, format) = (run.sections.start, built.spec.format);
    let mut text = format!("Kernel: {}. {}", run.name, run.kernel.about);
    let memory = &run.kernel.program.memory;
    let keeps_outputs = memory
        .iter()
        .any(|kept| matches!(kept.role, Role::Output(_)));
    if format.is_fixed() {
        let [x, y] = [first, first + 1].map(|node| &built.plan.nodes[node]);
        // The first and the last section read and write the samples themselves, unless they keep a
        // delay line.
        let is_last = run.sections.end == built.kernel.sections();
        let [x_is_node, y_is_node] = [first > 0, !is_last].map(|inner| inner || keeps_outputs);
        let formats = [(x_is_node, "x", x), (y_is_node, "y", y)];
        let formats: Vec<String> = (formats.iter().filter(|(is_node, ..)| *is_node))
            .map(|(_, name, node)| {
                format!(
                    "{name} is in {}",
                    fixed_format(node.bits, fraction_bits(node, &built.spec))
                )
            })
            .collect();
        if run.sections.len() == 1 && !formats.is_empty() {
            text += &format!(" {}.", formats.join(" and "));
        }
        if keeps_outputs && (run.sections.len() > 1 || x.exponent != y.exponent) {
            text += " The numerator includes the change of scale from x to y.";
        }
        if y.linked {
            text += " y is passed on with what rounding dropped, in 31 more bits.";
        }
        if !y.clamps && y_is_node {
            text += " y has room for the largest value that any input can cause.";
        }
    }
    let mut lines = wrap(&text);
    let recurrence = &run.kernel.recurrence;
    if !recurrence.is_empty() {
        lines.push(
            "Apart from rounding and scaling, each sample x0 gives, in this order:".to_owned(),
        );
        let filled = fill(recurrence.iter().map(String::as_str), "; ", |_| false);
        lines.extend(filled.iter().map(|line| format!("`{line}`")));
    }
    lines
}

/// What the table of coefficients holds.
pub fn columns(built: &Built) -> Vec<String> {
    let names = |run: &Run| {
        let names = run
            .kernel
            .coefficients
            .iter()
            .map(|coefficient| &*coefficient.name);
        names.collect::<Vec<_>>().join(", ")
    };
    let groups: Vec<&[Run]> = built
        .plan
        .runs
        .chunk_by(|p, q| names(p) == names(q))
        .collect();
    let sentence = |group: &&[Run]| {
        let (first, end) = (
            group[0].sections.start + 1,
            group[group.len() - 1].sections.end,
        );
        let sections = match groups.len() {
            1 => "each section".to_owned(),
            _ if first == end => format!("section {first}"),
            _ => format!("sections {first} to {end}"),
        };
        wrap(&format!("For {sections}: {}.", names(&group[0])))
    };
    let mut lines: Vec<String> = groups.iter().flat_map(sentence).collect();
    let mut all = built
        .plan
        .runs
        .iter()
        .flat_map(|run| &run.kernel.coefficients);
    if all.any(|coefficient| coefficient.name == "b0") {
        lines.extend(SIGNS.map(str::to_owned));
    }
    lines
}
