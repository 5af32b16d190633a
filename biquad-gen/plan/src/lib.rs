//! Chooses the arithmetic of a checked filter, and proves that it cannot overflow. Start with
//! [`built::build`].
//!
//! This crate is a part of `biquad-gen`, and any release may change it.

#![expect(missing_docs, reason = "the items are public only for the other parts")]

pub mod built;
pub mod kernel;
pub mod plan;
pub mod program;
pub mod shortfall;
pub mod structure;
pub mod turned;
