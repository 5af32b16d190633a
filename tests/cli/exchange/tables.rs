use num_complex::Complex64;

use super::rows;
use crate::Project;

/// b0, b1, b2, a1, a2 = 1/4, -3/8, 1/16, -1/2, 1/8: exact in every word.
const EXACT: &str = "type = 'raw'; b = [0.25, -0.375, 0.0625]; a = [1, -0.5, 0.125]";

/// Compiles the header and prints `f_LAYOUT` + `suffix`, a row to a line.
fn compiled(project: &Project, layout: &str, suffix: &str) -> Vec<Vec<f64>> {
    project
        .emit(&format!("table --layout {layout} -o table.h"))
        .succeeds();
    let array = format!("f_{}{suffix}", layout.replace('-', "_"));
    let program = format!(
        r#"#include <stdio.h>
        #include "table.h"
        #define COUNT(a) (sizeof a / sizeof *a)
        int main(void) {{
            for (size_t i = 0; i < COUNT({array}); i++, puts(""))
                for (size_t j = 0; j < COUNT({array}[0]); j++)
                    printf("%.17g,", (double){array}[i][j]);
        }}"#
    );
    project.write("main.c", &program);
    let flags = "-std=c99 -Wall -Wextra -Wconversion -pedantic -Werror main.c -o main";
    project.call("cc", flags);
    rows(&project.call(project.path("main"), ""))
}

fn hex(words: &str) -> Vec<f64> {
    let word = |text| f64::from(u32::from_str_radix(text, 16).unwrap());
    words.split(' ').map(word).collect()
}

#[test]
fn vendors_words_are_reproduced_to_one_unit() {
    for (layout, keys, words) in [
        (
            "ti-tac5x1x",
            "f0 = 8000",
            "13D8B646 13D8B646 13D8B646 27B16C8C E13A4DCD",
        ),
        (
            "ti-tas57xx",
            "f0 = 800; q = 0.707",
            "00005393 0000A726 00005393 00ED1281 0F919F32",
        ),
    ] {
        let project = Project::of(&format!("type = 'lowpass'; {keys}"));
        let ours = compiled(&project, layout, "").concat();
        let close = ours
            .iter()
            .zip(hex(words))
            .all(|(a, b)| (a - b).abs() <= 1.0);
        assert!(close && ours.len() == 5, "{layout}: {ours:?}");
    }
}

#[test]
fn each_chip_gets_its_order_signs_and_bytes() {
    for (layout, words) in [
        ("adau1701", "00200000 FFD00000 00080000 00400000 FFF00000"),
        ("adau145x", "00100000 FFA00000 00400000 FFE00000 00800000"),
        ("ti-tac5x1x", "20000000 E8000000 08000000 20000000 F0000000"),
        ("ti-aic3204", "20000000 E8000000 08000000 20000000 F0000000"),
        ("ti-tas3251", "20000000 E8000000 08000000 20000000 F0000000"),
        ("ti-tas57xx", "00200000 0FD00000 00080000 00400000 0FF00000"),
        ("ti-tas58xx", "02000000 FD000000 00800000 04000000 FF000000"),
    ] {
        let bytes = compiled(&Project::of(EXACT), layout, "_bytes").concat();
        let joined = |bytes: &[f64]| bytes.iter().fold(0.0, |word, byte| 256.0 * word + byte);
        assert_eq!(
            bytes.chunks(4).map(joined).collect::<Vec<_>>(),
            hex(words),
            "{layout}"
        );
    }
}

/// The comment at the head of a table, as one line.
fn head(file: &str) -> String {
    let comment = file.split("\n\n").next().unwrap().split_whitespace();
    let words = comment.filter(|word| !["*", "//"].contains(word));
    words.collect::<Vec<_>>().join(" ")
}

#[test]
fn each_chip_layout_names_the_same_parts_as_the_manual() {
    let manual = include_str!("../../../docs/import-export.md");
    let (_, rows) = manual.split_once("| Layout | Known to fit |").unwrap();
    let project = Project::of(EXACT);
    let mut chips = 0;
    let refusal = project.emit("table").stderr;
    let (_, layouts) = refusal.split_once("choose from ").unwrap();
    let (layouts, _) = layouts.split_once(", or ").unwrap();
    for layout in layouts.split(", ") {
        let emit = |language| {
            let flags = format!("table --layout {layout} --lang {language}");
            project.emit(&flags).clean()
        };
        let row = rows.split_once(&format!("| `{layout}` | "));
        let parts = row.map(|(_, rest)| rest.split(" |").next().unwrap());
        assert_eq!(parts.is_some(), emit("c").contains("_bytes["), "{layout}");
        let Some(parts) = parts else { continue };
        for head in ["c", "rust"].map(|language| head(&emit(language))) {
            assert!(head.contains(&format!("Known to fit: {parts}. ")), "{head}");
            let warns = head.contains("Wrong for the TAS5782M");
            assert_eq!(warns, layout == "ti-tas57xx", "{head}");
        }
        chips += 1;
    }
    assert!(chips > 0);
}

#[test]
fn libraries_get_cookbook_signs() {
    let values = [0.25, -0.375, 0.0625, -0.5, 0.125];
    assert_eq!(compiled(&Project::of(EXACT), "esp-dsp", ""), [values]);
    let words = values.map(|value| value * f64::from(1 << 30));
    assert_eq!(compiled(&Project::of(EXACT), "teensy", ""), [words]);
    let text = Project::of(EXACT).emit("table --layout minidsp").clean();
    assert_eq!(
        text,
        "biquad1,\nb0=0.25,\nb1=-0.375,\nb2=0.0625,\na1=0.5,\na2=-0.125\n"
    );
}

#[test]
fn a_specs_own_layout_gives_the_same_bytes_in_c_and_rust() {
    let project = Project::of(&format!(
        "{EXACT}; [layout.own]; order = ['-a2', '-a1/2', '0', 'b2', 'b1', 'b0']; word = 'Q1.11'; \
         ByteOrder = 'little'; padding = 'zeros below'"
    ));
    let expected = [hex("00 F0 00 20 00 00 00 08 00 D0 00 20")];
    assert_eq!(compiled(&project, "own", "_bytes"), expected);
    project.emit("table --layout own -o table.rs").clean();
    project.emit("table --layout esp-dsp -o floats.rs").clean();
    let program = r#"include!("table.rs"); include!("floats.rs");
        fn main() {
            assert_eq!((F_OWN[0][0], F_ESP_DSP[0][0]), (0xF000, 0.25));
            F_OWN_BYTES[0].iter().for_each(|byte| print!("{byte},"));
        }"#;
    project.write("main.rs", program);
    project.call("rustc", "-Dwarnings main.rs");
    assert_eq!(rows(&project.call(project.path("main"), "")), expected);
}

/// The gain at `hz` of 32-bit words b0, b1/half, b2, -a1/half, -a2.
fn gain_db(table: &[Vec<f64>], fraction_bits: i32, half: f64, hz: f64) -> f64 {
    let z = Complex64::cis(-std::f64::consts::TAU * hz / 48000.0);
    let section = |row: &Vec<f64>| {
        let word = |i: usize| f64::from(row[i] as u32 as i32) / 2_f64.powi(fraction_bits);
        (word(0) + z * (half * word(1) + z * word(2))) / (1.0 - z * (half * word(3) + z * word(4)))
    };
    20.0 * table
        .iter()
        .map(section)
        .product::<Complex64>()
        .norm()
        .log10()
}

#[test]
fn the_reported_gain_restores_a_numerator_that_was_scaled_to_fit() {
    let project = Project::of("type = 'peaking'; f0 = 4000; q = 1; gain_db = 12");
    let header = project
        .emit("table --layout ti-tac5x1x")
        .warns("scaled down");
    let (_, rest) = header.split_once("restore ").unwrap();
    let restore: f64 = rest.split(' ').next().unwrap().parse().unwrap();
    let table = compiled(&project, "ti-tac5x1x", "");
    assert!(restore > 1.0 && (gain_db(&table, 31, 2.0, 4000.0) + restore - 12.0).abs() < 1e-4);
}

#[test]
fn gain_is_spread_so_that_nothing_needs_restoring_or_rounds_away() {
    let boosts = "sections = [{ type = 'peaking', f0 = 500, q = 9, gain_db = 15 }, \
                  { type = 'peaking', f0 = 5000, q = 9, gain_db = 15 }]";
    Project::of(boosts).emit("table --layout teensy").clean();

    let lopsided = "sections = [{ type = 'raw', b = [1e-12, 0, 0], a = [1, -0.5, 0] }, \
                    { type = 'raw', b = [25e10, 0, 0], a = [1, -0.5, 0] }]";
    let table = compiled(&Project::of(lopsided), "adau1701", "");
    assert!(gain_db(&table, 23, 1.0, 0.0).abs() < 1e-4);
}

#[test]
fn rounding_keeps_zeros_and_unity_at_dc() {
    let table = |keys, layout| compiled(&Project::of(keys), layout, "");
    for keys in [
        "type = 'highpass'; f0 = 33",
        "type = 'highpass'; f0 = 33; order = 1",
    ] {
        assert!(gain_db(&table(keys, "adau1701"), 23, 1.0, 0.0).is_infinite());
        assert!(gain_db(&table(keys, "ti-aic3204"), 31, 2.0, 0.0).is_infinite());
    }
    for keys in [
        "type = 'notch'; f0 = 50; q = 30",
        "type = 'notch'; f0 = 60; q = 7",
    ] {
        assert_eq!(gain_db(&table(keys, "adau1701"), 23, 1.0, 0.0), 0.0);
    }
}

#[test]
fn tables_that_would_not_work_are_refused_with_a_remedy() {
    let own = |word| format!("[layout.own]; order = ['b0', 'b1', 'b2', 'a1', 'a2']; {word}");
    for (keys, layout, cause) in [
        ("f0 = 900; order = 9".to_owned(), "teensy", "at most 4"),
        ("f0 = 0.5".to_owned(), "adau1701", "more fraction bits"),
        (
            format!("f0 = 900; {}", own("word = '1.15'")),
            "own",
            "store a1/2",
        ),
        (
            format!("f0 = 900; {}", own("word = 2.30")),
            "own",
            "quoted Qm.n",
        ),
        (
            format!("f0 = 900; {}", own("wrod = 'f32'")),
            "own",
            "unknown key",
        ),
        (
            format!("f0 = 900; {}", own("word = 'f32'; bytes = 4")),
            "own",
            "no effect",
        ),
        (
            "f0 = 900; [layout.own]; order = ['b0']; word = 'f32'".to_owned(),
            "own",
            "b1 exactly once",
        ),
    ] {
        let project = Project::of(&format!("type = 'highpass'; {keys}"));
        project
            .emit(&format!("table --layout {layout}"))
            .refuses(cause);
    }
}
