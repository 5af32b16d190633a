//! What generated code and reports say about a filter, as plain ASCII.

use crate::analysis::decibels;
use crate::built::Built;
use crate::design::describe;
use crate::plan::{Figures, Form, Multiply, Node, Recipe, Run};
use crate::spec::Format;

const WIDTH: usize = 92;

/// Breaks a paragraph into lines.
fn wrap(text: &str) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split(' ') {
        match lines.last_mut() {
            Some(line) if line.len() + 1 + word.len() <= WIDTH => *line += &format!(" {word}"),
            _ => lines.push(word.to_owned()),
        }
    }
    lines
}

/// A ratio in dB, with a floor below anything that f64 can tell.
pub fn db(ratio: f64) -> f64 {
    decibels(ratio.max(1e-17))
}

/// The predicted errors beside their limits.
pub fn errors(built: &Built, figures: &Figures) -> String {
    let (limits, full_scale) = (built.plan.limits, built.spec.format.full_scale());
    let mut text = format!(
        "response error {:.1} dB (limit {:.1})",
        db(figures.response_error()),
        db(limits.response)
    );
    if let Some(limit) = limits.noise {
        text += &format!(
            ", noise at most {:.1} dBFS (limit {:.1})",
            db(figures.noise() / full_scale),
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
    let mut lines = vec![format!(
        "`{}`: {} samples{channels}.",
        spec.name.snake,
        spec.format.name()
    )];
    for (preset, member) in spec.presets.iter().zip(&built.plan.members) {
        let title = preset.name.as_ref().map_or("At".to_owned(), |name| {
            format!("Preset `{}`, at", name.snake)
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
            format!("{title} fs = {} Hz{gain}:", preset.fs),
        ]);
        lines.extend(
            preset
                .sections
                .iter()
                .map(|section| format!("- {}", describe(section))),
        );
        let mut text = format!("As built: {}.", errors(built, &member.figures));
        if let Some(lsb) = member.error_bound {
            text += &format!(
                " For every input, the output is within {lsb} LSB of the ideal filter's clamped output."
            );
        }
        if let (Some(tuning), Some(tune)) = (&built.plan.tuning, spec.tune) {
            let [low, high] = tune.value;
            text += &format!(
                " Tuned anywhere from {low} to {high} Hz: {}.",
                errors(built, &tuning.worst)
            );
        }
        lines.push(String::new());
        lines.extend(wrap(&text));
    }
    lines.extend(
        [
            "",
            "Signs are the Audio EQ Cookbook's, with a0 = 1. Each section amounts to",
            "`y[n] = b0 x[n] + b1 x[n-1] + b2 x[n-2] - a1 y[n-1] - a2 y[n-2]`.",
        ]
        .map(str::to_owned),
    );
    if spec.format.is_fixed() {
        lines.push("The output saturates, and no sum can overflow on any input.".to_owned());
    }
    lines
}

/// Qm.n, with the sign counted in m.
fn q(bits: u32, frac: i32) -> String {
    format!("Q{}.{frac}", bits as i32 - frac)
}

/// The format of a node's words, relative to full scale.
pub fn node_format(node: &Node, format: Format) -> String {
    q(
        node.bits,
        node.exponent + if format == Format::Q15 { 15 } else { 31 },
    )
}

/// The formats of a kernel's coefficients and sum.
pub fn word_formats(built: &Built, run: &Run) -> String {
    let recipe = match &run.recipe {
        Recipe::Fixed(recipe) => recipe,
        Recipe::Float(recipe) => {
            return match recipe.form {
                Form::Delta { .. } => "The words are k, m, h, alpha and beta. The output is k x + w, where w is the slow part \
                                       of the response and d its change, so that the poles magnify no large rounding."
                    .to_owned(),
                Form::Double => "Each coefficient is the sum of two f32 words, and the arithmetic is f64.".to_owned(),
                Form::Df1 | Form::Df2t => format!("The words are b0, b1, b2, a1 and a2, in {}.", built.spec.format.name()),
            };
        }
    };
    let short = recipe.ranges[..5]
        .iter()
        .all(|range| range.1.max(-range.0) < 32768.0)
        && recipe.multiply != Multiply::Long;
    let fine = match recipe.fine_terms.is_empty() {
        true => String::new(),
        false => format!(
            ", plus fine words with {} more fraction bits",
            recipe.fine_bits
        ),
    };
    let sum = match recipe.multiply {
        Multiply::Short => "a 32-bit sum",
        Multiply::Upper => "a 32-bit sum of the products' upper bits",
        Multiply::Long => "a 64-bit sum",
    };
    format!(
        "Coefficients in {}{fine}; {sum}.",
        q(if short { 16 } else { 32 }, recipe.frac as i32)
    )
}

/// Which of the spec's sections a biquad comes from.
pub fn section_title(built: &Built, preset: usize, section: usize) -> String {
    let stages = &built.plan.members[preset].ideal;
    let origin = stages[section].origin;
    let Some(written) = built.spec.presets[preset].sections.get(origin) else {
        return "unused in this preset".to_owned();
    };
    let part = if stages.iter().filter(|stage| stage.origin == origin).count() > 1 {
        "part of "
    } else {
        ""
    };
    format!("{part}{}", describe(written))
}

/// What one run of sections is, and in which formats it works.
pub fn run(built: &Built, run: &Run) -> Vec<String> {
    let (first, format) = (run.sections.start, built.spec.format);
    let title = match (run.sections.len(), built.spec.presets.len()) {
        (1, 1) => format!("Section {}: {}.", first + 1, section_title(built, 0, first)),
        (1, _) => format!("Section {}.", first + 1),
        _ => format!(
            "Sections {} to {}, counted from zero by `at`.",
            first + 1,
            run.sections.end
        ),
    };
    let mut text = format!("Kernel: {}. {}", run.name, word_formats(built, run));
    if format.is_fixed() {
        let [x, y] = [first, first + 1].map(|node| &built.plan.nodes[node]);
        if run.sections.len() == 1 {
            text += &format!(
                " x is {} and y is {}.",
                node_format(x, format),
                node_format(y, format)
            );
        }
        if run.sections.len() > 1 || x.exponent != y.exponent {
            text += " The numerator includes the change of scale from x to y.";
        }
        if y.linked {
            text += " y is passed on with what rounding dropped, in 31 more bits.";
        }
        if !y.clamps {
            text += " y has room for the largest value that any input can cause.";
        }
    }
    [wrap(&title), wrap(&text)].concat()
}

/// What the table of coefficients holds.
pub fn columns(built: &Built) -> String {
    let is_delta = |run: &&Run| matches!(&run.recipe, Recipe::Float(recipe) if matches!(recipe.form, Form::Delta { .. }));
    let names = match built.plan.runs.iter().filter(is_delta).count() {
        0 => "b0, b1, b2, a1, a2",
        count if count == built.plan.runs.len() => "k, m, h, alpha, beta",
        _ => "b0, b1, b2, a1, a2 (in delta form: k, m, h, alpha, beta)",
    };
    let fine = if built.kernel.row_length > 5 {
        ", then their fine words"
    } else {
        ""
    };
    format!("For each section: {names}{fine}.")
}
