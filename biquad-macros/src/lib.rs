//! Macros that design filters at build time.
