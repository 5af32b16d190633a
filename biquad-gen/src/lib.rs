//! Generates IIR filters for microcontrollers.

mod analysis;
mod built;
mod design;
mod diagnostic;
mod emit;
#[cfg(feature = "cli")]
mod export;
mod kernel;
mod plan;
#[cfg(feature = "cli")]
mod report;
mod spec;
