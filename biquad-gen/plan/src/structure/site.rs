//! Describes a site: the place in a cascade for which a kernel is wanted, and every section that it
//! must serve there.

use biquad_model::analysis::{Poly, pow2};
use biquad_model::design::Biquad;
use biquad_model::filter::{Control, Filter, Format, Precision, Range, Response, Structure};

use crate::program::range::{self, Ranges};
use crate::program::{Expr, Helper, Op, Program, Ty};

/// Fraction bits of what a section passes to the next through a linked node.
pub const LINK_BITS: u32 = 31;

/// A node is the signal between two sections. This says how it is stored.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Node {
    pub bits: u32,
    /// The stored value is the signal, in LSB of the samples, times 2^exponent.
    pub exponent: i32,
    /// The stored value is never larger in magnitude than this.
    pub bound: f64,
    /// Whether the bound is enforced by saturation rather than proven.
    pub clamps: bool,
    /// Whether the next section also gets the bits that the stored value drops.
    pub linked: bool,
}

impl Node {
    pub fn range(&self) -> (i64, i64) {
        let bound = self.bound as i64;
        (-bound, bound.min((1 << (self.bits - 1)) - 1))
    }

    /// The fraction bits that are passed on beyond those of the stored value.
    pub fn link_bits(&self) -> u32 {
        if self.linked { LINK_BITS } else { 0 }
    }

    pub fn passed_range(&self) -> (i64, i64) {
        let ((low, high), bits) = (self.range(), self.link_bits());
        (low << bits, ((high + 1) << bits) - 1)
    }
}

/// One ideal section, and the scaling of the nodes on either side of it.
#[derive(Clone, Copy, Debug)]
pub struct SiteRow {
    pub ideal: Biquad,
    pub input_exponent: i32,
    pub output_exponent: i32,
    /// For a kernel with several outputs, the one that this row describes.
    pub output: usize,
    /// In a tuned section, cos(π·f0/fs). A gain or a family may put the poles elsewhere.
    pub cosine: Option<f64>,
    /// The factor by which a gain knob has multiplied 1/Q.
    pub widening: f64,
}

impl SiteRow {
    /// A row between the first two of `nodes`, for the first output and with no knob.
    pub fn new(ideal: Biquad, nodes: &[Node]) -> Self {
        Self {
            ideal,
            input_exponent: nodes[0].exponent,
            output_exponent: nodes[1].exponent,
            output: 0,
            cosine: None,
            widening: 1.0,
        }
    }

    /// The gain that the change of scale between the two nodes adds to the section's own.
    pub fn scale(&self) -> f64 {
        pow2(self.output_exponent - self.input_exponent)
    }

    /// The ideal section between its scaled nodes.
    pub fn scaled(&self) -> Biquad {
        self.ideal.scaled(self.scale())
    }
}

/// How a site's coefficients change at run time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Change {
    Never,
    Switched,
    Tuned,
}

/// One section, or a run of inner sections that share a kernel.
pub struct Site<'a> {
    pub filter: &'a Filter,
    /// The nodes before and after it. In a run of sections, each has the largest bound of any.
    pub input: Node,
    pub output: Node,
    pub is_first: bool,
    pub is_last: bool,
    /// The type that every section of the filter takes and gives.
    pub passed: Ty,
    /// A row for each of its sections in the first case, then the same for the next case, and so on.
    pub rows: Vec<SiteRow>,
    pub sections: usize,
    pub change: Change,
    /// The knobs that its sections follow.
    pub controls: Vec<Control>,
    /// Whether an earlier plan of this filter thumped, so that a quieter change is worth more
    /// coefficients and cycles.
    pub thumps: bool,
    /// Whether no coefficient may multiply another, because their product would swell half-way through
    /// a glide.
    pub is_straight: bool,
}

impl Ty {
    /// The type of arithmetic on samples.
    pub fn of_work(format: Format) -> Self {
        match Self::of_samples(format) {
            Self::I16 => Self::I32,
            sample => sample,
        }
    }

    pub fn of_samples(format: Format) -> Self {
        match format {
            Format::Q15 => Self::I16,
            Format::Q31 => Self::I32,
            Format::F32 => Self::F32,
            Format::F64 => Self::F64,
        }
    }
}

impl Site<'_> {
    pub fn format(&self) -> Format {
        self.filter.format
    }

    pub fn sample(&self) -> Ty {
        Ty::of_samples(self.format())
    }

    pub fn is_plain(&self) -> bool {
        self.filter.precision == Precision::Plain
    }

    pub fn is_live(&self) -> bool {
        self.change != Change::Never
    }

    pub fn is_tuned(&self) -> bool {
        self.change == Change::Tuned
    }

    /// Whether only a kernel that is safe to change will do.
    pub fn must_be_safe(&self) -> bool {
        self.is_live() && self.filter.changes_safely()
    }

    pub fn may_have(&self, structure: Structure) -> bool {
        self.filter.may_have(structure, self.is_live())
    }

    /// The denominator whose poles are hardest to realise, which decides the shape of the kernel.
    pub fn hardest(&self) -> Poly {
        let ease = |a: &Poly| a.dc.min(a.nyquist);
        let denominators = self.rows.iter().map(|row| Poly::new(row.ideal.a));
        denominators
            .min_by(|p, q| ease(p).total_cmp(&ease(q)))
            .unwrap_or(Poly::ONE)
    }

    /// The section's input: a sample if it is the first section, and otherwise the value of its input
    /// node.
    pub fn given(&self) -> Expr {
        let ty = match self.passed {
            Ty::I16 => Ty::I32,
            passed => passed,
        };
        Expr::new(ty, Op::Input)
    }

    /// How many more fraction bits the program's input and output have than the stored values of their
    /// nodes.
    pub fn extra_bits(&self) -> [i32; 2] {
        let extra = |node: &Node, is_sample: bool| match is_sample {
            true => -node.exponent,
            false => node.link_bits() as i32,
        };
        [
            extra(&self.input, self.is_first),
            extra(&self.output, self.is_last),
        ]
    }

    /// The ranges of the program's input and output.
    pub fn ranges(&self) -> [(i64, i64); 2] {
        let most = self.filter.inner_scale() as i64;
        [
            if self.is_first {
                (-most, most - 1)
            } else {
                self.input.passed_range()
            },
            if self.is_last {
                self.sample().limits()
            } else {
                self.output.passed_range()
            },
        ]
    }

    /// A fixed-point value with `frac` fraction bits as a sample: rounded to nearest, and saturated.
    pub fn rounded_sample(&self, value: Expr, frac: i32) -> Expr {
        let ty = value.ty;
        let frac = frac.min(ty.bits() - 2);
        let rounded = match frac {
            ..=0 => value,
            _ => value + Expr::int(ty, 1 << (frac - 1)),
        };
        match self.format() {
            Format::Q15 if ty == Ty::I32 && frac >= 0 => {
                Helper::Saturate16(frac as u32).call([rounded])
            }
            Format::Q15 => Helper::Saturate16(0).call([saturated(rounded, frac)]),
            _ => saturated(rounded, frac),
        }
    }

    /// Whether a fixed-point program cannot overflow here, with any coefficients in these ranges.
    pub fn fits(&self, program: &Program, coefficients: &[(f64, f64)]) -> bool {
        let [input, output] = self.ranges();
        let ranges = Ranges {
            input,
            output,
            coefficients,
            ..Ranges::default()
        };
        range::fits(program, &ranges)
    }
}

/// Whether the knobs can make a q31 filter flat. Its samples fill 32 bits, so it then passes them
/// unchanged only if its signals have 64.
pub fn needs_every_bit(filter: &Filter) -> bool {
    let is_flat = |range: &Range| {
        range.control.is_in_decibels() && range.ends[0] <= 0.0 && 0.0 <= range.ends[1]
            || range.types.contains(&Response::Off)
    };
    let preset = &filter.presets[0];
    filter.format == Format::Q31
        && filter.sample_bits.is_none()
        && preset.scale_db == 0.0
        && (preset.sections.iter()).all(|section| section.tune.iter().any(is_flat))
}

/// A value with `frac` fraction bits as a whole number, rounded down and saturated to 32 bits.
pub(super) fn saturated(value: Expr, frac: i32) -> Expr {
    let down = frac.clamp(0, value.ty.bits() - 2) as u32;
    let whole = match value.ty {
        Ty::I64 => Helper::Saturate32(down).call([value]),
        _ => value >> down,
    };
    match frac {
        0.. => whole,
        _ => Helper::Grow(frac.unsigned_abs().min(31)).call([whole]),
    }
}
