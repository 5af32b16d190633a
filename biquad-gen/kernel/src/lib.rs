//! Turns a plan into the whole filter: its tables, its state and its programs.
//!
//! It uses the plan and model crates, and knows nothing of C or Rust. Start with [`built::build`],
//! which also calls the planner.
//!
//! This crate is a part of `biquad-gen`, and any release may change it.

#![expect(missing_docs, reason = "the items are public only for the other parts")]

pub mod built;
#[cfg(test)]
mod claims;
pub mod kernel;
pub mod shortfall;
pub mod turned;
