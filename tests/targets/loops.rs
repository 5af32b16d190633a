//! The whole loops that are assembly: f32 on an FPU in Rust, and 16-bit sections on Cortex-M0.

use std::path::Path;

use biquad_kernel::built::Built;

use crate::cortex_m::{CLANG, Core, GCC, M0, M4F};
use crate::support::build::rust_library;
use crate::support::random::{FLOAT_CASCADES, LOUD_SECTIONS};
use crate::support::suite::{Language, Suite};
use crate::support::tools::{command, fail, folder, repository, succeed, write};

#[test]
#[ignore = "needs Rust's Cortex-M targets, arm-none-eabi-gcc and qemu-system-arm"]
fn random_loops_on_the_fpu() {
    let is_single = |filter: &Built| filter.plan.runs.iter().all(|run| !run.name.contains("f64"));
    let (suite, folder) = (&FLOAT_CASCADES.only(is_single), folder("fpu-loops"));
    let module = suite.module();
    let count = |text: &str| module.matches(text).count();
    assert_eq!(count("fn run_on_fpu"), suite.filters.len());
    assert!(count("op::fpu_loop!") > suite.filters.len() && count(" s31,") > 0);
    let library = rust_library(suite, &folder, Some(M4F.rust), &["opt-level=1"]);
    M4F.run(suite, &folder, Language::Rust, &[&library]);
}

#[test]
#[ignore = "needs Rust's Cortex-M targets, arm-none-eabi-gcc and qemu-system-arm"]
fn random_16_bit_loops_on_the_m0() {
    let (suite, folder) = (&*LOUD_SECTIONS, folder("m0-loops"));
    let header = suite.header();
    for kind in ["true, 1,", "true, -1,", "true, 0,", "false, 0,"] {
        assert!(header.contains(&format!("{kind} true);")), "{kind}");
    }
    // A frame pointer takes a register that the loop uses too.
    M0.compile(
        suite,
        &folder,
        GCC,
        "-O1 -fno-omit-frame-pointer -ffixed-r9",
    );
    M0.run(suite, &folder, Language::C, &[Path::new("adapter.o")]);
    let library = rust_library(suite, &folder, Some(M0.rust), &["opt-level=1"]);
    M0.run(suite, &folder, Language::Rust, &[&library]);
}

/// An interrupt may come at any instruction, and expects a reserved r9 to hold its value.
#[test]
#[ignore = "needs Rust's Cortex-M targets, arm-none-eabi-gcc and Clang"]
fn nothing_writes_a_reserved_r9() {
    let (suite, folder) = (&*LOUD_SECTIONS, folder("reserved-r9"));
    let assert_untouched = |object: &Path| {
        let listing = succeed(command(&folder, "arm-none-eabi-objdump -d").arg(object));
        let listing = listing
            .split("file format")
            .find(|part| part.contains("loud0"));
        let lines = || listing.unwrap().lines();
        let loops = lines().filter(|line| line.ends_with("mov\tlr, r4"));
        assert!(loops.count() >= suite.filters.len());
        assert_eq!(lines().find(|line| line.contains("\tr9,")), None);
    };
    for (compiler, option) in [
        (GCC, "-ffixed-r9"),
        (GCC, "-fpic -msingle-pic-base"),
        (CLANG, "-frwpi"),
    ] {
        M0.compile(suite, &folder, compiler, &format!("-O1 {option}"));
        assert_untouched(Path::new("adapter.o"));
    }
    // LLVM itself has no use for r9 in Thumb-1.
    let profile = ["opt-level=1", "codegen-units=1"];
    assert_untouched(&rust_library(suite, &folder, Some(M0.rust), &profile));
}

/// The most channels that each loop can step over, and one more.
#[test]
#[ignore = "needs Rust's Cortex-M targets, arm-none-eabi-gcc and qemu-system-arm"]
fn loops_reach_their_last_channel() {
    let suite = |keys: &str, most: usize| {
        let filter = |channels| format!("[filter.f{channels}]\nchannels = {channels}\n");
        let shared = format!("fs = 8000\ntype = 'lowpass'\nf0 = 1000\n{keys}\n");
        Suite::new(&[most, most + 1].map(|n| filter(n) + &shared).concat())
    };
    // The M4F's board has the memory for them, and runs the M0's code too.
    let ram = Path::new("-Wl,--defsym=ram_bytes=0x40000");
    let roomy = Core {
        machine: M4F.machine,
        ..M0
    };
    let (short, folder) = (
        suite("format = 'q15'\nprecision = 'plain'", 127),
        folder("channels"),
    );
    roomy.compile(&short, &folder, GCC, "-O1");
    let library = rust_library(&short, &folder, Some(M0.rust), &["opt-level=1"]);
    roomy.run(
        &short,
        &folder,
        Language::Both,
        &[Path::new("adapter.o"), &library, ram],
    );
    let float = suite("", 32);
    let library = rust_library(&float, &folder, Some(M4F.rust), &["opt-level=1"]);
    M4F.run(&float, &folder, Language::Rust, &[&library, ram]);
}

/// Safe code has no way to make `fpu_loop!` touch memory or an integer register.
#[test]
#[ignore = "needs Rust's Cortex-M targets"]
fn a_listing_that_could_do_harm_does_not_build() {
    const TRICKS: &str = "#![no_std]\n#![forbid(unsafe_code)]\n#![allow(warnings)]\n\
        use biquad_runtime::kernel::{self as op, listing::{Operation, Register}};\n\
        trait Memory { const vpush: Operation = Operation::vadd; }\n\
        trait Integer { const r0: Register = Register::s0; }\n\
        impl Memory for Operation {}\nimpl Integer for Register {}\n";
    let folder = folder("listings");
    let manifest = format!(
        "[workspace]\n[package]\nname = 'user'\nedition = '2024'\n[lib]\npath = 'lib.rs'\n\
         [dependencies]\nbiquad-runtime.path = {:?}\n",
        repository("biquad-runtime")
    );
    write(&folder, "Cargo.toml", &manifest);
    let build = |listing: &str, item: &str| {
        let call = "(op::Lane::<1, 4>(0), y, y, [Default::default()], &[Default::default()])";
        let user =
            format!("pub fn f(y: &[core::cell::Cell<f32>]) {{ op::fpu_loop!({listing}){call}; }}");
        write(&folder, "lib.rs", &format!("{TRICKS}{item}\n{user}\n"));
        let mut cargo = command(&folder, "bash");
        cargo.arg(repository("scripts/cargo-cross")).arg(M4F.rust);
        cargo.args(["check", "--quiet", "--release", "--target-dir=target"]);
        cargo
    };
    // The macro would not build if it took the type or the methods from here.
    let shadows = "type usize = (); \
        trait Astray { fn as_ptr(&self) {} fn as_mut_ptr(&mut self) {} } impl<T> Astray for [T; 1] {}";
    succeed(&mut build("vmov s31, s0;", shadows));
    let released = repository("biquad-macros/tests/macros/released/format2.rs");
    succeed(&mut build(
        "vmov s31, s0;",
        &format!("pub mod then {{ include!({released:?}); }}"),
    ));
    let empty = "struct Empty; impl op::Read<f32> for Empty { fn get(&self) -> f32 { 0.0 } }";
    for (listing, item, said) in [
        ("vmov r0, s0;", "", "cannot find value `r0`"),
        ("vpush s0;", "", "cannot find value `vpush`"),
        ("vmov s0, \"s0\\n udf\";", "", "no rules expected"),
        ("vmov s0, s1;", empty, "sealed"),
        ("vmov s0, s1;", "type f32 = i16;", "found `&[Cell<i16>]`"),
    ] {
        let error = fail(&mut build(listing, item));
        assert!(error.contains(said), "{error}");
    }
}
