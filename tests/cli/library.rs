//! The library's way from text to files, which needs no file system.

use biquad_gen::product::{self, Report, TableLanguage};
use biquad_gen::{File, Generator, Position};

use crate::Project;

const SPEC: &str = "[filter.eq]\nfs = 48000\nformat = 'q31'\nimport = 'room/eq.txt'\n";
const IMPORT: &str = "Filter 1: ON PK Fc 820 Hz Gain -3.5 dB Q 1.25\n";

fn importing(text: impl Into<Vec<u8>> + Clone) -> Generator {
    Generator::with_imports("specs/filters.toml", SPEC, |path| {
        assert_eq!(path, "room/eq.txt");
        Ok(text.clone().into())
    })
}

#[test]
fn each_product_has_the_names_and_the_bytes_that_the_command_writes() {
    let forms = [Report::Markdown, Report::Json, Report::Html];
    let cases = [
        ("c,rust", vec![product::c(), product::rust()]),
        ("c --split", vec![product::split_c("filters.h").unwrap()]),
        ("report,json,html", vec![product::reports(&forms)]),
        ("sos", vec![product::sos()]),
        (
            "cmsis,report,json,html",
            vec![product::cmsis(), product::cmsis_reports(&forms)],
        ),
        (
            "table --layout ti-tas58xx",
            vec![product::table("ti-tas58xx", TableLanguage::C)],
        ),
    ];
    let generator = importing(IMPORT);
    for (options, products) in cases {
        let project = Project::new(SPEC);
        project.write("room/eq.txt", IMPORT);
        (project.run(&format!("filters.toml --out-dir out --emit {options}"))).succeeds();

        let files = generator.generate(&products).files;
        assert_eq!(files.len(), project.path("out").read_dir().unwrap().count());
        for File { name, text, .. } in files {
            assert!(project.read(&format!("out/{name}")) == text, "{name}");
        }
    }
}

#[test]
fn a_fault_in_an_import_is_placed_at_its_key_and_drawn_in_its_file() {
    let generator = importing(IMPORT.replace("820", "high"));
    let outcome = generator.generate(&[product::c()]);
    let error = outcome.diagnostics().next().unwrap();
    let [start, end] = [10, 23].map(|column| Position { line: 4, column });
    assert_eq!(error.place(), start..end);
    assert!(error.is_error() && error.is_in_an_import() && outcome.files.is_empty());
    assert!(error.to_string().contains("room/eq.txt:1:"), "{error}");
}

#[test]
fn what_cannot_be_read_is_an_error() {
    for (generator, cause) in [
        (Generator::new("a.toml", SPEC), "no files were given"),
        (Generator::new("a.toml", vec![b'#'; 5 << 20]), "4 MiB"),
        (Generator::new("", [0xff, 0, 0, 0, 0]), "as text"),
        (importing(vec![b'#'; 2 << 20]), "1 MiB"),
    ] {
        let outcome = generator.generate(&[product::rust()]);
        let error = outcome.diagnostics().next().unwrap();
        assert!(error.to_string().contains(cause), "{outcome}");
        assert!(error.place().start.line >= 1 && !error.fix().is_empty());
    }
}

#[test]
fn one_call_leaves_nothing_for_the_next() {
    let spec = "[filter.f]\nfs = 8000\ntype = 'lowpass'\ntune.f0 = [100, 1000]";
    let generator = Generator::new("f.toml", spec);
    let first = generator.generate(&[product::c()]).files;
    let refused = generator.generate(&[product::c(), product::table("unknown", TableLanguage::C)]);
    assert!(refused.has_errors() && refused.files.is_empty());
    let again = generator.generate(&[product::c()]);
    assert!(again.files == first && first.len() == 1 && !again.has_errors());
}
