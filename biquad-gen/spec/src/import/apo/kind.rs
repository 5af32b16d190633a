//! The names of filter types, of which REW's may run to several words.

use biquad_model::filter::Response;

use crate::import::text::number;

pub const NAMES: &str = "PK, PEQ, Modal, LP, LPQ, LP1, HP, HPQ, HP1, BP, NO, Notch, AP, All pass, \
                         LS, LSC, LSQ, HS, HSC, HSQ, L-T and IIR";

#[derive(Clone, Copy, PartialEq)]
pub enum ApoType {
    Cookbook(Response),
    /// `LS` and `HS`, whose Fc is a corner if they have a width.
    CornerShelf(Response),
    /// REW's names that end in Q, which have no default for it.
    WithQ(Response),
    Lowpass1,
    Highpass1,
    Linkwitz,
}

/// The type that `tokens` start with, and the parameters after it.
pub fn split<'a>(tokens: &'a [&'a str]) -> Option<(ApoType, &'a [&'a str])> {
    use Response::*;
    // In `LS Q 0.7 Fc 90` the Q is a parameter, and in `LS Q Fc 90` a part of the name.
    let is_name = tokens.get(2).is_none_or(|next| number(next).is_none());
    let (kind, words) = match *tokens {
        ["lp", "q", ..] if is_name => (ApoType::WithQ(Lowpass), 2),
        ["hp", "q", ..] if is_name => (ApoType::WithQ(Highpass), 2),
        ["ls", "q", ..] if is_name => (ApoType::WithQ(Lowshelf), 2),
        ["hs", "q", ..] if is_name => (ApoType::WithQ(Highshelf), 2),
        ["notch", "q", ..] if is_name => (ApoType::WithQ(Notch), 2),
        ["lsq", ..] => (ApoType::WithQ(Lowshelf), 1),
        ["hsq", ..] => (ApoType::WithQ(Highshelf), 1),
        ["lp", "1", ..] => (ApoType::Lowpass1, 2),
        ["hp", "1", ..] => (ApoType::Highpass1, 2),
        ["l", "-" | "\u{2212}" | "\u{2013}", "t", ..] => (ApoType::Linkwitz, 3),
        ["all", "pass", ..] => (ApoType::Cookbook(Allpass), 2),
        ["all", "-", "pass", ..] => (ApoType::Cookbook(Allpass), 3),
        ["ap" | "allpass", ..] => (ApoType::Cookbook(Allpass), 1),
        ["pk" | "peq" | "modal", ..] => (ApoType::Cookbook(Peaking), 1),
        ["lp" | "lpq", ..] => (ApoType::Cookbook(Lowpass), 1),
        ["hp" | "hpq", ..] => (ApoType::Cookbook(Highpass), 1),
        ["bp", ..] => (ApoType::Cookbook(Bandpass), 1),
        ["no" | "notch", ..] => (ApoType::Cookbook(Notch), 1),
        ["lsc", ..] => (ApoType::Cookbook(Lowshelf), 1),
        ["hsc", ..] => (ApoType::Cookbook(Highshelf), 1),
        ["ls", ..] => (ApoType::CornerShelf(Lowshelf), 1),
        ["hs", ..] => (ApoType::CornerShelf(Highshelf), 1),
        _ => return None,
    };
    Some((kind, &tokens[words..]))
}
