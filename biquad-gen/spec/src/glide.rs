//! Checks `glide_ms` against the rest of a filter.

use biquad_model::diagnostic::{Diagnostic, Spanned};
use biquad_model::filter::{Control, Filter, Precision};
use biquad_model::number::decimal;

use super::fields::Scope;
use super::keys::Key;
use super::limits;

/// From this sample rate on, a filter is assumed to be for audio.
const AUDIO_RATE: f64 = 16000.0;

/// The key, if it applies to `filter`.
pub fn read(scope: &Scope, filter: &Filter) -> Option<Spanned<f64>> {
    let why = match filter.precision {
        _ if filter.changes_safely() => return scope.number(Key::GlideMs),
        _ if !filter.is_live() => "it is for a filter with `tune`, or with several `presets`",
        Precision::Plain => "a direct form cannot glide: use `precision = \"auto\"`",
        Precision::Auto => "a direct form cannot glide: remove `structure`",
    };
    scope.refuse(&[Key::GlideMs], why);
    None
}

/// An error if the glide is too short or too long, or a warning if one is missing.
pub fn check(filter: &Filter) -> Option<Diagnostic> {
    let Some(Spanned { value, span }) = filter.glide_ms else {
        return click(filter);
    };
    let most = f64::from(limits::GLIDE);
    let is_outside = |preset: &&_| !(2.0..=most).contains(&filter.glide_samples(preset));
    let preset = filter
        .presets
        .iter()
        .find(is_outside)
        .filter(|_| value > 0.0)?;
    let [shortest, longest] =
        [2.0, most].map(|samples| decimal(1e3 * samples / preset.fs, 6, 1e-6..1e12));
    Some(Diagnostic::error(
        span,
        format!("a glide takes from 2 to {most} samples"),
        format!(
            "at fs = {} Hz, write {shortest} to {longest} milliseconds, or 0 to change at once",
            preset.fs
        ),
    ))
}

fn click(filter: &Filter) -> Option<Diagnostic> {
    let is_heard = filter.presets.iter().any(|preset| preset.fs >= AUDIO_RATE);
    let mut knobs = filter.knobs.iter().filter(|_| is_heard);
    let gain = knobs.find(|knob| knob.range.control == Control::GainDb)?;
    Some(Diagnostic::warning(
        gain.range.span,
        format!(
            "`set_{}` of `{}` changes the gain at once, which clicks",
            gain.name, filter.name.written
        ),
        "give the filter `glide_ms = 20`, or `glide_ms = 0` if a change must be made at once",
    ))
}
