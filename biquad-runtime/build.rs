//! Finds the class of the target's core. Stable Rust does not show Arm's features to `cfg`.

mod flags;

use std::env;

fn main() {
    let variable = |name: &str| env::var(name).unwrap_or_default();
    let (target, flags) = (variable("TARGET"), variable("CARGO_ENCODED_RUSTFLAGS"));
    let is = |prefixes: &[&str]| prefixes.iter().any(|prefix| target.starts_with(prefix));
    let thumb2 = is(&["thumbv7m", "thumbv7em", "thumbv8m.main"]);
    let small = ["s", "z"].contains(&&*variable("OPT_LEVEL")) || cfg!(feature = "small");
    let unoptimised = variable("OPT_LEVEL") == "0";
    let has_fpu = thumb2 && target.ends_with("eabihf");

    println!("cargo::rerun-if-changed=build.rs");
    for (name, holds) in [
        ("dsp", thumb2 && flags::has_dsp(&target, &flags)),
        ("thumb2", thumb2),
        ("narrow", is(&["thumbv6m", "thumbv8m.base"])),
        ("small", small),
        ("unoptimised", unoptimised),
        ("fpu", has_fpu && !small && !unoptimised),
    ] {
        println!("cargo::rustc-check-cfg=cfg({name})");
        if holds {
            println!("cargo::rustc-cfg={name}");
        }
    }
}
