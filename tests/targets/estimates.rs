//! The cycles in the reports are within 20% of GCC's build, in the benchmarks' emulator.
#![cfg(feature = "cli")]

use std::process::Command;

use crate::support::tools::{repository, succeed};

/// Of `bench/field.toml`: easy and hard sections, a first-order one, and a cascade.
const FILTERS: [&str; 5] = ["notch_1k", "dc_blocker", "subsonic_96k", "bass", "tweeter"];

#[test]
#[ignore = "needs arm-none-eabi-gcc, and bench/requirements.txt in $PYTHON or python3"]
fn modelled_cycles_are_near_the_emulated_ones() {
    let mut command = Command::new(std::env::var("PYTHON").unwrap_or("python3".into()));
    command
        .args([
            "-m",
            "measure",
            "estimates",
            "--workload",
            &FILTERS.join(","),
        ])
        .env("PYTHONPATH", repository("bench"))
        .env("OPENBLAS_NUM_THREADS", "1")
        .env("BIQUAD_GEN", env!("CARGO_BIN_EXE_biquad-gen"));
    // The benchmark fails on a figure that is too far off.
    let tables = succeed(&mut command);
    for name in FILTERS {
        for kind in ["q15 auto", "q31 auto", "f32 auto", "q31 plain"] {
            assert!(tables.contains(&format!("{kind} {name} |")), "{tables}");
        }
    }
}
