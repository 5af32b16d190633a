//! Compiles generated code, runs a script through it, and compares it with the interpreter.
//!
//! One driver, in C, serves every board. Each language has an adapter that puts its filters behind
//! the driver's table of functions, so the two can also take turns with one state.

// Each test binary uses a part.
#![allow(dead_code)]

pub mod build;
pub mod draw;
pub mod every_key;
pub mod outline;
pub mod random;
pub mod script;
pub mod suite;
pub mod tools;
pub mod turns;
