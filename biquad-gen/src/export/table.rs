//! Coefficient arrays in a library's or a chip's layout.

use askama::Template;
use biquad_emit::Origin;
use biquad_model::design::Biquad;
use biquad_model::diagnostic::Diagnostic;
use biquad_model::filter::Filter;
use heck::ToSnakeCase;

use super::arrangement::Arrangement;
use super::cascade::{Cascade, cascades, decibels, warn_if_several};
use super::encoding::Encoding;
use super::layout::{COEFFICIENTS, Layout, Style, Wire, WordFormat};
use crate::c::guard;

const TOO_SHORT: &str = "its poles need finer coefficients: move the frequency away from 0 Hz \
                         and fs/2, lower Q or fs, or use a layout with more fraction bits";

/// The language of a table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TableLanguage {
    /// A C header.
    C,
    /// Rust items.
    Rust,
}

impl Layout {
    /// The extension of a file that holds a table in this layout.
    pub fn extension(&self, language: TableLanguage) -> &'static str {
        match (self.style, language) {
            (Style::MinidspText, _) => "txt",
            (_, TableLanguage::C) => "h",
            (_, TableLanguage::Rust) => "rs",
        }
    }

    fn encoding(&self) -> Encoding<'_> {
        Encoding {
            order: &self.order,
            word: self.word,
        }
    }
}

/// An array for each filter and preset. The `minidsp` layout is text, whatever the language.
pub fn table(
    filters: &[Filter],
    layout: &Layout,
    language: TableLanguage,
    origin: &Origin,
    diagnostics: &mut Vec<Diagnostic>,
) -> String {
    let cascades = cascades(filters, diagnostics);
    let mut tables = Vec::new();
    for cascade in &cascades {
        cascade.warn_of_lost_keys(diagnostics);
        match LayoutTable::new(cascade, layout, language, diagnostics) {
            Ok(table) => tables.push(table),
            Err(error) => diagnostics.push(error),
        }
    }
    if layout.style == Style::MinidspText {
        let fix =
            "load one block at a time (blank lines part them), or use --out-dir for a file each";
        warn_if_several(&cascades, fix, diagnostics);
        return tables.iter().map(minidsp).collect::<Vec<_>>().join("\n");
    }
    let (c_type, rust_type) = match (layout.word, layout.wire) {
        (WordFormat::F32, _) => ("float", "f32"),
        (WordFormat::F64, _) => ("double", "f64"),
        (_, Some(_)) => ("uint32_t", "u32"),
        _ if layout.style == Style::PlainInt => ("int", "i32"),
        (word, None) if word.bits() <= 16 => ("int16_t", "i16"),
        (_, None) => ("int32_t", "i32"),
    };
    let file = TableTemplate {
        spec_name: origin.name(),
        layout,
        columns: layout.encoding().columns(),
        tables,
    };
    match language {
        TableLanguage::C => {
            let mut header = CFile {
                file,
                guard: String::new(),
                c_type,
            };
            header.guard = guard(&header.to_string());
            format!("{header}\n")
        }
        TableLanguage::Rust => format!("{}\n", RustFile { file, rust_type }),
    }
}

struct TableTemplate<'a> {
    spec_name: String,
    layout: &'a Layout,
    columns: String,
    tables: Vec<LayoutTable>,
}

#[derive(Template)]
#[template(path = "export/table.h", escape = "none")]
struct CFile<'a> {
    file: TableTemplate<'a>,
    guard: String,
    c_type: &'a str,
}

#[derive(Template)]
#[template(path = "export/table.rs.txt", escape = "none")]
struct RustFile<'a> {
    file: TableTemplate<'a>,
    rust_type: &'a str,
}

struct LayoutTable {
    /// The array's name in lower case.
    name: String,
    /// Sentences for the comment.
    summary: Vec<String>,
    rows: Vec<LayoutRow>,
}

struct LayoutRow {
    description: String,
    words: Vec<f64>,
    literals: Vec<String>,
    /// Each word's bytes; empty unless the layout has a byte order.
    bytes: Vec<String>,
}

impl LayoutTable {
    fn new(
        cascade: &Cascade,
        layout: &Layout,
        language: TableLanguage,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Self, Diagnostic> {
        let (name, encoding) = (cascade.name(), layout.encoding());
        let target = format!("the layout `{}`", layout.name);
        cascade.check_length(layout.max_sections.unwrap_or(usize::MAX), &target)?;
        let (stages, to_restore) = match layout.word {
            WordFormat::Fixed { .. } => Arrangement::new(&cascade.stages).fitted(encoding),
            WordFormat::F32 | WordFormat::F64 => (cascade.stages.clone(), 1.0),
        };
        let round = |stage| encoding.round(stage, cascade, TOO_SHORT);
        let mut built: Vec<_> = stages.iter().map(round).collect::<Result<_, _>>()?;
        let row =
            |(stage, biquad)| LayoutRow::new(cascade.describe(stage), biquad, layout, language);
        let rows = stages.iter().zip(&built).map(row).collect();

        let shortfalls = cascade.shortfalls(&stages, &built);
        built[0] = built[0].scaled(to_restore);
        let error_db = decibels(cascade.response_error(&built));
        let limit_db = cascade.response_limit_db();
        let mut summary = vec![format!(
            "{name}: fs = {} Hz. Response error from rounding the coefficients: {error_db:.1} dB.",
            cascade.fs()
        )];
        let mut warn = |message: String, fix: &str| {
            warnings.push(Diagnostic::warning(cascade.filter.span, message, fix));
        };
        if to_restore > 1.0 {
            let db = decibels(to_restore);
            let restore =
                format!("restore {db:.4} dB (a factor of {to_restore:.9}) after the filter");
            summary.push(format!("Scaled down to fit: {restore}."));
            let message = format!("`{name}` is scaled down by {db:.4} dB to fit {target}");
            let lower = libm::ceil(db * 100.0) / 100.0;
            warn(
                message,
                &format!("{restore}, or lower `scale_db` by {lower}"),
            );
        }
        if error_db > limit_db {
            summary.push(format!("This misses the limit of {limit_db:.1} dB."));
            let message = format!(
                "in {target}, `{name}` has a response error of {error_db:.1} dB; the limit is \
                 {limit_db:.1} dB"
            );
            warn(
                message,
                "raise `response_error_db` if that will do, or lower Q or fs",
            );
        }
        for reading in shortfalls {
            summary.push(format!("It has {reading}."));
            let fix = format!(
                "ask for less with `{}`, or use a layout with more fraction bits",
                reading.level.key().0
            );
            warn(format!("in {target}, `{name}` has {reading}"), &fix);
        }
        let name = format!("{name}_{}", layout.name.to_snake_case());
        Ok(Self {
            name,
            summary,
            rows,
        })
    }
}

impl LayoutRow {
    fn new(description: String, biquad: &Biquad, layout: &Layout, language: TableLanguage) -> Self {
        let words = layout.encoding().words(biquad);
        let suffix = if language == TableLanguage::C {
            "f"
        } else {
            ""
        };
        let literal = |&word: &f64| match (layout.word, layout.wire) {
            (WordFormat::Fixed { .. }, Some(wire)) => {
                let digits = 2 * wire.bytes as usize;
                format!("0x{:0digits$X}", register(word, layout.word, wire))
            }
            _ => layout.encoding().literal(word, suffix),
        };
        let bytes = |&word: &f64| {
            let wire = layout.wire?;
            let all = register(word, layout.word, wire).to_le_bytes();
            let used = all[..wire.bytes as usize].iter();
            let mut bytes: Vec<_> = used.map(|byte| format!("0x{byte:02X}")).collect();
            if wire.big_endian {
                bytes.reverse();
            }
            Some(bytes.join(", "))
        };
        Self {
            description,
            literals: words.iter().map(literal).collect(),
            bytes: words.iter().filter_map(bytes).collect(),
            words,
        }
    }
}

fn register(word: f64, format: WordFormat, wire: Wire) -> u64 {
    match format {
        WordFormat::Fixed { .. } => {
            (word as i64 as u64 & ((1 << wire.extended_bits) - 1)) << wire.shift
        }
        WordFormat::F32 => u64::from((word as f32).to_bits()),
        WordFormat::F64 => word.to_bits(),
    }
}

/// No comments and no exponents, which miniDSP's own files never have.
fn minidsp(table: &LayoutTable) -> String {
    let mut lines = Vec::new();
    for (index, row) in table.rows.iter().enumerate() {
        lines.push(format!("biquad{}", index + 1));
        let named = COEFFICIENTS.iter().zip(&row.words);
        lines.extend(named.map(|(name, word)| format!("{name}={word}")));
    }
    lines.join(",\n") + "\n"
}
