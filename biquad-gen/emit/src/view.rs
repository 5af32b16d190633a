//! A built filter as the pieces of text that the templates put together.

use biquad_kernel::built::Built;
use biquad_kernel::kernel::{Extent, self_test, share};
use biquad_model::cores::{CORTEX_M0, Target};
use biquad_model::filter::{Name, Preset};

use super::code::{PrintedProgram, stride};
use super::glide::GlideView;
use super::pass::PassView;
use super::print::{Language, number, rows};
use super::tune::Tune;
use super::{comment, fpu};

pub struct View {
    pub snake: String,
    pub upper: String,
    pub camel: String,
    pub about: Vec<String>,
    pub fs: f64,
    pub channels: usize,
    /// Empty unless the spec names presets.
    pub presets: Vec<Name>,
    /// Empty unless the filter is a `state_variable`.
    pub outputs: Vec<Name>,
    /// What `tune.type` chooses among.
    pub types: Vec<Name>,
    pub sample: &'static str,
    pub work: &'static str,
    pub passed: &'static str,
    pub coefficient_type: &'static str,
    pub is_float: bool,
    pub sections: usize,
    pub row_length: usize,
    /// The comment that names the columns of the table of coefficients.
    pub columns: Vec<String>,
    pub coefficients: String,
    /// The table of DC gains for `prime`: its number of columns, and its rows.
    pub dc_gains: Option<(usize, String)>,
    /// `members` are all the fields of the state, and `fields` those of which each channel has its own.
    pub members: Vec<MemberView>,
    pub fields: Vec<MemberView>,
    pub passes: Vec<PassView>,
    pub target: Target,
    pub is_tiled: bool,
    pub sweeps: bool,
    pub unrolls_sections: bool,
    /// In C, whether a channel's whole state can stay in the FPU's registers for a block.
    pub copies: bool,
    /// In C, the multiplication that turns a count of frames into a count of samples.
    pub stride: String,
    pub prime: PrintedProgram,
    /// The functions that `prime` calls for sections whose steady state it cannot look up.
    pub settles: Vec<PassView>,
    /// The samples in one turn of the block loop: on most cores, and on those with few registers.
    pub tile: [usize; 2],
    pub select: Option<PrintedProgram>,
    pub tune: Tune,
    pub glide: Option<GlideView>,
    /// The loops that run as FPU listings. Only Rust keeps them here.
    pub fpu: Vec<fpu::Loop>,
    /// The number of channels that each of those loops takes at once.
    pub channels_in_step: usize,
    pub self_test: Option<SelfTestView>,
}

pub struct MemberView {
    pub name: &'static str,
    pub about: &'static str,
    pub ty: &'static str,
    pub zero: String,
    /// Its dimensions, the outermost first. A single value has none.
    pub lengths: Vec<usize>,
    pub is_preset: bool,
    /// Whether the outermost dimension counts the channels.
    pub has_channels: bool,
}

impl MemberView {
    /// In Rust, `element` in the brackets of each dimension.
    pub fn array(&self, element: &str) -> String {
        let wrapped = |inner: String, length: &usize| format!("[{inner}; {length}]");
        self.lengths.iter().rev().fold(element.to_owned(), wrapped)
    }
}

pub struct SelfTestView {
    pub answer: u32,
    pub block: usize,
    pub rounds: u32,
    pub settings: usize,
}

impl View {
    pub fn new<L: Language>(built: &Built) -> Self {
        let (spec, kernel) = (&built.spec, &built.kernel);
        let base = 4 * L::DEPTH;
        let names = |all: &[Preset]| -> Vec<Name> {
            all.iter().filter_map(|one| one.name.clone()).collect()
        };
        let (presets, outputs) = (names(&spec.presets), names(&spec.outputs));
        let settling = kernel.prime.passes.iter().map(|pass| pass.sections.len());
        let is_passed_on = settling.sum::<usize>() > 1;
        let level = L::output("level", L::ty(kernel.passed), is_passed_on);
        let mut coefficients =
            rows::<L>(kernel.coefficient_type, &kernel.coefficients[0], base + 4);
        if !presets.is_empty() {
            let [open, close] = L::BRACKETS;
            let pad = " ".repeat(base + 4);
            let preset = |(name, table): (&Name, &Vec<Vec<f64>>)| {
                format!(
                    "{pad}{open} {}\n{}\n{pad}{close},",
                    L::comment(&name.snake),
                    rows::<L>(kernel.coefficient_type, table, base + 8)
                )
            };
            coefficients = presets
                .iter()
                .zip(&kernel.coefficients)
                .map(preset)
                .collect::<Vec<_>>()
                .join("\n");
        }
        let field = |field: &biquad_kernel::kernel::StateMember| MemberView {
            name: field.name,
            about: field.about,
            ty: L::ty(field.ty),
            zero: number::<L>(field.ty, 0.0),
            lengths: field.dimensions(spec.channels),
            is_preset: field.extent == Extent::Preset,
            has_channels: field.extent == Extent::Channel && spec.channels > 1,
        };
        Self {
            snake: spec.name.snake.clone(),
            upper: spec.name.upper.clone(),
            camel: spec.name.camel.clone(),
            about: comment::filter(built),
            fs: spec.presets[0].fs,
            channels: spec.channels,
            presets,
            outputs,
            types: spec.types.iter().map(|one| Name::new(one.name())).collect(),
            sample: L::ty(kernel.sample),
            work: L::ty(kernel.work),
            passed: L::ty(kernel.passed),
            coefficient_type: L::ty(kernel.coefficient_type),
            is_float: kernel.sample.is_float(),
            sections: kernel.sections(),
            row_length: kernel.row_length,
            columns: comment::columns(built),
            coefficients,
            dc_gains: Some(kernel.prime.gains[0].len())
                .filter(|&columns| columns > 0)
                .map(|columns| {
                    (
                        columns,
                        rows::<L>(kernel.work, &kernel.prime.gains, base + 4),
                    )
                }),
            members: kernel.state.fields.iter().map(field).collect(),
            fields: kernel.state.of_channel().map(field).collect(),
            settles: (kernel.prime.passes.iter())
                .map(|pass| PassView::settle::<L>(built, pass))
                .collect(),
            passes: (share::passes(kernel, &kernel.passes).iter())
                .map(|shared| PassView::new::<L>(built, shared))
                .collect(),
            target: spec.target,
            is_tiled: kernel.is_tiled(),
            sweeps: kernel.sweeps,
            unrolls_sections: kernel.unrolls_sections(),
            copies: kernel.sample.is_float()
                && kernel.retune.is_none()
                && (kernel.state.of_channel().map(|field| field.length)).sum::<usize>() <= 16,
            stride: stride(built),
            prime: PrintedProgram::plain::<L>(built, &kernel.prime.program, "x", vec![level]),
            tile: [spec.target.main_core(), &CORTEX_M0].map(|core| kernel.tile(core)),
            fpu: Vec::new(),
            channels_in_step: kernel.channels_in_step(),
            select: (kernel.select.as_ref())
                .map(|select| PrintedProgram::plain::<L>(built, select, "", Vec::new())),
            tune: Tune::new::<L>(built),
            glide: (kernel.glide.as_ref()).map(|glide| GlideView::new::<L>(built, glide)),
            self_test: spec.self_test.then(|| SelfTestView {
                answer: self_test::answer(kernel, spec.channels),
                block: self_test::BLOCK,
                rounds: self_test::ROUNDS,
                settings: self_test::settings(kernel),
            }),
        }
    }

    pub fn is_multi(&self) -> bool {
        self.channels > 1
    }

    /// The tile for Cortex-M0 in Rust. Rust has two registers fewer there than C, so a short q15
    /// cascade gains by loading its state half as often.
    pub fn narrow_tile_in_rust(&self) -> usize {
        let gains = self.sample == "i16" && self.passed == "i32" && self.sections <= 5;
        if gains && self.is_tiled {
            2
        } else {
            self.tile[1]
        }
    }

    /// A number of samples that is a multiple of the tile of every FPU loop.
    pub fn fpu_tile(&self) -> usize {
        self.fpu.iter().map(|part| part.tile).max().unwrap_or(1)
    }

    /// Whether the FPU loops load and store each sample themselves.
    pub fn streams(&self) -> bool {
        self.target.main_core().streams()
    }

    pub fn is_tuned(&self) -> bool {
        !self.tune.setters.is_empty()
    }

    pub fn has_presets(&self) -> bool {
        !self.presets.is_empty()
    }

    pub fn loops_over_sections(&self) -> bool {
        (self.passes.iter().chain(&self.settles)).any(|pass| pass.count > 1)
    }

    pub fn has_loop_or_pairs(&self) -> bool {
        (self.passes.iter()).any(|pass| pass.count > 1 || pass.pairs.is_some())
    }

    /// What `reset` restores besides the state.
    pub fn at_rest(&self) -> &'static str {
        match (self.has_presets(), self.is_tuned()) {
            (true, true) => ", with its first preset and the spec's values",
            (true, false) => ", with its first preset",
            (false, true) => ", with the spec's values",
            (false, false) => "",
        }
    }

    /// `text` if the filter glides.
    pub fn if_glides<'a>(&self, text: &'a str) -> &'a str {
        if self.glide.is_some() { text } else { "" }
    }

    /// `text` if the filter has several channels.
    pub fn multi<'a>(&self, text: &'a str) -> &'a str {
        if self.is_multi() { text } else { "" }
    }
}
