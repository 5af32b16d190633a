//! Chooses the arithmetic of a checked filter, and proves that it cannot overflow.
//!
//! [`plan`] searches among the kernels that [`structure`] offers, which are written in the language of
//! [`program`]. Each of the three may use only those after it, and the model crate. Start with
//! [`plan::plan`], and see the glossary in `docs/architecture.md` for the terms.
//!
//! This crate is a part of `biquad-gen`, and any release may change it.

#![expect(missing_docs, reason = "the items are public only for the other parts")]

pub mod plan;
pub mod program;
pub mod structure;
