//! The path that the header chooses for each of many cores. A few filters that reach every helper
//! are compiled by GCC and by a recent Clang, and run wherever QEMU can run them.

use std::collections::BTreeSet;
use std::path::Path;
use std::process::Command;
use std::sync::LazyLock;

use biquad_kernel::built::Built;

use crate::support::build::{WARNINGS, c_object};
use crate::support::suite::{CORPUS, Language, Suite};
use crate::support::tools::{command, folder, repository, succeed, write};

const GCC: &str = "arm-none-eabi-gcc";
const RISC_V_GCC: &str = "riscv64-unknown-elf-gcc -ffreestanding";
const CLANG: &str = "clang-22 -ffreestanding -ffp-contract=fast";
const ARM_CLANG: &str = "--target=arm-none-eabi -fshort-enums";
const LINK: &str = "-O1 -ffreestanding -nostartfiles -Wl,-z,noexecstack -o driver.elf";

/// The filter's code, without the helpers.
fn own_code(filter: &Built) -> String {
    let filters = vec![filter.clone()];
    let mut header = Suite { filters }.header();
    header.split_off(header.find(&filter.spec.name.snake).unwrap())
}

/// The helpers that a filter calls. Some of them choose their instructions by an argument.
fn helpers(filter: &Built) -> BTreeSet<String> {
    let own = own_code(filter);
    let mut calls = own
        .lines()
        .filter(|line| line.contains("bqg_op_saturate32("));
    let adds_twice = calls.any(|line| (27..31).any(|by| line.ends_with(&format!(", {by});"))));
    let holds = own.contains("bqg_op_hold(") && !own.contains("BQG_SWEEP");
    let words = own.split(|c: char| !c.is_ascii_alphanumeric() && c != '_');
    let helpers = words.filter(|word| word.to_lowercase().starts_with("bqg_"));
    let spelling = |word: &str| match word {
        "bqg_op_load_pairs" if filter.spec.channels > 1 => format!("{word}, apart"),
        "bqg_op_saturate32" if adds_twice => format!("{word}, twice"),
        "bqg_op_mac_short" if holds => format!("{word}, held"),
        "bqg_op_add_shifted" if own.contains("_rest, ") => format!("{word}, with a carry"),
        _ => word.to_owned(),
    };
    helpers.map(spelling).collect()
}

/// Filters that between them call every helper that the corpus does, with little code.
static FEW: LazyLock<Suite> = LazyLock::new(|| {
    let all = CORPUS.filters.iter();
    let mut rest: Vec<_> = all.map(|f| (f, own_code(f).len(), helpers(f))).collect();
    let mut filters = Vec::new();
    while let Some((filter, _, reached)) = rest
        .iter()
        .min_by_key(|(_, size, new)| size / new.len())
        .cloned()
    {
        filters.push(filter.clone());
        rest.retain_mut(|(_, _, new)| {
            *new = &*new - &reached;
            !new.is_empty()
        });
    }
    Suite { filters }
});

/// GCC marks each assembly statement that it emits with its line.
#[test]
#[ignore = "needs arm-none-eabi-gcc, avr-gcc and riscv64-unknown-elf-gcc"]
fn the_few_filters_reach_every_helper_and_instruction() {
    let (header, whole) = (FEW.header(), CORPUS.header());
    let first_filter = whole.find(&CORPUS.filters[0].spec.name.snake).unwrap();
    let is_code = |line: &&str| line.contains("bqg_") || line.contains("BQG_ASM");
    let mut helpers = whole[..first_filter].lines().filter(is_code);
    assert_eq!(helpers.find(|line| !header.contains(line)), None);

    let folder = folder("few");
    let fixed = FEW.only(|filter| filter.spec.format.is_fixed());
    let (mut emitted, mut marked) = (String::new(), BTreeSet::new());
    for (suite, compiler) in [
        (&*FEW, format!("{GCC} -mcpu=cortex-m23 -O1")),
        (&*FEW, format!("{GCC} -mcpu=cortex-m3 -O1")),
        (
            &*FEW,
            format!("{GCC} -mcpu=cortex-m55 -mfloat-abi=hard -O1"),
        ),
        (&fixed, "avr-gcc -mmcu=atmega1284p -Os".to_owned()),
        (
            &fixed,
            format!("{RISC_V_GCC} -march=rv32im -mabi=ilp32 -O1"),
        ),
    ] {
        suite.write_c(&folder);
        let line = format!("{compiler} -S -o - adapter.c");
        let assembly = succeed(&mut command(&folder, &line));
        for (line, number) in suite.header().lines().zip(1..) {
            if line.contains("(\"") && assembly.contains(&format!(" {number} \"filters.h\"")) {
                marked.insert(line.to_owned());
            }
        }
        emitted += &assembly;
    }
    let (mut statements, mut unreached) = (0, Vec::new());
    for line in header.lines() {
        let code = line.trim_start();
        let start = |name| code.strip_prefix(name);
        let Some(text) = start("__asm__(\"").or(start("BQG_ASM(\"")) else {
            continue;
        };
        // An empty statement has no mark, and one in a macro has the mark of its caller.
        let is_reached = match text.split_once("ssat") {
            _ if text.starts_with('"') => continue,
            Some(_) if text.starts_with(".if") => emitted.contains(", #16, "),
            Some(_) => emitted.contains("\" 1\n\tssat "),
            None if line.ends_with('\\') => emitted.contains(text.split("\\n").nth(1).unwrap()),
            None => marked.contains(line),
        };
        unreached.extend((!is_reached).then_some(code));
        statements += 1;
    }
    assert!(unreached.is_empty(), "nothing reaches {unreached:#?}");
    assert!(statements > 20, "{statements}");
}

fn run(suite: &Suite, folder: &Path, board: &str, linker: &mut Command, qemu: &str) {
    suite.write_driver(folder, Language::C, board);
    succeed(linker.args(["driver.c", "board.c", "adapter.o", "-lgcc"]));
    let line = format!("timeout 60 {qemu} driver.elf");
    suite.judge(folder, &succeed(&mut command(folder, &line)));
}

/// The classes of instructions that the header chooses, such as "THUMB2 DSP".
fn paths(folder: &Path, compiler: &str) -> String {
    let names = ["THUMB1", "THUMB2", "SAT", "DSP", "PACKS", "FPU"];
    let probe = |name| match name {
        "PACKS" => format!("#ifdef BQG_{name}\nchosen {name}\n#endif\n"),
        _ => format!("#if BQG_{name}\nchosen {name}\n#endif\n"),
    };
    let text = format!("#include \"filters.h\"\n{}", names.map(probe).concat());
    write(folder, "probe.c", &text);
    let printed = succeed(&mut command(folder, &format!("{compiler} -E -P probe.c")));
    let chosen = printed.lines().filter_map(|l| l.strip_prefix("chosen "));
    chosen.collect::<Vec<_>>().join(" ")
}

fn arm_compilers(core: &str) -> [(&'static str, String); 2] {
    let clang = format!("{CLANG} {ARM_CLANG}");
    [("gcc", GCC), ("clang", &clang)].map(|(name, line)| (name, format!("{line} -O2 {core}")))
}

/// What runs the code. QEMU's user mode has no working Cortex-M.
#[derive(Clone, Copy)]
enum Qemu {
    Cpu(&'static str),
    Machine(&'static str),
}
use Qemu::{Cpu, Machine};

/// A Cortex-M55, which runs the code of every Armv8-M core.
const V8M: Qemu = Machine("mps3-an547");

fn check_arm(name: &str, core: &str, qemu: Qemu, expected: &str) {
    for (compiler, line) in arm_compilers(core) {
        let folder = folder(&format!("{name}-{compiler}"));
        c_object(&FEW, &folder, &format!("{line} {WARNINGS}"));
        assert_eq!(paths(&folder, &line), expected, "{line}");
        let mut linker = command(&folder, &format!("{GCC} {core} {LINK}"));
        let (board, qemu) = match qemu {
            Cpu(cpu) => ("linux", format!("qemu-arm -cpu {cpu}")),
            Machine(machine) => {
                let script = repository("tests/support/boards/cortex-m.ld");
                linker.arg("-T").arg(script);
                let options = format!("-nographic -semihosting -machine {machine} -kernel");
                ("cortex-m", format!("qemu-system-arm {options}"))
            }
        };
        run(&FEW, &folder, board, &mut linker, &qemu);
    }
}

const ALL: &str = "THUMB2 SAT DSP PACKS FPU";

matrix! { "needs arm-none-eabi-gcc, clang-22, qemu-arm and qemu-system-arm", check_arm:
    v4t_arm("-marm -mcpu=arm7tdmi", Cpu("ti925t"), "");
    v4t_thumb("-mthumb -mcpu=arm7tdmi", Cpu("ti925t"), "");
    v5_arm("-marm -mcpu=arm926ej-s -mfpu=vfp -mfloat-abi=softfp", Cpu("arm926"), "FPU");
    v5_thumb("-mthumb -mcpu=arm926ej-s -mfpu=vfp -mfloat-abi=softfp", Cpu("arm926"), "");
    v6_thumb("-mthumb -mcpu=arm1176jzf-s -mfpu=vfp -mfloat-abi=softfp", Cpu("arm1176"), "THUMB1");
    m0("-mthumb -mcpu=cortex-m0", Machine("microbit"), "THUMB1");
    m4f("-mthumb -mcpu=cortex-m4 -mfloat-abi=hard", Machine("mps2-an386"), ALL);
    m23("-mthumb -mcpu=cortex-m23", V8M, "THUMB1");
    m33("-mthumb -mcpu=cortex-m33 -mfloat-abi=hard", V8M, ALL);
    m33_without_dsp("-mthumb -mcpu=cortex-m33+nodsp -mfloat-abi=soft", V8M, "THUMB2 SAT");
    m55("-mthumb -mcpu=cortex-m55 -mfloat-abi=hard", V8M, ALL);
    a9_arm("-marm -mcpu=cortex-a9 -mfpu=neon -mfloat-abi=hard", Cpu("cortex-a9"), "FPU");
    a9_thumb("-mthumb -mcpu=cortex-a9 -mfpu=neon -mfloat-abi=hard", Cpu("cortex-a9"), ALL);
    r5_arm("-marm -mcpu=cortex-r5 -mfloat-abi=soft", Cpu("cortex-r5"), "");
    r5_thumb("-mthumb -mcpu=cortex-r5 -mfpu=vfpv3-d16 -mfloat-abi=hard", Cpu("cortex-r5f"), ALL);
}

/// The driver is little-endian, so this runs the filters' own tests.
#[test]
#[ignore = "needs arm-none-eabi-gcc, clang-22 and qemu-armeb"]
fn big_endian() {
    let core = "-mthumb -mbig-endian -mcpu=cortex-r5 -mfpu=vfpv3-d16 -mfloat-abi=hard";
    let suite = CORPUS.only(|filter| filter.spec.self_test && filter.kernel.sections() < 3);
    let test = |filter: &Built| format!("{}_self_test()", filter.spec.name.snake);
    let tests: Vec<_> = suite.filters.iter().map(test).collect();
    let tests = tests.join(" && ");
    let main = format!("#include \"filters.h\"\nint main(void) {{ return !({tests}); }}\n");
    for (compiler, line) in arm_compilers(core) {
        let folder = folder(&format!("big-endian-{compiler}"));
        write(&folder, "filters.h", &suite.header());
        write(&folder, "main.c", &main);
        write(
            &folder,
            "board.c",
            include_str!("../support/boards/linux.c"),
        );
        assert_eq!(paths(&folder, &line), "THUMB2 SAT DSP FPU");
        succeed(&mut command(&folder, &format!("{line} -c main.c")));
        let link = format!("{GCC} {core} {LINK} -nostdlib board.c main.o");
        succeed(&mut command(&folder, &link));
        let qemu = "timeout 60 qemu-armeb -cpu cortex-r5f driver.elf";
        succeed(&mut command(&folder, qemu));
    }
}

#[test]
#[ignore = "needs xtensa-lx106-elf-gcc and qemu-xtensa"]
fn xtensa() {
    let (folder, gcc) = (folder("xtensa"), "xtensa-lx106-elf-gcc -ffreestanding");
    c_object(&FEW, &folder, &format!("{gcc} -O2 {WARNINGS}"));
    // Its library leaves floating point to the chip's ROM, so only fixed point runs.
    let fixed = FEW.only(|filter| filter.spec.format.is_fixed());
    c_object(&fixed, &folder, &format!("{gcc} -O2"));
    let mut linker = command(&folder, &format!("{gcc} {LINK} -nostdlib"));
    run(
        &fixed,
        &folder,
        "linux",
        &mut linker,
        "qemu-xtensa -cpu lx106",
    );
}

/// Debian has no libraries to link these with.
fn check_object(name: &str, target: &str) {
    let (folder, line) = (folder(name), format!("{CLANG} -O2 {target}"));
    c_object(&FEW, &folder, &format!("{line} {WARNINGS}"));
    assert_eq!(paths(&folder, &line), "");
}

matrix! { "needs clang-22", check_object:
    msp430("--target=msp430");
    aarch64("--target=aarch64-none-elf");
}
