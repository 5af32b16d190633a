//! Chooses the arithmetic of a checked filter, and proves that it cannot overflow. Start with
//! [`plan::plan`].
//!
//! This crate is a part of `biquad-gen`, and any release may change it.

#![expect(missing_docs, reason = "the items are public only for the other parts")]

pub mod plan;
pub mod program;
pub mod structure;
