//! The names of filter types, of which REW's may run to several words.

use biquad_model::filter::Response;

use crate::import::text::number;

pub const NAMES: &str = "PK, PEQ, Modal, LP, LPQ, LP1, HP, HPQ, HP1, BP, NO, Notch, AP, All pass, \
                         LS, LSC, LSQ, HS, HSC, HSQ, L-T and IIR";

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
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
pub fn split<'a>(tokens: &'a [&'a str]) -> Option<(Kind, &'a [&'a str])> {
    use Response::*;
    // In `LS Q 0.7 Fc 90` the Q is a parameter, and in `LS Q Fc 90` a part of the name.
    let is_name = tokens.get(2).is_none_or(|next| number(next).is_none());
    let (kind, words) = match *tokens {
        ["lp", "q", ..] if is_name => (Kind::WithQ(Lowpass), 2),
        ["hp", "q", ..] if is_name => (Kind::WithQ(Highpass), 2),
        ["ls", "q", ..] if is_name => (Kind::WithQ(Lowshelf), 2),
        ["hs", "q", ..] if is_name => (Kind::WithQ(Highshelf), 2),
        ["notch", "q", ..] if is_name => (Kind::WithQ(Notch), 2),
        ["lsq", ..] => (Kind::WithQ(Lowshelf), 1),
        ["hsq", ..] => (Kind::WithQ(Highshelf), 1),
        ["lp", "1", ..] => (Kind::Lowpass1, 2),
        ["hp", "1", ..] => (Kind::Highpass1, 2),
        ["l", "-" | "\u{2212}" | "\u{2013}", "t", ..] => (Kind::Linkwitz, 3),
        ["all", "pass", ..] => (Kind::Cookbook(Allpass), 2),
        ["all", "-", "pass", ..] => (Kind::Cookbook(Allpass), 3),
        ["ap" | "allpass", ..] => (Kind::Cookbook(Allpass), 1),
        ["pk" | "peq" | "modal", ..] => (Kind::Cookbook(Peaking), 1),
        ["lp" | "lpq", ..] => (Kind::Cookbook(Lowpass), 1),
        ["hp" | "hpq", ..] => (Kind::Cookbook(Highpass), 1),
        ["bp", ..] => (Kind::Cookbook(Bandpass), 1),
        ["no" | "notch", ..] => (Kind::Cookbook(Notch), 1),
        ["lsc", ..] => (Kind::Cookbook(Lowshelf), 1),
        ["hsc", ..] => (Kind::Cookbook(Highshelf), 1),
        ["ls", ..] => (Kind::CornerShelf(Lowshelf), 1),
        ["hs", ..] => (Kind::CornerShelf(Highshelf), 1),
        _ => return None,
    };
    Some((kind, &tokens[words..]))
}
