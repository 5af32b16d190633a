//! Gathers the sections of one filter or preset: its own, a list, or an imported file.

use biquad_model::diagnostic::{SourceFile, Span, Spanned};
use biquad_model::filter::{Preset, Range, Response, Section, Shape, Types};

use super::check::Checker;
use super::fields::{Field, Fields, Scope, section_keys};
use super::import::{self, ImportLayout, IntegerFormat, Options, Shelves, Signs};
use super::keys::{CONTROLS, Key, Nesting};
use super::spelling::quoted;
use super::tree::SpecValue;
use super::value::Datum;
use super::{decode, knobs, limits, names, section};

const ORIGINS: [Key; 3] = [Key::Sections, Key::Import, Key::Type];

/// What the sections of one preset have in common.
#[derive(Clone, Copy)]
pub struct Context<'s, 'a> {
    pub scope: &'s Scope<'s, 'a>,
    pub defaults: &'s Fields<'a>,
    pub span: Span,
    /// The filter's own `tune`, or the default.
    pub tune: &'s [Range],
    pub is_preset: bool,
    /// The entry of a list of `f0` that is being read.
    pub f0: Option<f64>,
}

/// The ranges of the nearest `tune`. If that is faulty, which has been reported, this returns
/// stand-ins, so that the keys it might have supplied are not reported as missing too.
pub fn ranges(scope: &Scope, span: Span) -> Vec<Range> {
    match scope.peek(Key::Tune).map(|field| &field.datum) {
        Some(Some(Datum::Ranges(ranges))) => ranges.clone(),
        Some(_) => {
            let ends = [1.0; 2];
            CONTROLS
                .map(|(control, _)| Range {
                    control,
                    ends,
                    types: Types::default(),
                    span,
                })
                .into()
        }
        None => Vec::new(),
    }
}

impl Checker<'_> {
    /// Gives a preset with no name.
    pub(super) fn cascade(&mut self, setting: Context) -> Option<Preset> {
        let Context { scope, span, .. } = setting;
        if scope.peek(Key::Fs).is_none() {
            let fix = "add, for example, `fs = 48000`";
            self.error(span, "the sample rate `fs` is missing", fix);
        }
        let fs = scope.number(Key::Fs).map(|fs| fs.value);
        let mut preamp_db = 0.0;
        let scale_db = scope.number(Key::ScaleDb).map_or(0.0, |db| db.value);
        let invert = scope.flag(Key::Invert);

        let origins = scope.nearest_of(&ORIGINS);
        let origin = ORIGINS
            .into_iter()
            .find(|&key| origins.iter().any(|field| field.key == key));
        let sections = match origin {
            Some(Key::Sections) => self.listed(setting, fs),
            Some(Key::Import) => self.imported(scope, fs).map(|imported| {
                preamp_db = imported.scale_db;
                imported.sections
            }),
            _ => self.section(scope, span, setting, fs),
        };
        let overridden = |&key: &Key| origins.iter().all(|field| field.key != key);
        scope.excuse(
            &[Key::Sections, Key::Import]
                .into_iter()
                .filter(overridden)
                .collect::<Vec<_>>(),
        );
        scope.refuse(
            &[Key::Import],
            "a filter takes its sections from `sections` or from `import`; keep one",
        );
        scope.refuse(
            &[
                Key::ImportSigns,
                Key::ImportLayout,
                Key::ImportPostShift,
                Key::ImportShelves,
            ],
            "it says how to read the file in `import`",
        );

        let sections = sections?;
        let biquads: usize = sections.iter().map(|section| section.shape.biquads()).sum();
        self.biquads += biquads.saturating_sub(sections.len());
        if biquads > limits::BIQUADS {
            self.too_many_biquads(span, biquads);
            return None;
        }
        let preset = Preset {
            name: None,
            span,
            fs: fs?,
            scale_db: scale_db + preamp_db,
            preamp_db,
            invert,
            sections,
        };
        (!scope.is_faulty()).then_some(preset)
    }

    fn too_many_biquads(&mut self, span: Span, count: usize) {
        let cause = format!("the filter has {count} second-order sections");
        let fix = format!(
            "the limit is {}; split it into several filters",
            limits::BIQUADS
        );
        self.error(span, cause, fix);
    }

    fn section(
        &mut self,
        scope: &Scope,
        span: Span,
        setting: Context,
        fs: Option<f64>,
    ) -> Option<Vec<Section>> {
        let reader = section::SectionReader {
            scope,
            span,
            fs,
            tune: setting.tune,
            f0: setting.f0,
            diagnostics: &mut self.diagnostics,
        };
        let sections = reader.section();
        if let Some(Datum::Keywords(names)) =
            scope.peek(Key::Outputs).and_then(|key| key.datum.as_ref())
            && scope.keyword(Key::Type) == Some("state_variable")
        {
            let value = names
                .iter()
                .filter_map(|name| Response::named(name))
                .collect();
            self.outputs = Some(Spanned { value, span });
        }
        self.biquads += sections.as_ref().map_or(1, Vec::len);
        sections
    }

    fn listed(&mut self, mut setting: Context, fs: Option<f64>) -> Option<Vec<Section>> {
        let why = "the filter has `sections`: put the key in one of them (a preset gives a whole new list)";
        setting.scope.refuse(&section_keys(), why);
        let Some(Spanned {
            value: Datum::Sections(items),
            span,
        }) = setting.scope.take(Key::Sections)
        else {
            Scope::new(vec![setting.defaults]).excuse(&section_keys());
            return None;
        };
        if items.is_empty() && setting.is_preset {
            return Some(vec![Section::new(span, Shape::BYPASS)]);
        } else if items.is_empty() {
            let fix = "only a preset can be a bypass; give one or more tables";
            self.error(span, "the filter has no sections", fix);
            return None;
        } else if items.len() > limits::BIQUADS {
            self.too_many_biquads(span, items.len());
            return None;
        }
        if items.len() > 1 && !setting.scope.insists_on(Key::Tune) {
            // A default `tune` does not apply to a cascade, so it cannot supply a section's `f0`.
            setting.tune = &[];
        }
        let read = |item: &Spanned<SpecValue>| {
            let SpecValue::Table(table) = &item.value else {
                let fix = "for example `{ type = \"lowpass\", f0 = 1000 }`";
                self.error(item.span, "a section must be a table", fix);
                return None;
            };
            let fields = Fields::read(table, Nesting::Section, &mut self.diagnostics);
            let scope = Scope::new(vec![&fields, setting.defaults]);
            let section = self.named_section(&scope, item.span, setting, fs);
            fields.finish(&mut self.diagnostics);
            section
        };
        let sections: Vec<_> = items.iter().map(read).collect();
        let sections = sections.into_iter().collect::<Option<Vec<_>>>()?.concat();
        let firsts = sections.iter().filter(|one| one.index.unwrap_or(0) == 0);
        let names: Vec<_> = firsts.flat_map(|section| &section.name).collect();
        for (at, name) in names.iter().enumerate() {
            if names[..at]
                .iter()
                .any(|other| other.value.snake == name.value.snake)
            {
                let cause = format!("two sections are named `{}`", name.value.snake);
                self.error(name.span, cause, "rename one");
                return None;
            }
        }
        Some(sections)
    }

    /// An entry of `sections`, which may have a name, its own `tune` and a list of `f0`.
    fn named_section(
        &mut self,
        scope: &Scope,
        span: Span,
        setting: Context,
        fs: Option<f64>,
    ) -> Option<Vec<Section>> {
        let own = scope.insists_on(Key::Tune).then(|| ranges(scope, span));
        if own.is_some() {
            scope.take(Key::Tune);
        }
        let name = scope.take(Key::Name).and_then(|name| match name.value {
            Datum::Name(text) => {
                let (value, span) = (text.to_string(), name.span);
                let value = self.keep(names::name(&Spanned { value, span }, "section"));
                Some(value.map(|value| Spanned { value, span }))
            }
            _ => None,
        });
        let tune = own.as_deref().unwrap_or(setting.tune);
        let frequencies = match scope.peek(Key::F0).filter(|field| !field.is_default) {
            Some(Field {
                datum: Some(Datum::Numbers(list)),
                ..
            }) => list.iter().copied().map(Some).collect(),
            _ => vec![None],
        };
        let mut all = Vec::new();
        for (index, f0) in frequencies.into_iter().enumerate() {
            let known = self.diagnostics.len();
            let setting = Context {
                tune,
                f0,
                ..setting
            };
            let mut sections = self.section(scope, span, setting, fs)?;
            if index > 0 {
                // The sections of a list are alike, and the first has already given the warnings.
                self.diagnostics.truncate(known);
            }
            sections[0].index = f0.map(|_| index);
            if let Some(name) = &name {
                sections[0].name = Some(name.clone()?);
            }
            for range in own.iter().flatten() {
                if let Some(why) = knobs::refusal(&sections[0], range.control, tune) {
                    self.cannot_tune(range, why);
                    return None;
                }
                sections[0].tune.push(*range);
            }
            all.extend(sections);
        }
        Some(all)
    }

    fn imported(&mut self, scope: &Scope, fs: Option<f64>) -> Option<import::Imported> {
        scope.refuse(
            &section_keys(),
            "the filter's sections come from the file in `import`",
        );
        let layout = self.import_layout(scope);
        let options = Options {
            signs: scope.keyword(Key::ImportSigns).map(|word| match word {
                "negated" => Signs::Negated,
                _ => Signs::Cookbook,
            }),
            layout: layout.flatten(),
            is_scaled: scope.peek(Key::ScaleDb).is_some(),
            shelves: scope.keyword(Key::ImportShelves).map(|word| match word {
                "midpoint" => Shelves::Midpoint,
                _ => Shelves::Corner,
            }),
        };
        let Spanned {
            value: Datum::Path(path),
            span,
        } = scope.take(Key::Import)?
        else {
            return None;
        };
        let source = self.source(path, span)?;
        let text = &self.sources[source].text;
        self.imported_bytes += text.len();
        if scope.is_faulty() || layout.is_none() {
            return None;
        }
        let imported = import::parse(text, source, fs?, options, &mut self.diagnostics)?;
        self.biquads += imported.sections.len();
        if imported.sections.is_empty() {
            let cause = format!("{} holds no sections", quoted(path));
            self.error(span, cause, "a filter needs at least one");
            return None;
        }
        Some(imported)
    }

    /// Gives `None` if `import_layout` and `import_post_shift` are faulty or do not go together.
    fn import_layout(&mut self, scope: &Scope) -> Option<Option<ImportLayout>> {
        const NEEDS_CMSIS: &str = "it goes with import_layout = \"cmsis-q15\" or \"cmsis-q31\"";
        let name = scope.keyword(Key::ImportLayout);
        let word = match name {
            Some("cmsis-q15") => IntegerFormat::Q15,
            Some("cmsis-q31") => IntegerFormat::Q31,
            None if scope.peek(Key::ImportLayout).is_some() => {
                scope.excuse(&[Key::ImportPostShift]);
                return None;
            }
            _ => {
                // An `import_post_shift` in an outer table may be meant for other filters or presets.
                scope.refuse(&[Key::ImportPostShift], NEEDS_CMSIS);
                let nearest = scope.nearest_of(&[Key::Import, Key::ImportPostShift]);
                let mut own = nearest.iter().filter(|field| !field.is_default);
                if let Some(field) = own.find(|field| field.key == Key::ImportPostShift) {
                    scope.excuse(&[Key::ImportPostShift]);
                    let cause = "`import_post_shift` has no effect here";
                    self.error(field.key_span, cause, NEEDS_CMSIS);
                    return None;
                }
                return Some(name.map(|name| match name {
                    "polynomials" => ImportLayout::Polynomials,
                    _ => ImportLayout::Sections,
                }));
            }
        };
        if scope.peek(Key::ImportPostShift).is_none() && !scope.has_unknown() {
            let cause = "a CMSIS-DSP table needs `import_post_shift`";
            let fix = "set it to postShift, the last argument of the table's init function";
            self.error(scope.peek(Key::ImportLayout)?.span, cause, fix);
        }
        let Spanned { value, span } = scope.number(Key::ImportPostShift)?;
        let most = word.fraction_bits();
        if value > f64::from(most) {
            let cause = format!("`import_post_shift` is at most {most} for a q{most} table");
            self.error(span, cause, "copy postShift from the table's init call");
            return None;
        }
        Some(Some(ImportLayout::Cmsis(word, value as u32)))
    }

    /// Reads a file the first time that it is named.
    fn source(&mut self, path: &str, span: Span) -> Option<usize> {
        if let Some(&source) = self.imports.get(path) {
            return Some(source);
        }
        let read = (self.read)(path).and_then(|file| {
            if let Some(why) = import::binary(&file.bytes) {
                return Err(why.into());
            }
            let text = decode(&file.bytes)
                .map_err(|why| format!("{why}; export the filter as UTF-8 text"))?;
            Ok((file.name, text))
        });
        let cause = || format!("cannot import {}", quoted(path));
        let (name, text) = read.map_err(|why| self.error(span, cause(), why)).ok()?;
        let source = self.sources.len();
        self.sources.push(SourceFile {
            name,
            text,
            imported_at: Some(span),
        });
        self.imports.insert(path.to_string(), source);
        Some(source)
    }
}
