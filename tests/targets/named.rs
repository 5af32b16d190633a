//! Code for a named core: on that core, where it takes its own path, and on another.

use std::path::Path;

use crate::cortex_m::{CLANG, Core, GCC, M0, M3, M4F, MORE_RAM, check_c, check_rust};
use crate::support::build::WARNINGS;
use crate::support::suite::{Language, Suite, with_keys};
use crate::support::tools::{command, folder, succeed, write};
use crate::{avr, rv32};

const M7: Core = Core {
    options: "-mthumb -mcpu=cortex-m7 -mfloat-abi=hard -mfpu=fpv5-d16",
    rust: "thumbv7em-none-eabihf",
    machine: "mps2-an500",
};
const M55: Core = Core {
    options: "-mthumb -mcpu=cortex-m55 -mfloat-abi=hard",
    rust: "thumbv7em-none-eabihf",
    machine: "mps3-an547",
};
const NEW_CLANG: &str =
    "clang-22 --target=arm-none-eabi -ffreestanding -fshort-enums -ffp-contract=fast";

fn named(core: &str, first: usize) -> Suite {
    with_keys(&format!("core = '{core}'"), first)
}

matrix! { "needs arm-none-eabi-gcc, Clang and qemu-system-arm", check_c:
    m0(&named("cortex-m0", 0), M0, GCC, "-O2");
    m3(&named("cortex-m3", 12), M3, GCC, "-O1");
    m4_without_unaligned_access(&named("cortex-m4", 1), M4F, CLANG, "-O2 -mno-unaligned-access");
    m7_gcc(&named("cortex-m7", 2), M7, GCC, "-O2");
    m7_clang(&named("cortex-m7", 3), M7, NEW_CLANG, "-O2");
    small(&with_keys("optimize = 'size'", 4), M4F, GCC, "-Os");
}

matrix! { "needs Rust's Cortex-M targets, arm-none-eabi-gcc and qemu-system-arm", check_rust:
    m7_rust(&named("cortex-m7", 5), M7, &[]);
}

matrix! { "needs riscv64-unknown-elf-gcc and qemu-riscv32", check_rv32:
    rv32_with_an_fpu(&named("rv32", 6));
}

fn check_rv32(name: &str, suite: &Suite) {
    rv32::check(name, suite, rv32::HARD_FLOAT, "-O2");
}

#[test]
#[ignore = "needs avr-gcc and simavr"]
fn avr() {
    let suite = named("avr", 7).only(|filter| filter.spec.format.name() == "q15");
    avr::check("named-avr", &suite, "-Os", 10);
}

/// Lanes give the bits of scalar code that flushes subnormal numbers to zero, and differ from other
/// scalar code only on those.
fn check_helium(name: &str, suite: &Suite, compiler: &str) {
    let (folder, suite) = (folder(name), suite.only(|f| f.spec.format.name() == "f32"));
    suite.write_driver(&folder, Language::C, "cortex-m");
    let run = |board: &[&str]| {
        let mut linker = M55.linker(&folder, &[Path::new("adapter.o")]);
        M55.emulate(&folder, linker.arg(MORE_RAM).args(board))
    };
    M55.compile(&suite, &folder, GCC, "-O0");
    suite.judge(&folder, &run(&[]));
    let scalar = run(&["-DFLUSHES"]);
    M55.compile(&suite, &folder, compiler, "-O2");
    assert_eq!(run(&["-DFLUSHES"]), scalar, "in {folder:?}");

    let faults = suite.faults(&run(&[]), true);
    let in_lanes = suite.only(|filter| filter.kernel.uses_lanes());
    assert!(
        faults.len() >= 8 && faults.len() <= in_lanes.filters.len(),
        "{faults:#?}"
    );
    let is_flushed = |fault: &String| fault.starts_with("differs first in `tiny input`");
    assert!(faults.iter().all(is_flushed), "{faults:#?}");
}

matrix! { "needs arm-none-eabi-gcc, clang-22 and qemu-system-arm", check_helium:
    helium_gcc(&named("cortex-m55", 8), GCC);
    helium_clang(&named("cortex-m55", 9), NEW_CLANG);
}

const BELL: &str = "[filter.f]\nfs = 48000\ntype = 'peaking'\nf0 = 2500\nq = 1\ngain_db = 4\n";

/// The product's fence keeps it from its sum, and in a register.
#[test]
#[ignore = "needs riscv64-unknown-elf-gcc and clang-22"]
fn a_float_product_on_rv32_is_neither_fused_nor_stored() {
    let folder = folder("fence");
    let user =
        "#include \"filters.h\"\nfloat one(f_state *s, float x) { return f_process(s, x); }\n";
    write(&folder, "user.c", user);
    for keys in ["", "core = 'rv32'\n"] {
        write(
            &folder,
            "filters.h",
            &Suite::new(&format!("{keys}{BELL}")).header(),
        );
        for compiler in ["riscv64-unknown-elf-gcc", "clang-22 --target=riscv32"] {
            let flags = "-march=rv32imafc -mabi=ilp32f -ffreestanding -ffp-contract=fast -O2";
            let line = format!("{compiler} {flags} -S -o - user.c");
            let assembly = succeed(&mut command(&folder, &line));
            assert!(assembly.contains("fmul.s"), "{assembly}");
            for unwanted in ["madd.s", "msub.s", "(sp)"] {
                assert!(!assembly.contains(unwanted), "{line}\n{assembly}");
            }
        }
    }
}

/// Debian's Xtensa compiler has no FPU, so this is told that it could fuse, and must only choose the
/// fence.
#[test]
#[ignore = "needs xtensa-lx106-elf-gcc"]
fn an_esp32_takes_the_fence_in_a_float_register() {
    let folder = folder("esp32");
    write(&folder, "filters.h", &named("esp32", 10).header());
    let gcc = format!("xtensa-lx106-elf-gcc -ffreestanding -O2 {WARNINGS} -xc filters.h");
    succeed(&mut command(&folder, &format!("{gcc} -c -o filters.o")));
    for keys in ["", "core = 'esp32'\n"] {
        write(
            &folder,
            "filters.h",
            &Suite::new(&format!("{keys}{BELL}")).header(),
        );
        let text = succeed(&mut command(
            &folder,
            &format!("{gcc} -D__FP_FAST_FMAF -E -P"),
        ));
        assert!(
            text.contains("\"+f\"(product)") && !text.contains("volatile float"),
            "{text}"
        );
    }
}

/// CMSIS-DSP's smallest kernels take 392 and 280 bytes for seven sections, in `bench/run size`.
#[test]
#[ignore = "needs arm-none-eabi-gcc"]
fn seven_small_bells_take_little_more_flash_than_cmsis_dsp() {
    let folder = folder("small");
    let bell = |(at, f0)| {
        let gain = [2, -2][at % 2];
        format!("{{ type = 'peaking', f0 = {f0}, q = 1.4, gain_db = {gain} }}")
    };
    let bells = [1500, 2020, 2730, 3670, 4950, 6680, 9000]
        .into_iter()
        .enumerate();
    let bells = bells.map(bell).collect::<Vec<_>>().join(", ");
    let user = "#include \"filters.h\"\nf_state s;\n\
        void block(const T *in, T *out, size_t n) { f_process_block(&s, in, out, n); }\n";
    write(&folder, "user.c", user);
    for (format, ty, theirs) in [("q31", "int32_t", 392.0), ("f32", "float", 280.0)] {
        let flash = |optimize: &str, level: &str| {
            let spec = format!(
                "[filter.f]\nfs = 32000\nformat = '{format}'\noptimize = '{optimize}'\nsections = [{bells}]"
            );
            write(&folder, "filters.h", &Suite::new(&spec).header());
            let line = format!("{GCC} {} {level} -DT={ty} -c user.c", M4F.options);
            succeed(&mut command(&folder, &line));
            let sizes = succeed(&mut command(&folder, "arm-none-eabi-size user.o"));
            let mut numbers = sizes
                .split_whitespace()
                .filter_map(|word| word.parse().ok());
            numbers.next().unwrap_or(f64::NAN)
        };
        let small = flash("size", "-Os");
        assert!(
            small <= 1.2 * theirs && small < flash("speed", "-Os"),
            "{format}: {small}"
        );
        assert!(
            flash("size", "-O2") < 0.5 * flash("speed", "-O2"),
            "{format}"
        );
    }
}
