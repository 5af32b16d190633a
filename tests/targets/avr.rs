//! AVR under simavr: `int` has 16 bits and `double` 32.

use std::path::Path;

use biquad_kernel::built::Built;

use crate::operands;
use crate::support::build::{WARNINGS, c_object};
use crate::support::random::RANDOM;
use crate::support::suite::{CORPUS, Language, Suite, share};
use crate::support::tools::{command, fail, folder, succeed};

const GCC: &str = "avr-gcc -std=c99 -mmcu=atmega1284p";

fn needs_double(filter: &Built) -> bool {
    let mut kernels = filter.plan.runs.iter();
    filter.spec.format.name() == "f64" || kernels.any(|run| run.name.contains("f64 state"))
}

/// What driver.elf prints.
fn simulate(folder: &Path) -> String {
    let simavr = "timeout 200 simavr -m atmega1284p -f 16000000 driver.elf";
    // It colours each line, and shows the line's end as a dot.
    let printed = succeed(&mut command(folder, simavr));
    let printed = printed.replace("\x1b[32m", "").replace("\x1b[0m", "");
    printed.replace('.', "")
}

/// The chip has 128 KiB, and the driver needs some.
const MOST_BYTES: usize = 110_000;

/// The suite runs in parts of `most` filters, or of one where that many do not fit.
pub fn check(name: &str, suite: &Suite, level: &str, most: usize) {
    let all = suite.only(|filter| !needs_double(filter));
    for (index, filters) in all.filters.chunks(most).enumerate() {
        let name = format!("{name}-{index}");
        let (folder, filters) = (folder(&name), filters.to_vec());
        let suite = Suite { filters };
        c_object(&suite, &folder, &format!("{GCC} {level} {WARNINGS}"));
        let sizes = succeed(&mut command(&folder, "avr-size adapter.o"));
        let bytes: Option<usize> = sizes.split_whitespace().find_map(|word| word.parse().ok());
        if bytes.unwrap() > MOST_BYTES && most > 1 {
            check(&name, &suite, level, 1);
            continue;
        }
        suite.write_driver(&folder, Language::C, "avr");
        let link = format!("{GCC} -O2 -o driver.elf driver.c board.c adapter.o");
        succeed(&mut command(&folder, &link));
        let faults = suite.faults(&simulate(&folder), false);
        assert!(faults.is_empty(), "in {folder:?}\n{}", faults.join("\n"));
    }
}

matrix! { "needs avr-gcc and simavr", check:
    o0(&share(0), "-O0", 3);
    o2(&share(1), "-O2", 4);
    os(&share(2), "-Os", 10);
}

fn check_operands(name: &str, flags: &str) {
    let folder = folder(name);
    operands::build(&folder, &format!("{GCC} {flags}"), "avr", "");
    operands::judge(&simulate(&folder));
}

matrix! { "needs avr-gcc and simavr", check_operands:
    worst_operands_og("-Og");
    worst_operands_o2("-O2");
    worst_operands_os("-Os");
    worst_operands_portable("-Os -DBQG_PORTABLE");
}

fn compiles(name: &str, compiler: &str) {
    let q15 = CORPUS.only(|filter| filter.spec.format.name() == "q15");
    c_object(&q15, &folder(name), &format!("{compiler} {WARNINGS}"));
}

matrix! { "needs avr-gcc", compiles:
    without_a_multiplier("avr-gcc -std=c99 -mmcu=attiny85 -Os");
    as_arduino_does("avr-g++ -xc++ -std=gnu++11 -mmcu=atmega328p -Os");
}

#[test]
#[ignore = "needs avr-gcc"]
fn a_filter_that_needs_a_64_bit_double_is_refused() {
    let folder = folder("avr-double");
    for filter in CORPUS.only(needs_double).filters {
        let filters = vec![filter];
        Suite { filters }.write_c(&folder);
        let said = fail(&mut command(&folder, &format!("{GCC} -c adapter.c")));
        assert!(said.contains("needs a 64-bit double"), "{said}");
    }
}

/// GCC gives up if it cannot find registers for the assembly's operands.
fn random_filters_compile(name: &str, level: &str) {
    let q15 = RANDOM.only(|filter| filter.spec.format.name() == "q15");
    c_object(&q15, &folder(name), &format!("{GCC} {level} {WARNINGS}"));
}

matrix! { "needs avr-gcc", random_filters_compile:
    random_o1("-O1");
    random_os("-Os");
}
