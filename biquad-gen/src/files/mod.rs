//! All access to the file system.

mod input;
mod output;

pub use input::Inputs;
pub use output::{Output, write_all};
