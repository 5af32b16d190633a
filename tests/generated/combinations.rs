//! Whatever keys meet in a filter, its code compiles without a warning.

use std::collections::BTreeSet;

use biquad_spec::keys::KEYS;

use crate::support::build::{WARNINGS, check_c_on_host};
use crate::support::draw::{cases, seeded};
use crate::support::every_key;
use crate::support::random::draw;
use crate::support::suite::Suite;
use crate::support::tools::{command, folder, succeed, write};

/// A key that is added to the spec must be added to the draw.
#[test]
fn the_draw_has_every_key_that_shapes_code() {
    let mut random = seeded();
    let text: String = (0..1000)
        .map(|_| every_key::filter(&mut random) + " ")
        .collect();
    let drawn: BTreeSet<&str> = text.split([' ', ',']).collect();
    let names = KEYS.iter().map(|key| key.spellings[0]);
    // An import gives sections like those that are written.
    let missing = names.filter(|name| !drawn.contains(name) && !name.starts_with("import"));
    assert_eq!(missing.collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn a_switched_section_with_short_coefficients_primes_ahead_of_a_tuned_one() {
    let suite = Suite::new(
        "[filter.f]\nformat = 'q15'\npresets = { cd = { fs = 44100 }, dvd = { fs = 48000 } }\n\
         sections = [{ type = 'deemphasis', tau_us = 50 }, \
         { name = 't', type = 'lowpass', tune = { f0 = [1000, 10000] } }]",
    );
    assert!(
        suite.filters[0].plan.runs[0]
            .name
            .contains("16-bit coefficients")
    );
    check_c_on_host(&suite, "short-prime", &format!("cc -std=c99 {WARNINGS}"));
}

#[test]
#[ignore = "takes two minutes, and needs clippy and arm-none-eabi-gcc"]
fn hundreds_of_filters_compile_in_c_and_in_rust() {
    let (suite, folder) = (draw("many", cases(600), every_key::filter), folder("many"));
    // Alone, so that no filter finds a helper that only another has asked for.
    let mut files = Vec::new();
    for filter in &suite.filters {
        let (name, filters) = (&filter.spec.name.snake, vec![filter.clone()]);
        write(&folder, &format!("{name}.h"), &Suite { filters }.header());
        write(
            &folder,
            &format!("{name}.c"),
            &format!("#include \"{name}.h\"\n"),
        );
        files.push(format!("{name}.c"));
    }
    let check = format!("-std=c99 {WARNINGS} -O2 -fsyntax-only");
    succeed(command(&folder, &format!("cc {check}")).args(files));
    suite.write_c(&folder);
    for core in ["cortex-m0", "cortex-m4"] {
        let line = format!("arm-none-eabi-gcc -mcpu={core} {check} adapter.c");
        succeed(&mut command(&folder, &line));
    }
    suite.write_rust(&folder);
    write(
        &folder,
        "adapter.rs",
        "#![no_std]\n#![forbid(unsafe_code)]\npub mod filters;\n#[panic_handler]\nfn panic(_: &core::panic::PanicInfo) -> ! { panic!() }\n",
    );
    let clippy = "cargo clippy --quiet --target-dir=target --config=profile.dev.panic='abort' -- -D warnings";
    succeed(&mut command(&folder, clippy));
}
