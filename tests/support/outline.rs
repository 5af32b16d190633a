//! Says which filter a test failed on.

use biquad_kernel::built::Built;

/// Its name, its format and its kernels.
pub fn outline(built: &Built) -> String {
    let kernels: Vec<_> = built.plan.runs.iter().map(|run| &*run.name).collect();
    let (name, format) = (&built.spec.name.written, built.spec.format.name());
    format!("{name}: {format}, {}", kernels.join("; "))
}
