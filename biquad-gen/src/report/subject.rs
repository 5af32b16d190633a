//! What a report needs to know of one preset, whichever arithmetic runs it.

use biquad_emit::comment::fraction_bits;
use biquad_kernel::built::Built;
use biquad_kernel::kernel::Machine;
use biquad_model::analysis::{Transfer, pow2};
use biquad_model::design::{Biquad, Stage};
use biquad_model::filter::{Filter, Preset};
use biquad_plan::structure::q_format;

use super::exact::ExactCascade;
use super::model::Pair;
use crate::export::{CmsisFigures, CmsisTable};

/// Filters samples in place, from rest.
type Processor<'a> = Box<dyn Fn(&mut [f64]) + 'a>;

pub struct Subject<'a> {
    pub filter: &'a Filter,
    /// As written, which is what the parts' origins refer to.
    pub preset: Preset,
    /// In the order in which they run.
    pub parts: Vec<SectionPair>,
    pub run: Processor<'a>,
    /// The ideal filter's peak gain.
    pub peak: f64,
    /// Rms, in LSB; for floats, a share of the rms input.
    pub predicted_noise: Option<f64>,
}

pub struct SectionPair {
    pub ideal: Stage,
    pub built: Transfer,
    pub error: Biquad,
    pub coefficients: Vec<f64>,
    pub output_format: String,
    /// The largest signal that the output's word holds, in full scales.
    pub room: f64,
}

impl<'a> Subject<'a> {
    pub fn generated(built: &'a Built, preset: usize) -> Self {
        let (format, planned) = (built.spec.format, &built.plan.presets[preset]);
        let variant = &built.spec.variants()[preset];
        let part = |k: usize| {
            let origin = variant.written_place(planned.ideal[k].origin);
            let node = &built.plan.nodes[k + 1];
            SectionPair {
                ideal: Stage {
                    origin: origin.unwrap_or(usize::MAX),
                    ..planned.ideal[k]
                },
                built: planned.sections[k].transfer,
                error: planned.sections[k].error,
                coefficients: planned.sections[k].coefficients.clone(),
                output_format: match format.is_fixed() {
                    true => q_format(node.bits, fraction_bits(node, &built.spec)),
                    false => format.name().to_owned(),
                },
                room: pow2(node.bits as i32 - 1 - node.exponent) / built.spec.inner_scale(),
            }
        };
        let figures = &planned.figures;
        Self {
            filter: &built.spec,
            preset: variant.as_written(),
            parts: (0..planned.sections.len()).map(part).collect(),
            run: Box::new(move |samples| {
                let mut machine = Machine::new(&built.kernel);
                machine.select(preset);
                machine.arrive();
                machine.process_in_place(samples);
            }),
            peak: figures.peak,
            predicted_noise: Some(match format.is_fixed() {
                true => figures.typical_noise / built.spec.step(),
                false => figures.typical_float_error * figures.peak,
            }),
        }
    }

    pub fn cmsis(
        filter: &'a Filter,
        preset: &Preset,
        (table, figures): &'a (CmsisTable, CmsisFigures),
    ) -> Self {
        let part = |(ideal, built): (&Stage, &Biquad)| SectionPair {
            ideal: *ideal,
            built: (*built).into(),
            error: Biquad {
                b: [0, 1, 2].map(|k| built.b[k] - ideal.biquad.b[k]),
                a: [0, 1, 2].map(|k| built.a[k] - ideal.biquad.a[k]),
            },
            coefficients: table.words(built),
            output_format: filter.format.name().to_owned(),
            room: 1.0,
        };
        Self {
            filter,
            preset: preset.as_written(),
            parts: table.stages.iter().zip(&table.built).map(part).collect(),
            run: Box::new(|samples| {
                let output = table.run(samples);
                samples.copy_from_slice(&output);
            }),
            peak: figures.peak,
            predicted_noise: None,
        }
    }

    pub fn transfers(&self) -> Pair<Vec<Transfer>> {
        transfers(self.parts.iter())
    }

    /// The ideal filter.
    pub fn ideal(&self) -> ExactCascade {
        ExactCascade::new(self.parts.iter().map(|part| part.ideal.biquad))
    }

    /// The built coefficients without the kernel's rounding.
    pub fn unrounded(&self) -> ExactCascade {
        ExactCascade::with_errors(
            self.parts
                .iter()
                .map(|part| (part.ideal.biquad, part.error)),
        )
    }
}

pub fn transfers<'a>(parts: impl Iterator<Item = &'a SectionPair>) -> Pair<Vec<Transfer>> {
    let (ideal, built) = parts
        .map(|part| (Transfer::from(part.ideal.biquad), part.built))
        .unzip();
    Pair { ideal, built }
}
