//! The ladder of kernels, cheapest first.

use crate::spec::Format;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rung {
    Fixed(Width, Shaping),
    Float(Floating),
}

/// The coefficient words of a fixed-point section, and so its multiplier.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Width {
    /// 16 × 16 bits.
    Narrow,
    /// 32 × 16 bits, keeping the upper 32.
    Upper,
    /// The same with the integer part of each coefficient taken out, which frees two bits.
    UpperSplit,
    /// The same with the small sums that place poles and zeros near ±1 in words of their own.
    UpperFine,
    /// 32 × 32 bits into 64.
    Long,
    /// The same with a second word for b1 and a1.
    LongMiddle,
    /// The same with a 15-bit second word for every coefficient.
    LongFine,
    /// The same with 28-bit second words, which is all that f64 knows.
    LongFinest,
}

/// What becomes of the bits dropped when the sum is stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shaping {
    None,
    First,
    Second,
    /// Fed back through the poles themselves, which doubles the state's precision.
    Exact,
    /// The same through the fine words too, and what the fine sum drops is carried as well.
    Total,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Floating {
    Df1,
    Df2t,
    Delta,
    Compensated,
    /// f64 inside an f32 filter.
    Double,
}

/// What a section needs more of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Need {
    Coefficients,
    State,
}

impl Rung {
    /// The next rung that helps with `need`.
    pub fn next(self, need: Need) -> Option<Self> {
        use Width::{Long, LongFine, LongFinest, LongMiddle, Narrow, Upper, UpperFine, UpperSplit};
        Some(match (self, need) {
            (Self::Fixed(width, shaping), Need::Coefficients) => {
                let wider = match width {
                    Narrow | LongFinest => return None,
                    Upper => UpperSplit,
                    UpperSplit => UpperFine,
                    UpperFine => Long,
                    Long => LongMiddle,
                    LongMiddle => LongFine,
                    LongFine => LongFinest,
                };
                Self::Fixed(wider, shaping)
            }
            (Self::Fixed(width, shaping), Need::State) => match (width, shaping) {
                (Upper, _) => Self::Fixed(UpperSplit, shaping),
                (UpperSplit | UpperFine, _) => Self::Fixed(Long, shaping),
                (_, Shaping::None) => Self::Fixed(width, Shaping::First),
                (Narrow, _) | (_, Shaping::Total) => return None,
                (_, Shaping::Exact) => Self::Fixed(width.max(LongFine), Shaping::Total),
                (_, Shaping::First) => Self::Fixed(width, Shaping::Second),
                (_, Shaping::Second) => Self::Fixed(width, Shaping::Exact),
            },
            (Self::Float(Floating::Df1), _) => Self::Float(Floating::Delta),
            (Self::Float(Floating::Delta), _) => Self::Float(Floating::Compensated),
            (Self::Float(Floating::Compensated), _) => Self::Float(Floating::Double),
            (Self::Float(Floating::Df2t | Floating::Double), _) => return None,
        })
    }

    pub fn name(self, format: Format) -> String {
        let (width, shaping) = match self {
            Self::Fixed(width, shaping) => (width, shaping),
            Self::Float(Floating::Df1) => return "plain".into(),
            Self::Float(Floating::Df2t) => return "plain, transposed".into(),
            Self::Float(Floating::Delta) => return "delta form".into(),
            Self::Float(Floating::Compensated) => return "compensated delta form".into(),
            Self::Float(Floating::Double) => return "f64 state".into(),
        };
        let state = (format == Format::Q15 && width != Width::Narrow).then_some("32-bit state");
        let words = match width {
            Width::Narrow | Width::Upper => None,
            Width::Long if format == Format::Q31 => None,
            Width::UpperSplit => Some("split coefficients"),
            Width::UpperFine => Some("split coefficients with fine words"),
            Width::Long => Some("32-bit coefficients"),
            Width::LongMiddle => Some("32-bit coefficients with fine words"),
            Width::LongFine => Some("47-bit coefficients"),
            Width::LongFinest => Some("60-bit coefficients"),
        };
        let feedback = match shaping {
            Shaping::None => None,
            Shaping::First => Some("first-order error feedback"),
            Shaping::Second => Some("second-order error feedback"),
            Shaping::Exact => Some("full error feedback"),
            Shaping::Total => Some("full error feedback in both sums"),
        };
        let parts: Vec<&str> = [state, words, feedback].into_iter().flatten().collect();
        if parts.is_empty() {
            "plain".into()
        } else {
            parts.join(", ")
        }
    }
}
