//! The manual's advice on running from RAM, held to the sections that result.

use std::path::Path;

use biquad_kernel::built::Built;

use crate::cortex_m::{GCC, M0};
use crate::support::build::WARNINGS;
use crate::support::random::RANDOM;
use crate::support::suite::{CORPUS, Suite, share};
use crate::support::tools::{command, folder, repository, succeed, write};

/// What the vendors' macros amount to.
const SDKS: &str = "#define TEXT(x) #x\n\
    #define IN(name, count) __attribute__((section(name \".\" TEXT(count))))\n\
    #define IRAM_ATTR IN(\".iram1\", __COUNTER__)\n\
    #define DRAM_ATTR IN(\".dram1\", __COUNTER__)\n\
    #define __not_in_flash(group) __attribute__((section(\".time_critical.\" group)))\n";

/// Writes filters.h and filters.c, and place.h with the definitions of one row of the manual.
fn write_placed(suite: &Suite, folder: &Path, chip: &str) {
    let manual = std::fs::read_to_string(repository("docs/c-and-rust.md")).unwrap();
    let mut rows = manual.lines();
    let row = rows.find(|line| line.starts_with(&format!("| {chip}")));
    let cells: Vec<&str> = row.unwrap().split('`').collect();
    let (code, table) = (cells[1], cells[3]);
    let place = format!("{SDKS}#define BQG_CODE {code}\n#define BQG_TABLE {table}\n");
    let [header, source] = suite.split("filters.h");
    write(folder, "place.h", &place);
    write(folder, "filters.h", &header);
    write(folder, "filters.c", &source);
}

/// Those that take memory on the target, with their sizes.
fn sections(folder: &Path, file: &str) -> Vec<(String, usize)> {
    let line = format!("readelf --wide --sections {file}");
    let section = |line: &str| {
        let cells: Vec<&str> = line.split_once(']')?.1.split_whitespace().collect();
        let size = usize::from_str_radix(cells.get(4)?, 16).ok()?;
        (size > 0 && cells[6].contains('A')).then(|| (cells[0].to_owned(), size))
    };
    let listing = succeed(&mut command(folder, &line));
    listing.lines().filter_map(section).collect()
}

fn check_esp32(name: &str, suite: &Suite, compiler: &str) {
    let folder = folder(name);
    write_placed(suite, &folder, "ESP32");
    let line = format!("{compiler} -ffreestanding {WARNINGS} -include place.h -c filters.c");
    succeed(&mut command(&folder, &line));
    let mut all = sections(&folder, "filters.o");
    assert!(all.len() > 5 * suite.filters.len());
    all.retain(|(name, _)| !name.starts_with(".iram1.") && !name.starts_with(".dram1."));
    assert_eq!(all, [], "in {folder:?}");
}

matrix! { "needs riscv64-unknown-elf-gcc and xtensa-lx106-elf-gcc", check_esp32:
    esp32_c3_debug(&share(0), "riscv64-unknown-elf-gcc -march=rv32imc -mabi=ilp32 -Og");
    esp32_c3_small(&RANDOM, "riscv64-unknown-elf-gcc -march=rv32imc -mabi=ilp32 -Os");
    esp32_p4_fast(&share(3), "riscv64-unknown-elf-gcc -march=rv32imafc -mabi=ilp32f -O2");
    esp32_xtensa(&share(2), "xtensa-lx106-elf-gcc -Os");
}

/// One filter of a source file with many takes as much RAM as it does alone.
fn check_dropping(name: &str, chip: &str, in_ram: &str) {
    let ram = |suite: &Suite| {
        let folder = folder(&format!("{name}-{}", suite.filters.len()));
        write_placed(suite, &folder, chip);
        let line = format!(
            "{GCC} {} {WARNINGS} -O2 -include place.h -nostartfiles -o one.elf filters.c \
             -Wl,--gc-sections,-e,k_bell_process_block,--require-defined=k_bell_set_q",
            M0.options
        );
        succeed(&mut command(&folder, &line));
        let all = sections(&folder, "one.elf").into_iter();
        let placed = all.filter(|(name, _)| name.starts_with(in_ram));
        placed.map(|(_, size)| size).sum::<usize>()
    };
    let named = |filter: &Built, start: &str| filter.spec.name.snake.starts_with(start);
    let [alone, among] = ["k_bell", "k_"].map(|start| ram(&CORPUS.only(|f| named(f, start))));
    assert!(
        alone > 1000 && among <= alone + alone / 20,
        "{alone} and {among}"
    );
}

matrix! { "needs arm-none-eabi-gcc", check_dropping:
    rp2040_drops_what_is_not_called("RP2040", ".time_critical.");
    a_linker_script_drops_what_is_not_called("Your own linker script", ".ram");
}
