//! Generated C and Rust, compiled and run on the host.

#[path = "../support/mod.rs"]
mod support;

mod bits;
mod combinations;
mod comments;
mod cores;
mod coverage;
#[cfg(feature = "cli")]
mod examples;
mod guards;
mod layout;
mod placement;
mod sharing;
mod split;
mod style;
