//! Checks the keys that concern a whole filter.

use biquad_model::cores::Target;
use biquad_model::diagnostic::{Diagnostic, Spanned};
use biquad_model::filter::{
    Filter, Format, Name, Precision, Preset, Response, Shape, Structure, WrittenLimits,
};

use super::cascade::{self, Context};
use super::check::Checker;
use super::fields::{Fields, Scope};
use super::keys::{KEYS, Key, Nesting};
use super::knobs::{self, Owner};
use super::section::below_nyquist;
use super::spelling::quoted;
use super::tree::{Entries, SpecValue};
use super::value::Datum;
use super::{glide, limits, names};

const MAX_BOOST_DB: f64 = 24.0;
const ONLY_UNTUNED: &str = "the bound is proven for fixed coefficients only; keep one";

impl Checker<'_> {
    pub(super) fn filter<'a>(
        &mut self,
        written: &Spanned<String>,
        table: &'a Entries,
        defaults: &Fields<'a>,
    ) -> Option<Filter> {
        let (span, first) = (written.span, self.diagnostics.len());
        let own = Fields::read(table, Nesting::Filter, &mut self.diagnostics);
        let scope = Scope::new(vec![&own, defaults]);

        let format = match scope.keyword(Key::Format) {
            Some("q15") => Format::Q15,
            Some("q31" | "int24") => Format::Q31,
            Some("f64") => Format::F64,
            _ => Format::F32,
        };
        let precision = match scope.keyword(Key::Precision) {
            Some("plain") => Precision::Plain,
            _ => Precision::Auto,
        };
        if scope.is_faulty() {
            scope.excuse(&[
                Key::Structure,
                Key::FracBits,
                Key::SampleBits,
                Key::NoiseDbfs,
                Key::MaxErrorLsb,
            ]);
        }
        let structure = structure(&scope, format, precision);
        let frac_bits = self.frac_bits(&scope, format, precision);
        let sample_bits = self.sample_bits(&scope, format);
        let is_tuned = takes_tune(&scope, format);
        let is_overridden =
            is_tuned && scope.insists_on(Key::Tune) && !scope.insists_on(Key::Presets);
        let has_presets = scope.peek(Key::Presets).is_some() && !is_overridden;

        let name = self.keep(names::name(written, "filter")).and_then(|name| {
            let claim = self.identifiers.claim_filter(&name, has_presets, span);
            self.keep(claim).map(|()| name)
        });
        let tune = if is_tuned {
            cascade::ranges(&scope, span)
        } else {
            Vec::new()
        };
        let setting = Context {
            scope: &scope,
            defaults,
            span,
            tune: &tune,
            is_preset: false,
            f0: None,
        };
        let mut presets = if has_presets {
            self.presets(name.as_ref(), &own, setting)
        } else {
            self.cascade(setting).map(|only| vec![only])
        };
        let is_sound = scope
            .peek(Key::Tune)
            .is_some_and(|field| field.datum.is_some());
        match &mut presets {
            Some(presets) if is_tuned && is_sound => self.hand_down(&scope, &tune, presets),
            _ if is_tuned => _ = scope.take(Key::Tune),
            _ => {}
        }
        let outputs = self.outputs.take();
        let owner = Owner {
            name: name.as_ref(),
            format,
            precision,
            structure,
        };
        let outputs = match (&outputs, &presets) {
            (Some(outputs), Some(presets)) => self.each_output(owner, outputs, presets),
            _ => Some(Vec::new()),
        };
        presets = outputs.as_ref().and(presets);
        if let (Some([first, ..]), Some([only])) = (outputs.as_deref(), presets.as_deref_mut()) {
            only.sections.clone_from(&first.sections);
        }
        let knobs = self.knobs(owner, presets.as_deref_mut().unwrap_or_default());
        let types = knobs::types(knobs.iter().map(|knob| &knob.range));

        let limits = self.error_limits(&scope, format, !knobs.is_empty());
        // Sections that could not be read may have knobs.
        let may_boost =
            !knobs.is_empty() || self.diagnostics[first..].iter().any(Diagnostic::is_error);
        let boost = may_boost.then(|| scope.number(Key::MaxBoostDb)).flatten();
        scope.refuse(&[Key::MaxBoostDb], "it is for a filter with `tune`");
        let max_boost_db = boost.map_or(MAX_BOOST_DB, |db| db.value);
        let channels = scope.number(Key::Channels).map_or(1, |n| n.value as usize);
        let target = scope.keyword(Key::Core).map_or(Target::Any, Target::named);
        let is_small = scope.keyword(Key::Optimize) == Some("size");
        let self_test = scope.flag(Key::SelfTest);
        let report_at = self.report_at(&scope, presets.as_deref().unwrap_or_default());

        let is_sound = |this: &Self| {
            !scope.is_faulty() && !this.diagnostics[first..].iter().any(Diagnostic::is_error)
        };
        let mut filter = match (name, presets, outputs) {
            (Some(name), Some(presets), Some(outputs)) if is_sound(self) => Some(Filter {
                name,
                span,
                format,
                sample_bits,
                precision,
                target,
                is_small,
                structure,
                frac_bits,
                limits,
                max_boost_db,
                channels,
                presets,
                knobs,
                types,
                glide_ms: None,
                outputs,
                self_test,
                report_at,
            }),
            _ => None,
        };
        match &mut filter {
            Some(filter) => {
                filter.glide_ms = glide::read(&scope, filter);
                (self.diagnostics).extend(glide::check(filter).filter(|_| !scope.is_faulty()));
            }
            None => scope.excuse(&[Key::GlideMs]),
        }
        own.finish(&mut self.diagnostics);
        filter.filter(|_| is_sound(self))
    }

    fn sample_bits(&mut self, scope: &Scope, format: Format) -> Option<u32> {
        let implied = (scope.keyword(Key::Format) == Some("int24")).then_some(24);
        let Some(field) = scope.peek(Key::SampleBits) else {
            return implied;
        };
        let word = if format == Format::Q15 { 16 } else { 32 };
        let bits = match field.datum {
            Some(Datum::Number(bits)) => bits as u32,
            _ => return scope.take(Key::SampleBits).and(None),
        };
        let refusal = match implied {
            _ if !format.is_fixed() => Some("it is for the formats q15 and q31"),
            Some(24) if bits != 24 => Some("int24 has 24 bits; for others, use `format = \"q31\"`"),
            _ if bits > word => Some("q15 has at most 16 bits; use `format = \"q31\"`"),
            _ => None,
        };
        if let Some(why) = refusal {
            scope.refuse(&[Key::SampleBits], why);
            return implied;
        }
        scope.take(Key::SampleBits);
        (bits < word).then_some(bits)
    }

    fn frac_bits(
        &mut self,
        scope: &Scope,
        format: Format,
        precision: Precision,
    ) -> Option<Spanned<u32>> {
        let field = scope.peek(Key::FracBits)?;
        if !format.is_fixed() || precision == Precision::Auto {
            scope.refuse(
                &[Key::FracBits],
                "it needs `precision = \"plain\"` and the format q15 or q31",
            );
            return None;
        }
        if format == Format::Q15 && matches!(field.datum, Some(Datum::Number(16.0..))) {
            let why = "q15 coefficients have at most 15 fraction bits";
            if field.is_default {
                scope.refuse(&[Key::FracBits], why);
                return None;
            }
            self.error(field.span, "frac_bits is too large", why);
        }
        let Spanned { value, span } = scope.number(Key::FracBits)?;
        Some(Spanned {
            value: value as u32,
            span,
        })
    }

    /// A `state_variable` as the filter that each of its outputs is.
    fn each_output(
        &mut self,
        owner: Owner,
        outputs: &Spanned<Vec<Response>>,
        presets: &[Preset],
    ) -> Option<Vec<Preset>> {
        let (only, span) = (&presets[0], outputs.span);
        let is_direct = owner
            .structure
            .is_some_and(|written| written.value != Structure::Svf);
        let fault = if only.name.is_some() {
            Some((
                "have presets",
                "use `tune` to change it, or a filter for each setting",
            ))
        } else if only.sections.len() > 1 {
            Some(("be part of a cascade", "make it a filter of its own"))
        } else if owner.precision == Precision::Plain || is_direct {
            Some(("be a direct form", "remove `precision` and `structure`"))
        } else {
            None
        };
        if let Some((what, fix)) = fault {
            self.error(span, format!("a `state_variable` cannot {what}"), fix);
            return None;
        }
        let claim = self.identifiers.claim_outputs(owner.name?, span);
        self.keep(claim)?;
        let preset = |&response: &Response| {
            let mut preset = only.clone();
            let value = response.name().to_owned();
            preset.name = names::name(&Spanned { value, span }, "output").ok();
            if let Shape::Cookbook(cookbook) = &mut preset.sections[0].shape {
                cookbook.response = response;
            }
            preset
        };
        Some(outputs.value.iter().map(preset).collect())
    }

    fn error_limits(&mut self, scope: &Scope, format: Format, is_tuned: bool) -> WrittenLimits {
        let fixed = |key| format.is_fixed().then(|| scope.number(key)).flatten();
        let bound = scope
            .peek(Key::MaxErrorLsb)
            .filter(|_| is_tuned && format.is_fixed());
        if let Some(bound) = bound {
            scope.refuse(&[Key::MaxErrorLsb], ONLY_UNTUNED);
            if !bound.is_default || scope.peek(Key::Tune).is_some_and(|tune| tune.is_default) {
                let cause = "`max_error_lsb` cannot be combined with `tune`";
                self.error(bound.key_span, cause, ONLY_UNTUNED);
                scope.excuse(&[Key::MaxErrorLsb]);
            }
        }
        scope.refuse(
            &[Key::NoiseDbfs, Key::MaxErrorLsb],
            "it is for the formats q15 and q31; a float filter's error counts against `response_error_db`",
        );
        WrittenLimits {
            response_error_db: scope.number(Key::ResponseErrorDb),
            noise_dbfs: fixed(Key::NoiseDbfs),
            max_error_lsb: (!is_tuned).then(|| fixed(Key::MaxErrorLsb)).flatten(),
        }
    }

    fn presets<'a>(
        &mut self,
        filter: Option<&Name>,
        own: &Fields<'a>,
        setting: Context<'_, 'a>,
    ) -> Option<Vec<Preset>> {
        let excuse_all = || {
            let keys = KEYS.iter().filter(|known| known.level <= Nesting::Preset);
            setting
                .scope
                .excuse(&keys.map(|known| known.key).collect::<Vec<_>>());
            None
        };
        let Some(Spanned {
            value: Datum::Presets(table),
            span,
        }) = setting.scope.take(Key::Presets)
        else {
            return excuse_all();
        };
        if table.len() > limits::PRESETS {
            let cause = format!("the filter has {} presets", table.len());
            self.error(span, cause, format!("the limit is {}", limits::PRESETS));
            return excuse_all();
        }
        let mut presets = Vec::new();
        for (written, entry) in table.iter() {
            if self.is_exhausted() {
                return excuse_all();
            }
            let SpecValue::Table(overrides) = &entry.value else {
                let cause = format!("preset {} must be a table of keys", quoted(&written.value));
                self.error(
                    entry.span,
                    cause,
                    format!("for example {}", Key::Presets.example()),
                );
                excuse_all();
                continue;
            };
            let name = self.preset_name(filter, written);
            let fields = Fields::read(overrides, Nesting::Preset, &mut self.diagnostics);
            let scope = &Scope::new(vec![&fields, own, setting.defaults]);
            let span = written.span;
            let preset = self.cascade(Context {
                scope,
                span,
                is_preset: true,
                ..setting
            });
            fields.finish(&mut self.diagnostics);
            presets.extend(preset.map(|preset| Preset { name, ..preset }));
        }
        (presets.len() == table.len()).then_some(presets)
    }

    fn preset_name(&mut self, filter: Option<&Name>, written: &Spanned<String>) -> Option<Name> {
        let name = self.keep(names::name(written, "preset"))?;
        let claim = self.identifiers.claim_preset(filter?, &name, written.span);
        self.keep(claim).map(|()| name)
    }

    /// A default list serves filters of several rates, so each keeps the frequencies that it has.
    fn report_at(&mut self, scope: &Scope, presets: &[Preset]) -> Vec<f64> {
        let fs = presets
            .iter()
            .map(|preset| preset.fs)
            .fold(f64::INFINITY, f64::min);
        let Some(field) = scope.peek(Key::ReportAt) else {
            return Vec::new();
        };
        let Some(Datum::Numbers(all)) = &field.datum else {
            return Vec::new();
        };
        let span = field.span;
        let check =
            |value| below_nyquist("each frequency of report_at", Spanned { value, span }, fs);
        let kept: Vec<_> = all
            .iter()
            .copied()
            .filter(|&hz| check(hz).is_ok())
            .collect();
        if !field.is_default {
            self.keep(all.iter().copied().try_for_each(check));
        } else if kept.is_empty() {
            scope.refuse(
                &[Key::ReportAt],
                "its frequencies must be below half the sample rate",
            );
            return kept;
        }
        scope.excuse(&[Key::ReportAt]);
        kept
    }
}

fn structure(scope: &Scope, format: Format, precision: Precision) -> Option<Spanned<Structure>> {
    let field = scope.peek(Key::Structure)?;
    let is_plain = precision == Precision::Plain;
    let (value, refusal) = match field.datum {
        Some(Datum::Keyword("df2t")) => (
            Structure::Df2t,
            (format.is_fixed() || !is_plain)
                .then_some("df2t needs `precision = \"plain\"` and the format f32 or f64"),
        ),
        Some(Datum::Keyword("svf")) => (
            Structure::Svf,
            is_plain.then_some("svf needs `precision = \"auto\"`; `plain` is the textbook kernel"),
        ),
        _ => (Structure::Df1, None),
    };
    if let Some(why) = refusal {
        scope.refuse(&[Key::Structure], why);
        return None;
    }
    let span = field.span;
    scope.take(Key::Structure);
    Some(Spanned { value, span })
}

/// Whether the filter's `tune` applies. A default one does not, if the filter has its own presets or
/// `max_error_lsb`.
fn takes_tune(scope: &Scope, format: Format) -> bool {
    let Some(tune) = scope.peek(Key::Tune) else {
        return false;
    };
    if tune.is_default && scope.insists_on(Key::Presets) {
        scope.refuse(
            &[Key::Tune],
            "a filter with its own presets needs its own `tune`",
        );
        false
    } else if tune.is_default && format.is_fixed() && scope.insists_on(Key::MaxErrorLsb) {
        scope.refuse(&[Key::Tune], ONLY_UNTUNED);
        false
    } else {
        true
    }
}
