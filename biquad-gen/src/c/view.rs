//! What the C templates need beyond the view that they share with Rust's.

use std::ops::Deref;

use biquad_emit::glide::GlideView;
use biquad_emit::view::View;
use biquad_kernel::built::Built;
use biquad_kernel::kernel;
use biquad_model::cores::{Feature, Target};

use super::language::C;
use super::legs::Legs;

pub struct CView {
    view: View,
    pub legs: Option<Legs>,
}

impl Deref for CView {
    type Target = View;

    fn deref(&self) -> &View {
        &self.view
    }
}

impl CView {
    pub fn new(built: &Built) -> Self {
        let (mut view, legs) = (View::new::<C>(built), Legs::new(built));
        if legs.is_some() {
            // The sections' own functions then only take single frames.
            view.tile = [1; 2];
        }
        Self { view, legs }
    }

    /// The C expression for the samples in a tile, from the figures for most cores and for those with
    /// few registers.
    pub fn c_tile(&self, &[most, narrow]: &[usize; 2]) -> String {
        match self.target {
            _ if !self.is_tiled || [most, narrow] == [1; 2] => "1".to_owned(),
            Target::Any => format!("BQG_TILE({most}, {narrow})"),
            _ => format!("(BQG_UNROLLS ? {most} : 1)"),
        }
    }

    /// The frames that are buffered while it glides.
    pub fn c_chunk(&self) -> String {
        self.c_tile(&[kernel::Glide::CHUNK; 2])
    }

    /// The tile while it glides.
    pub fn c_gliding_tile(&self, glide: &GlideView) -> String {
        let has_few_registers = self.target.main_core().has(Feature::Thumb1);
        self.c_tile(&[if has_few_registers { 1 } else { glide.tile }, 1])
    }

    pub fn may_have_8_bits(&self) -> bool {
        self.target.has(Feature::EightBits)
    }

    pub fn has_short_state(&self) -> bool {
        self.fields.iter().any(|field| field.ty == "int16_t")
    }

    /// The head of a loop over tiles. It ends at `last`, since one more step would take a
    /// later channel's pointers beyond the buffer.
    pub fn tiles(&self) -> String {
        let (sample, stride) = (self.sample, &self.stride);
        format!(
            "for (const {sample} *last = in + (n - tile){stride};; in += tile{stride}, out += tile{stride}) {{"
        )
    }

    /// The table of coefficients with its dimensions.
    pub fn c_coefficients(&self) -> String {
        let presets = match self.presets.len() {
            0 => String::new(),
            count => format!("[{count}]"),
        };
        let View {
            snake,
            upper,
            row_length,
            ..
        } = &self.view;
        format!("{snake}_coefficients{presets}[{upper}_SECTIONS][{row_length}]")
    }

    /// What one sample gives.
    pub fn c_output(&self) -> String {
        match self.outputs.len() {
            0 => self.sample.to_owned(),
            _ => format!("{}_outputs", self.snake),
        }
    }
}
