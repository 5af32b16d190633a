//! Generates IIR filters for microcontrollers.

mod design;
mod diagnostic;
mod spec;
