//! What linters and other languages' compilers say of generated code.

use crate::support::build::WARNINGS;
use crate::support::random::RANDOM;
use crate::support::suite::{CORPUS, Suite, share};
use crate::support::tools::{command, folder, repository, succeed, write};

const ARM: &str = "-mthumb -ffreestanding -mcpu";

/// As a user's file sees the header, with nothing in it used.
fn check_header(name: &str, suite: &Suite, compiler: &str, cores: &[&str]) {
    let folder = folder(name);
    write(&folder, "filters.h", &suite.header());
    write(&folder, "user.c", "#include \"filters.h\"\n");
    let targets = cores.iter().map(|core| format!("{ARM}={core}"));
    for target in targets.chain(cores.is_empty().then(String::new)) {
        for language in ["c -std=c99", "c++ -std=c++11"] {
            for path in ["-O0", "-O2", "-O2 -DBQG_PORTABLE"] {
                let line = format!("{compiler} {target} {WARNINGS} {path} -x {language} -c user.c");
                succeed(&mut command(&folder, &line));
            }
        }
    }
}

matrix! { "needs g++, Clang and arm-none-eabi-gcc", check_header:
    gcc(&CORPUS, "gcc", &[]);
    clang(&CORPUS, "clang", &[]);
    random_gcc(&RANDOM, "gcc", &[]);
    random_clang(&RANDOM, "clang", &[]);
    arm_gcc(&CORPUS, "arm-none-eabi-gcc", &["cortex-m0", "cortex-m4"]);
    arm_clang(&CORPUS, "clang --target=arm-none-eabi", &["cortex-m0", "cortex-m4"]);
}

#[test]
#[ignore = "needs Clang"]
fn the_portable_path_has_no_extension() {
    let folder = folder("extensions");
    write(&folder, "filters.h", &CORPUS.header());
    for core in ["cortex-m0", "cortex-m4"] {
        for switch in ["-DBQG_PORTABLE", "-fgnuc-version=0 -U__clang__"] {
            let clang = format!("clang --target=arm-none-eabi {ARM}={core} -O2 {switch}");
            let text = succeed(&mut command(&folder, &format!("{clang} -E -P filters.h")));
            let ours = &text[text.find("bqg_").unwrap()..];
            let extension = |line: &&str| line.contains("__") || line.contains("#pragma");
            let found: Vec<_> = ours.lines().filter(extension).collect();
            assert!(found.is_empty(), "with {switch}: {found:#?}");
        }
    }
}

#[test]
#[ignore = "needs cppcheck"]
fn cppcheck() {
    let folder = folder("cppcheck");
    // It takes far longer over one large file, and then loses track of what is initialised.
    let mut files = String::new();
    for (at, filters) in CORPUS.filters.chunks(16).enumerate() {
        let filters = filters.to_vec();
        write(&folder, &format!("{at}.h"), &Suite { filters }.header());
        files += &format!(" {at}.h");
    }
    let options = "--quiet --error-exitcode=1 --enable=warning,performance,portability \
                   --language=c --std=c99 --platform=unix32 --template=gcc --inline-suppr \
                   -DFLT_RADIX=2 -DFLT_MANT_DIG=24 -DDBL_MANT_DIG=53";
    let dsp = "-D__GNUC__=12 -D__OPTIMIZE__ -D__arm__ -D__thumb2__ -D__ARM_FP=4 \
               -D__ARM_FEATURE_SAT -D__ARM_FEATURE_DSP -D__ARM_FEATURE_SIMD32";
    for path in ["", dsp] {
        let line = format!("cppcheck {options} {path} {files}");
        assert_eq!(succeed(&mut command(&folder, &line)), "");
    }
}

fn check_rust(name: &str, suite: &Suite, edition: &str) {
    let folder = folder(name);
    let manifest = format!(
        "[workspace]\n[package]\nname = 'user'\nedition = '{edition}'\n[lib]\npath = 'lib.rs'\n\
         [dependencies]\nbiquad-runtime.path = {:?}\n",
        repository("biquad-runtime")
    );
    let root = "//! Filters.\n#![no_std]\n#![forbid(unsafe_code)]\n#![warn(missing_docs)]\n\n\
                /// Generated.\npub mod filters;\n";
    write(&folder, "Cargo.toml", &manifest);
    write(&folder, "lib.rs", root);
    write(&folder, "filters.rs", &suite.module());
    succeed(&mut command(&folder, "cargo fmt --check"));
    let clippy = "cargo clippy --quiet --target-dir=target -- -D warnings";
    succeed(&mut command(&folder, clippy));
    let doc = "cargo doc --quiet --no-deps --target-dir=target";
    succeed(command(&folder, doc).env("RUSTDOCFLAGS", "-Dwarnings"));
}

matrix! { "needs rustfmt and clippy", check_rust:
    rust_2021(&share(0), "2021");
    rust_2024(&CORPUS, "2024");
    random_rust(&RANDOM, "2024");
}
