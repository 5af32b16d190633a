//! Tells the user what was missed and what would work.

use biquad_model::analysis::{decibels, largest};
use biquad_model::diagnostic::{Diagnostic, Spanned};
use biquad_model::filter::{Control, Filter, Format, Knob, Precision, Shape, Width};
use biquad_model::number::decimal;

use super::limits::Miss;

fn subject(filter: &Filter, preset: usize, miss: Miss) -> String {
    match miss.is_fatal() {
        true => format!("`{}`", filter.name.written),
        false => filter.subject(preset),
    }
}

/// Returns the limit that was missed, if the spec sets it, and the start of a sentence that offers a
/// looser one.
pub(super) fn relaxation(filter: &Filter, miss: Miss) -> (Option<Spanned<f64>>, String) {
    let tenth_up = |db: f64| (db * 10.0).ceil() / 10.0;
    let (set, relaxed): (Option<Spanned<f64>>, _) = match miss {
        Miss::Response { db, .. } | Miss::WorstCase { db, .. } => (
            filter.limits.response_error_db,
            Some(("response_error_db", tenth_up(db))).filter(|_| db < -1.0),
        ),
        Miss::Noise { dbfs, .. } | Miss::Format { dbfs, .. } => (
            filter.limits.noise_dbfs,
            Some(("noise_dbfs", tenth_up(dbfs))).filter(|_| dbfs < -1.0),
        ),
        Miss::Bound { lsb, .. } => (
            filter.limits.max_error_lsb,
            Some(("max_error_lsb", lsb)).filter(|_| lsb.is_finite()),
        ),
        Miss::Clips => (filter.limits.max_error_lsb, None),
        _ => (None, None),
    };
    let accept = relaxed.map_or_else(String::new, |(key, value)| {
        format!("set `{key} = {value}`, or ")
    });
    (set, accept)
}

/// Near fs/2, the cookbook keeps a width in octaves by lowering Q without limit. This finds the knob
/// whose band reaches furthest past fs/2, if any does, and returns it with advice.
fn band_past_nyquist(filter: &Filter) -> Option<(&Knob, String)> {
    let rates = filter.presets.iter().map(|preset| preset.fs);
    let nyquist = rates.fold(f64::INFINITY, f64::min) / 2.0;
    let of_knob = |knob: &Knob| {
        let Shape::Cookbook(shape) = filter.presets[0].sections[knob.section].shape.tuned() else {
            return None;
        };
        let (Control::F0, Width::Octaves(octaves)) = (knob.range.control, shape.width) else {
            return None;
        };
        let edge = largest(shape.harmonics.iter().copied()) * libm::exp2(octaves / 2.0);
        Some((knob.range.ends[1] * edge / nyquist, octaves))
    };
    let bands = (filter.knobs.iter()).filter_map(|knob| Some((knob, of_knob(knob)?)));
    let (knob, (excess, octaves)) = bands.max_by(|(_, p), (_, q)| p.0.total_cmp(&q.0))?;
    let [low, high] = knob.range.ends;
    let shorter = match (high / excess).floor() {
        highest if highest > low => format!("end this range at {highest} Hz or below, or "),
        _ => String::new(),
    };
    let fix = format!(
        "{shorter}give the width as `q`: at {high} Hz, a band of `bw_octaves = {octaves}` reaches \
         past fs/2, where its Q falls towards zero"
    );
    (excess > 1.0).then_some((knob, fix))
}

/// Why a filter that misses a limit is built all the same.
#[derive(Clone, Copy)]
pub enum Excuse {
    /// Only Direct Form 1 could keep the limit, and that is not safe to change.
    Safety,
    /// Each section of a cascade with knobs keeps the limit on its own.
    Sum,
}

pub fn excuse(filter: &Filter, preset: usize, miss: Miss, excuse: Excuse) -> Diagnostic {
    let (set, accept) = relaxation(filter, miss);
    let message = match excuse {
        Excuse::Safety => format!(
            "the best kernel that is safe to change leaves {} with {miss}",
            subject(filter, preset, miss)
        ),
        Excuse::Sum => format!(
            "each section of `{}` keeps the limits, but together they may leave {miss}",
            filter.name.written
        ),
    };
    let remedy = match (excuse, miss) {
        (Excuse::Safety, _) => "write `structure = \"df1\"` and call `prime` after each change",
        (Excuse::Sum, Miss::Response { .. }) => {
            "narrow the `tune` ranges: the error counts against the peak gain, which is small where \
             the sections shut out each other's pass bands"
        }
        (Excuse::Sum, _) => "lower the gains or `max_boost_db`",
    };
    let span = set.map_or(filter.span, |limit| limit.span);
    Diagnostic::warning(span, message, accept + remedy)
}

pub fn explain(filter: &Filter, preset: usize, kernel: &str, miss: Miss) -> Diagnostic {
    let (format, subject) = (filter.format.name(), subject(filter, preset, miss));
    let (set, accept) = relaxation(filter, miss);
    let span = set.map_or(filter.span, |limit| limit.span);
    if let (Miss::Glide(samples), Some(glide)) = (miss, filter.glide_ms) {
        let most = glide.value * (samples - 1.0) / filter.longest_glide();
        let shorter = match samples >= 3.0 {
            true => format!(
                "set `glide_ms = {}`, or ",
                decimal(0.995 * most, 3, 1e-6..1e12)
            ),
            false => String::new(),
        };
        return Diagnostic::error(
            glide.span,
            format!(
                "{format} coefficients are too coarse for `{}` to glide so slowly",
                filter.name.written
            ),
            shorter + "raise its lowest frequency, lower its highest Q, or use a float format",
        );
    }
    if let Miss::Format { .. } = miss {
        let floor = decibels(0.5 / filter.full_scale());
        let wider = if filter.format == Format::Q15 {
            "q31"
        } else {
            "f64"
        };
        return Diagnostic::warning(
            span,
            format!(
                "{format} does not allow {subject} so little noise: rounding the output alone can \
                 reach {floor:.1} dBFS, and the best kernel leaves {miss}"
            ),
            format!("{accept}use `format = \"{wider}\"`"),
        );
    }
    if filter.precision == Precision::Auto {
        let band = band_past_nyquist(filter);
        let is_hopeless = miss.is_fatal() || matches!(miss, Miss::Response { db: -20.0.., .. });
        if let Some((knob, fix)) = band.as_ref().filter(|_| is_hopeless) {
            let message = format!("{subject} cannot be tuned so close to fs/2 in {format}");
            return Diagnostic::error(knob.range.span, message, fix);
        }
        let message = format!(
            "{subject} cannot keep its limits in {format}: the best arithmetic leaves {miss}"
        );
        let wider = match filter.format {
            Format::Q15 => "use `format = \"q31\"`, or ",
            Format::Q31 | Format::F32 => "use `format = \"f64\"`, or ",
            Format::F64 => "",
        };
        let ease = match &band {
            Some((knob, _)) => &format!(
                "lower the top of `{}`, where the band of `bw_octaves` reaches past fs/2",
                knob.name
            ),
            None if filter.is_tuned() => "narrow the `tune` range",
            None => "lower the gain, the Q or the sample rate",
        };
        let fix = format!("{accept}{wider}{ease}");
        return match miss.is_final() {
            true => Diagnostic::error(span, message, fix),
            false => Diagnostic::warning(span, message, fix),
        };
    }
    let auto = "use `precision = \"auto\"`, which picks arithmetic that is wide enough";
    let kernel = format!("the {kernel} {format} kernel");
    match (miss, filter.frac_bits) {
        (Miss::DoesNotFit, Some(bits)) => Diagnostic::error(
            bits.span,
            format!(
                "the coefficients of {subject} do not fit {format} with {} fraction bits",
                bits.value
            ),
            "lower `frac_bits`, or remove it to get the most that fit",
        ),
        (Miss::Unstable, bits) => Diagnostic::error(
            bits.map_or(span, |bits| bits.span),
            format!("{subject} is unstable as built: {kernel} leaves {miss}"),
            if bits.is_some() {
                format!("remove `frac_bits`, or {auto}")
            } else {
                auto.to_owned()
            },
        ),
        _ => {
            let message = format!("{kernel} leaves {subject} with {miss}");
            match (set, miss) {
                (None, Miss::Response { .. } | Miss::Noise { .. })
                | (_, Miss::WorstCase { .. }) => {
                    Diagnostic::warning(span, message, format!("{accept}{auto}"))
                }
                _ => Diagnostic::error(span, message, format!("{accept}{auto}")),
            }
        }
    }
}
