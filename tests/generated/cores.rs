//! What `core` and `optimize` make of the code, as far as the host shows it.

use biquad_model::cores::NAMES as CORE_NAMES;

use crate::support::build::{WARNINGS, check_c_on_host};
use crate::support::suite::{Suite, with_keys};
use crate::support::tools::{command, folder, succeed, write};

/// The README's filter.
fn rumble(name: &str, keys: &str) -> String {
    format!("[filter.{name}]\nfs = 48000\nformat = 'q15'\ntype = 'highpass'\nf0 = 20\n{keys}\n")
}

#[test]
fn a_named_core_halves_the_header() {
    for (keys, most) in [
        ("", 445),
        ("core = 'cortex-m4'", 230),
        ("core = 'portable'", 150),
    ] {
        let lines = Suite::new(&rumble("rumble", keys)).header().lines().count();
        assert!(lines <= most, "{keys}: {lines}");
    }
}

#[test]
fn code_has_its_own_cores_path_and_no_other() {
    // For each path, words that only it has.
    let paths = [
        ("cortex-m0", ".syntax unified"),
        ("cortex-m4 cortex-m7 cortex-m55", "smlad "),
        ("cortex-m7 cortex-m55", "vmul.f32 s"),
        ("cortex-m55", "vshlc "),
        ("rv32", "__riscv"),
        ("esp32", "__XTENSA__"),
        ("avr", "mulsu "),
    ];
    for (at, core) in CORE_NAMES
        .map(|spellings| spellings[0])
        .into_iter()
        .enumerate()
    {
        let header = with_keys(&format!("core = '{core}'"), at).header();
        for (cores, words) in paths {
            let is_own = cores.split(' ').any(|own| own == core);
            assert_eq!(header.contains(words), is_own, "{core}: {words}");
        }
    }
}

#[test]
fn portable_code_has_no_extension_and_gives_the_same_bits() {
    let suite = with_keys("core = 'portable'", 11);
    let (header, module) = (suite.header(), suite.module());
    for word in [
        "asm",
        "__attribute",
        "__builtin",
        "__extension",
        "__restrict",
        "ragma",
    ] {
        assert!(!header.contains(word), "{word}");
    }
    for word in ["fpu_", "sweep16", "op::PAIRS", "kernel::apart"] {
        assert!(!module.contains(word), "{word}");
    }
    check_c_on_host(&suite, "portable", &format!("cc -std=c99 -O1 {WARNINGS}"));
}

/// Each core's helpers have names of their own, in one header and in several.
#[test]
fn filters_for_all_cores_meet_in_one_file() {
    let folder = folder("all-cores");
    let cores = CORE_NAMES.map(|spellings| format!("core = '{}'", spellings[0]));
    let (mut main, mut tests) = (String::new(), Vec::new());
    for file in ["a", "b"] {
        let keys = cores
            .iter()
            .map(String::as_str)
            .chain(["", "optimize = 'size'"]);
        let filter = |(at, keys)| {
            tests.push(format!("{file}{at}_self_test()"));
            rumble(&format!("{file}{at}"), &format!("{keys}\nself_test = true"))
        };
        let spec: String = keys.enumerate().map(filter).collect();
        write(&folder, &format!("{file}.h"), &Suite::new(&spec).header());
        main += &format!("#include \"{file}.h\"\n");
    }
    main += &format!("int main(void) {{ return !({}); }}\n", tests.join(" && "));
    write(&folder, "main.c", &main);
    succeed(&mut command(
        &folder,
        &format!("cc -std=c99 -Wundef {WARNINGS} main.c -o main"),
    ));
    succeed(&mut std::process::Command::new(folder.join("main")));
}

#[test]
fn plain_keeps_its_coefficients_and_bits_for_every_core_and_size() {
    for format in ["q15", "q31", "f32"] {
        let digests = |keys: &str| {
            let spec = format!(
                "{keys}\n[filter.f]\nfs = 48000\nformat = '{format}'\nprecision = 'plain'\nchannels = 2\n\
                 sections = [{{ type = 'highpass', f0 = 900 }}, {{ type = 'notch', f0 = 3000, q = 2 }}, \
                 {{ type = 'peaking', f0 = 5000, q = 1, gain_db = 3 }}, {{ type = 'lowpass', f0 = 9000 }}]"
            );
            crate::support::script::interpret(&Suite::new(&spec).filters[0])
        };
        let cores = CORE_NAMES.map(|spellings| format!("core = '{}'", spellings[0]));
        for keys in cores
            .iter()
            .map(String::as_str)
            .chain(["optimize = 'size'"])
        {
            assert_eq!(digests(keys), digests(""), "{format}, {keys}");
        }
    }
}

/// One part without a listing would leave the whole filter without its core's path.
#[test]
fn every_f32_cascade_streams() {
    for (core, first) in [("cortex-m7", 13), ("cortex-m55", 14)] {
        let suite = with_keys(&format!("core = '{core}'"), first);
        let suite = suite.only(|filter| filter.kernel.suits_a_listing());
        let header = suite.header();
        for name in suite.filters.iter().map(|filter| &filter.spec.name.snake) {
            assert!(
                header.contains(&format!(" {name}_stream(")),
                "{core}: {name}"
            );
        }
        assert!(suite.filters.len() >= 14);
    }
}
