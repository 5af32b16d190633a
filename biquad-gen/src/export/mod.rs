//! Coefficient tables for other tools.
//!
//! Each exporter takes checked filters, designs them itself, and pushes what it finds to
//! `diagnostics`. Its text must not be used if it pushed an error. None needs `built::build`, whose
//! verdict is about the generated kernels and not about another tool's arithmetic.
//!
//! Every preset becomes a table of its own. CSV and miniDSP text cannot keep tables apart and warn
//! if given several, so for a folder, export each item of [`separately`] to a file of its own.
//!
//! Start with `table`. This module uses the model, and the planner only for its limits.

mod arrangement;
mod cascade;
mod cmsis;
mod encoding;
mod layout;
mod sos;
mod table;

pub use cascade::separately;
pub use cmsis::{CmsisFigures, CmsisTable, cmsis, figures as cmsis_figures};
pub use layout::{Layout, builtin_layouts, layouts};
pub use sos::sos;
pub use table::{TableLanguage, table};
