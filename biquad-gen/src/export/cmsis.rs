//! Tables and instances for Arm's CMSIS-DSP, with the error that its arithmetic will have.
//!
//! Start with [`cmsis`]. `kernel` repeats that library's arithmetic, and `measure` runs it.

mod kernel;
mod measure;
#[cfg(test)]
mod tests;

use askama::Template;
use biquad_emit::Origin;
use biquad_model::design::{Biquad, Stage};
use biquad_model::diagnostic::Diagnostic;
use biquad_model::filter::{Filter, Format, Precision, Structure};

use super::arrangement::Arrangement;
use super::cascade::{Cascade, cascades};
use super::encoding::Encoding;
use super::layout::{LayoutWord, WordFormat};
use crate::c::guard;
use kernel::CmsisKernel;
pub use measure::CmsisFigures;

/// The q15 instance counts its stages in an `int8_t`.
const MAX_STAGES: usize = 127;
/// With fewer fraction bits, the q15 kernel's shifted sum can wrap before it is saturated.
const MIN_FRACTION: u32 = 2;

/// A C header with a table, an instance type and two functions for each filter and preset.
pub fn cmsis(filters: &[Filter], origin: &Origin, diagnostics: &mut Vec<Diagnostic>) -> String {
    let cascades = cascades(filters, diagnostics);
    let mut entries = Vec::new();
    for cascade in &cascades {
        cascade.warn_of_lost_keys(diagnostics);
        match choose(cascade) {
            Ok((table, figures)) => {
                diagnostics.extend(figures.warning(cascade));
                entries.push(CmsisEntry {
                    cascade,
                    table,
                    figures,
                });
            }
            Err(error) => diagnostics.push(error),
        }
    }
    let mut header = CmsisTemplate {
        spec_name: origin.name(),
        guard: String::new(),
        entries,
    };
    header.guard = guard(&header.to_string());
    format!("{header}\n")
}

/// How CMSIS-DSP does on each preset of `filter`, or why it cannot run it.
pub fn figures(filter: &Filter) -> Vec<Result<(CmsisTable, CmsisFigures), Diagnostic>> {
    let cascades = cascades(std::slice::from_ref(filter), &mut Vec::new());
    cascades.iter().map(choose).collect()
}

/// The kernel that the format and structure name. Under `auto`, q31 gets 64-bit state if the
/// noise calls for it.
fn choose(cascade: &Cascade) -> Result<(CmsisTable, CmsisFigures), Diagnostic> {
    let filter = &cascade.filter;
    let kernel = match (filter.format, filter.required_structure()) {
        (Format::Q15, _) => CmsisKernel::Q15,
        (Format::Q31, _) => CmsisKernel::Q31,
        (Format::F32, Some(Structure::Df2t)) => CmsisKernel::TransposedF32,
        (Format::F32, _) => CmsisKernel::F32,
        (Format::F64, _) => CmsisKernel::TransposedF64,
    };
    let mut table = CmsisTable::new(cascade, kernel)?;
    let mut figures = CmsisFigures::measure(cascade, &table);
    if kernel == CmsisKernel::Q31 && filter.precision == Precision::Auto && figures.is_too_noisy() {
        table.kernel = CmsisKernel::WideQ31;
        figures = CmsisFigures::measure(cascade, &table);
    }
    Ok((table, figures))
}

/// One filter or preset as CMSIS-DSP holds it.
pub struct CmsisTable {
    kernel: CmsisKernel,
    order: Vec<LayoutWord>,
    word: WordFormat,
    pub stages: Vec<Stage>,
    /// The stages as rounded.
    pub built: Vec<Biquad>,
}

impl CmsisTable {
    fn new(cascade: &Cascade, kernel: CmsisKernel) -> Result<Self, Diagnostic> {
        cascade.check_length(MAX_STAGES, "CMSIS-DSP")?;
        let filter = &cascade.filter;
        let order = LayoutWord::list(match filter.format {
            Format::Q15 => "b0 0 b1 b2 -a1 -a2",
            _ => "b0 b1 b2 -a1 -a2",
        });
        let (word, stages) = match filter.format {
            Format::Q15 => fixed_point(cascade, &order, 16)?,
            Format::Q31 => fixed_point(cascade, &order, 32)?,
            Format::F32 => (WordFormat::F32, cascade.stages.clone()),
            Format::F64 => (WordFormat::F64, cascade.stages.clone()),
        };
        let encoding = Encoding {
            order: &order,
            word,
        };
        let round = |stage| encoding.round(stage, cascade, remedy(filter.format));
        let built = stages.iter().map(round).collect::<Result<_, _>>()?;
        Ok(Self {
            kernel,
            order,
            word,
            stages,
            built,
        })
    }

    fn encoding(&self) -> Encoding<'_> {
        Encoding {
            order: &self.order,
            word: self.word,
        }
    }

    /// The words of one of the `built` stages.
    pub fn words(&self, biquad: &Biquad) -> Vec<f64> {
        self.encoding().words(biquad)
    }

    /// The size of one channel's state array.
    pub fn state_bytes(&self) -> usize {
        let word = match self.kernel {
            CmsisKernel::Q15 => 2,
            CmsisKernel::Q31 | CmsisKernel::F32 | CmsisKernel::TransposedF32 => 4,
            CmsisKernel::WideQ31 | CmsisKernel::TransposedF64 => 8,
        };
        word * self.kernel.names().state_per_stage * self.stages.len()
    }

    pub fn post_shift(&self) -> Option<u32> {
        match self.word {
            WordFormat::Fixed { integer, .. } => Some(integer - 1),
            WordFormat::F32 | WordFormat::F64 => None,
        }
    }
}

/// One postShift serves the whole cascade: the least that holds it, unless `frac_bits` is given.
fn fixed_point(
    cascade: &Cascade,
    order: &[LayoutWord],
    bits: u32,
) -> Result<(WordFormat, Vec<Stage>), Diagnostic> {
    let filter = &cascade.filter;
    let arrangement = Arrangement::new(&cascade.stages);
    let has_large_a1 = cascade
        .stages
        .iter()
        .any(|stage| stage.biquad.a[1].abs() >= 1.0);
    let most = bits - 1 - u32::from(has_large_a1);
    let allowed = |fraction: &u32| filter.frac_bits.is_none_or(|n| n.value == *fraction);
    let fit = |fraction: u32| {
        let integer = bits - fraction;
        let word = WordFormat::Fixed { integer, fraction };
        let (stages, missing) = arrangement.fitted(Encoding { order, word });
        (missing == 1.0).then_some((word, stages))
    };
    let found = (MIN_FRACTION..=most).rev().filter(allowed).find_map(fit);
    found.ok_or_else(|| {
        let message = format!(
            "the coefficients of `{}` do not fit CMSIS-DSP's words",
            cascade.name()
        );
        match filter.frac_bits {
            Some(n) => Diagnostic::error(n.span, message, "remove `frac_bits`"),
            None => Diagnostic::error(filter.span, message, "lower the gain with `scale_db`"),
        }
    })
}

fn remedy(format: Format) -> &'static str {
    match format {
        Format::Q15 => "use format = \"q31\", or --emit c, which chooses arithmetic wide enough",
        Format::F32 => {
            "use format = \"f64\" or \"q31\", or --emit c, which has more precise kernels"
        }
        Format::Q31 | Format::F64 => {
            "lower fs or Q, or use --emit c, which has more precise kernels"
        }
    }
}

#[derive(Template)]
#[template(path = "export/cmsis.h", escape = "none")]
struct CmsisTemplate<'a> {
    spec_name: String,
    guard: String,
    entries: Vec<CmsisEntry<'a>>,
}

impl CmsisTemplate<'_> {
    fn has_f64_words(&self) -> bool {
        (self.entries.iter()).any(|entry| entry.table.word == WordFormat::F64)
    }
}

struct CmsisEntry<'a> {
    cascade: &'a Cascade,
    table: CmsisTable,
    figures: CmsisFigures,
}

impl CmsisEntry<'_> {
    /// Each stage's description and words.
    fn rows(&self) -> Vec<(String, String)> {
        let encoding = self.table.encoding();
        let row = |(stage, biquad)| {
            let words = encoding.words(biquad).into_iter();
            let literals: Vec<_> = words.map(|word| encoding.literal(word, "f")).collect();
            (self.cascade.describe(stage), literals.join(", "))
        };
        self.table
            .stages
            .iter()
            .zip(&self.table.built)
            .map(row)
            .collect()
    }
}
