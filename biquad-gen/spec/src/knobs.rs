//! Gathers what `tune` says, on a filter and on its sections, into the filter's knobs.

use biquad_model::diagnostic::{Diagnostic, Span, Spanned};
use biquad_model::filter::{
    Control, Format, Knob, Name, Precision, Preset, Range, Response, Section, Shape, Structure,
    Types, Width,
};
use biquad_model::number::figure;

use super::beside;
use super::check::Checker;
use super::fields::Scope;
use super::keys::Key;
use super::section::below_nyquist;

/// Fixed-point `set_f0` takes millihertz in 32 bits, and works on them as signed.
const HIGHEST_FIXED_F0: f64 = i32::MAX as f64 / 1000.0;

/// What else about a filter bears on its knobs.
#[derive(Clone, Copy)]
pub struct Owner<'n> {
    pub name: Option<&'n Name>,
    pub format: Format,
    pub precision: Precision,
    pub structure: Option<Spanned<Structure>>,
}

/// All that these ranges list.
pub fn types<'a>(ranges: impl Iterator<Item = &'a Range>) -> Types {
    Types::new(ranges.flat_map(|range| range.types.iter().copied()))
}

/// Why `section` cannot have this knob, which is one of `ranges`.
pub fn refusal(section: &Section, control: Control, ranges: &[Range]) -> Option<&'static str> {
    let types = Range::types(ranges);
    let cookbook = match &section.shape {
        _ if section.mask.is_some() => {
            return Some("a mask fixes the edges; give `order` in place of `f_pass` and `f_stop`");
        }
        Shape::Cookbook(cookbook) => cookbook,
        shape if shape.setting(control).is_some() => return None,
        shape if shape.setting(Control::F0).is_some() => {
            return Some("a filter with an `order` tunes only `f0`");
        }
        _ => return Some("it needs a cookbook section, or a low- or high-pass with an `order`"),
    };
    let has_gain = cookbook.response.has_gain() || types.iter().any(|one| one.has_gain());
    Some(match (control, cookbook.width) {
        (Control::GainDb, _) if !has_gain => "only peaking and shelving sections have a gain",
        (Control::DepthDb, _) if !types.is_empty() => {
            "a notch that `tune.type` chooses has no `depth_db`; `off` takes it out"
        }
        (Control::DepthDb, _) if cookbook.depth_db.is_none() => "only a notch has a depth",
        (Control::Type, _) if cookbook.harmonics != [1.0] || cookbook.depth_db.is_some() => {
            "a section whose type is tuned has no `harmonics` and no `depth_db`"
        }
        (Control::Q | Control::Type, Width::Q(_)) => return None,
        (Control::Q, Width::FirstOrder) => "a section with `order = 1` has no Q",
        (Control::Q, _) => "give the section's width as `q` to tune it",
        (Control::Type, _) => "all the types share one width: give it as `q`, with no `order`",
        _ => return None,
    })
}

impl Checker<'_> {
    /// Gives a filter's `tune` to its one section. From a default `tune`, the section takes only the
    /// knobs that it can have.
    pub(super) fn hand_down(&mut self, scope: &Scope, ranges: &[Range], presets: &mut [Preset]) {
        let is_default = !scope.insists_on(Key::Tune);
        let has_other = !presets.iter().all(Preset::is_bypass);
        for at in 0..presets.len() {
            if has_other && presets[at].is_bypass() {
                continue;
            }
            let [only] = &mut presets[at].sections[..] else {
                let why = "it is for a filter of one section with an `f0`; in a cascade, put \
                           `tune` and a `name` in each section to be tuned";
                return scope.refuse(&[Key::Tune], why);
            };
            if !only.tune.is_empty() {
                return scope.refuse(&[Key::Tune], "the section has its own; keep one");
            }
            for range in ranges {
                match refusal(only, range.control, ranges) {
                    None => only.tune.push(*range),
                    Some(why) if is_default => scope.refuse(&[Key::Tune], why),
                    Some(why) => {
                        scope.excuse(&[Key::Tune]);
                        for section in presets.iter_mut().flat_map(|one| &mut one.sections) {
                            section.tune.clear();
                        }
                        return self.cannot_tune(range, why);
                    }
                }
            }
            if !only.tune.is_empty() {
                scope.excuse(&[Key::Tune]);
            }
        }
    }

    pub(super) fn cannot_tune(&mut self, range: &Range, why: &str) {
        let cause = format!("`{}` cannot be tuned here", range.control.name());
        self.error(range.span, cause, why);
    }

    /// In the order of the sections. Faults are reported.
    pub(super) fn knobs(&mut self, owner: Owner, presets: &mut [Preset]) -> Vec<Knob> {
        let aligned = self.keep(beside::align(presets));
        let is_whole = |preset: &&Preset| {
            !(preset.sections.iter()).any(|section| matches!(section.shape, Shape::Bypassed(_)))
        };
        let Some(first) = aligned.and(presets.iter().find(is_whole)) else {
            return Vec::new();
        };
        let fs = presets
            .iter()
            .map(|preset| preset.fs)
            .fold(f64::INFINITY, f64::min);
        let has_rates = presets.iter().any(|preset| preset.fs != fs);
        let types = types(first.sections.iter().flat_map(|section| &section.tune));
        let is_alone = |tuned: &Section| {
            let is_same = |one: &Section| one.span == tuned.span || one.shape == Shape::Absent;
            first.sections.iter().all(is_same)
        };
        let mut knobs = Vec::new();
        for (place, section) in first.sections.iter().enumerate() {
            let is_first = section.index.unwrap_or(0) == 0;
            let prefix = match &section.name {
                _ if section.tune.is_empty() => continue,
                Some(name) => format!("{}_", name.value.snake),
                None if is_alone(section) => String::new(),
                None => {
                    let cause = "a tuned section in a cascade needs a `name`";
                    let fix = "its setters are named after it: add, for example, `name = \"bass\"`";
                    (self.diagnostics)
                        .extend(is_first.then(|| Diagnostic::error(section.span, cause, fix)));
                    continue;
                }
            };
            self.tuned += section.shape.biquads();
            for &range in &section.tune {
                let choices = range.types.iter().filter_map(|&one| types.number(one));
                let knob = Knob {
                    name: format!("{prefix}{}", range.control.name()),
                    index: section.index,
                    section: place,
                    range,
                    choices: choices.map(|number| number as f64).collect(),
                };
                self.check_start(section, range);
                if is_first && range.control != Control::Type {
                    self.check_range(section, &knob, fs, owner.format, has_rates);
                }
                if let Some(filter) = owner.name.filter(|_| is_first) {
                    let span = section.name.as_ref().map_or(range.span, |name| name.span);
                    let claim = self.identifiers.claim_knob(filter, &knob, span);
                    self.keep(claim);
                }
                knobs.push(knob);
            }
        }
        let typed = knobs
            .iter()
            .find(|knob| knob.range.control == Control::Type);
        if let Some((filter, knob)) = owner.name.zip(typed) {
            let claim = self
                .identifiers
                .claim_types(filter, &types, knob.range.span);
            self.keep(claim);
        }
        if let Some(knob) = knobs
            .last()
            .filter(|_| !Knob::suit_a_direct_form(&knobs, presets))
        {
            self.require_safe_form(owner, knob.range.span);
        }
        knobs
    }

    fn check_start(&mut self, section: &Section, range: Range) {
        let (key, [low, high]) = (range.control.name(), range.ends);
        let (start, fix) = match (
            section.shape.setting(range.control),
            section.shape.response(),
        ) {
            (Some(start), _) if !(low..=high).contains(&start) => {
                (figure(start), "widen the range")
            }
            (None, Some(start)) if !range.types.contains(&start) => {
                (start.name().to_owned(), "add it to the list")
            }
            _ => return,
        };
        let cause = format!("{key} = {start} lies outside the range of `tune`");
        let fix = format!("{fix}, or omit {key} to start within it");
        self.error(range.span, cause, fix);
    }

    fn require_safe_form(&mut self, owner: Owner, span: Span) {
        let fix = match (
            owner.precision,
            owner.structure.map(|written| written.value),
        ) {
            (Precision::Plain, _) => "use `precision = \"auto\"`",
            (_, Some(Structure::Df1)) => "remove `structure`",
            _ => return,
        };
        let cause =
            "a direct form tunes only the `f0` of one section, below fs/2 and without presets";
        self.error(span, cause, fix);
    }

    fn check_range(
        &mut self,
        section: &Section,
        knob: &Knob,
        fs: f64,
        format: Format,
        has_rates: bool,
    ) {
        let range @ Range {
            control,
            ends: [low, high],
            span,
            ..
        } = knob.range;
        let [least, most] = [low, high].map(|end| match format {
            Format::F64 => end,
            Format::F32 => (end as f32).into(),
            Format::Q15 | Format::Q31 => (end * 1000.0).round(),
        });
        if least >= most || least <= 0.0 && !control.is_in_decibels() {
            let fix = match control {
                Control::F0 => {
                    "the ends must differ, and in fixed point lie between 0.001 Hz and 2.1 MHz; \
                     scale `fs` and `f0` together if need be"
                }
                _ => "the ends must differ, in fixed point by 0.001 or more",
            };
            self.error(
                span,
                format!("`set_{}` cannot express this range", knob.name),
                fix,
            );
        }
        if control == Control::F0 {
            self.check_highest(section, range, fs, has_rates);
            if format.is_fixed() && high > HIGHEST_FIXED_F0 {
                let most = figure(HIGHEST_FIXED_F0);
                let fix = format!("stay under {most} Hz, or use a float format");
                self.error(
                    span,
                    "fixed-point `set_f0` takes millihertz in 32 bits",
                    fix,
                );
            }
        }
        if let (Control::GainDb, Shape::Cookbook(cookbook)) = (control, &section.shape)
            && let Width::Slope(slope) = cookbook.width
            && slope >= super::cookbook::steepest(high.max(-low))
        {
            let cause = "no shelf has so steep a slope at the end of this range";
            self.error(span, cause, "narrow the range, or lower `slope`");
        }
    }

    /// Checks the top of a range of `f0`. A harmonic may pass fs/2 if its type can be left out and it
    /// is below fs/2 at the bottom of the range.
    fn check_highest(&mut self, section: &Section, range: Range, fs: f64, has_rates: bool) {
        let (harmonics, may_drop) = match &section.shape {
            Shape::Cookbook(cookbook) => (
                &cookbook.harmonics[..],
                matches!(
                    cookbook.response,
                    Response::Notch | Response::Peaking | Response::Allpass
                ),
            ),
            _ => (&[1.0][..], false),
        };
        let lowest = harmonics.iter().copied().fold(f64::INFINITY, f64::min);
        let drops = |harmonic: f64| {
            let is_heard = harmonic * range.ends[0] < Section::FADE[0] * fs;
            may_drop && !has_rates && harmonic > lowest && is_heard
        };
        let staying = harmonics
            .iter()
            .copied()
            .filter(|&harmonic| !drops(harmonic));
        let highest = staying.fold(1.0, f64::max);
        let what = if highest > 1.0 {
            format!("harmonic {} of the highest f0", figure(highest))
        } else {
            "the highest f0".to_string()
        };
        let (value, span) = (range.ends[1] * highest, range.span);
        self.keep(below_nyquist(&what, Spanned { value, span }, fs));
    }
}
