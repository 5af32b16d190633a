//! The macros as a crate uses them.

mod cargo;
mod filters;

#[test]
fn errors_point_at_the_offending_token() {
    trybuild::TestCases::new().compile_fail("tests/ui/*.rs");
}
