//! What all stages of the generator share: the checked [`filter`], its ideal [`design`], the
//! [`analysis`] of responses, the processor [`cores`], and [`diagnostic`]s.
//!
//! It uses none of the other crates. Start with [`filter::Filter`].
//!
//! This crate is a part of `biquad-gen`, and any release may change it.

#![expect(missing_docs, reason = "the items are public only for the other parts")]

pub mod analog;
pub mod analysis;
pub mod biquad;
pub mod cores;
pub mod design;
pub mod diagnostic;
pub mod equality;
pub mod filter;
pub mod number;
pub mod sort;
