//! examples/firmware, built and run as its README says.

use crate::support::tools::{command, repository, succeed};

#[test]
#[ignore = "needs Rust's thumbv7em target, arm-none-eabi-gcc, qemu-system-arm and the crate registry"]
fn removes_the_tone_in_c_and_rust_alike() {
    let mut cargo = command(&repository("examples/firmware"), "timeout 600");
    cargo.arg(repository("scripts/cargo-cross"));
    let printed = succeed(cargo.args(["thumbv7em-none-eabihf", "run", "--release"]));
    let down = |tone: &str| -> f64 {
        let line = printed.lines().find_map(|line| line.strip_prefix(tone));
        let figure = line.and_then(|line| line.strip_suffix(" dB down"));
        figure.expect(&printed).parse().unwrap()
    };
    assert!(down("1 kHz: ") > 59.0, "{printed}");
    // The cookbook's notch is 0.06 dB down there.
    assert!(down("10 kHz: ").abs() < 0.2, "{printed}");
    assert!(printed.contains("C and Rust agree on 8820 samples"));
}
