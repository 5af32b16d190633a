//! What generated code does when it is combined, altered or built wrongly.

use std::path::Path;

use crate::support::build::{WARNINGS, check_c_on_host, run_on_host};
use crate::support::suite::{CORPUS, Language, Suite};
use crate::support::tools::{command, fail, folder, succeed, write};

/// Between them the headers need every helper, and each is included twice.
#[test]
fn headers_share_translation_units_and_translation_units_share_headers() {
    let folder = folder("sharing");
    let tested = CORPUS.only(|filter| filter.spec.self_test);
    let (mut includes, mut calls) = (Vec::new(), String::from("1"));
    for filter in &tested.filters {
        let name = &filter.spec.name.snake;
        let alone = tested.only(|other| other.spec.name.snake == *name);
        write(&folder, &format!("{name}.h"), &alone.header());
        includes.push(format!("#include \"{name}.h\"\n").repeat(2));
        calls += &format!(" && {name}_self_test()");
    }
    let first = format!(
        "{}int first(void) {{ return {calls}; }}\n",
        includes.concat()
    );
    includes.reverse();
    let main = format!("int first(void);\nint main(void) {{ return !(first() && {calls}); }}\n");
    write(&folder, "first.c", &first);
    write(&folder, "main.c", &(includes.concat() + &main));
    let line = format!("cc -std=c99 {WARNINGS} -o both first.c main.c");
    succeed(&mut command(&folder, &line));
    succeed(&mut std::process::Command::new(folder.join("both")));
}

/// A header includes only the helpers that its filters need, and must not miss one.
#[test]
fn each_filter_compiles_alone() {
    let folder = folder("alone");
    let mut cc = command(
        &folder,
        &format!("cc -std=c99 {WARNINGS} -O2 -fsyntax-only"),
    );
    for filter in &CORPUS.filters {
        let name = &filter.spec.name.snake;
        let alone = CORPUS.only(|other| other.spec.name.snake == *name);
        write(&folder, &format!("{name}.h"), &alone.header());
        write(
            &folder,
            &format!("{name}.c"),
            &format!("#include \"{name}.h\"\n"),
        );
        cc.arg(format!("{name}.c"));
    }
    succeed(&mut cc);
}

#[test]
fn fast_math_is_refused_for_floats_only() {
    let folder = folder("fast-math");
    let compile = |is_fixed| {
        let suite = CORPUS.only(|filter| filter.spec.format.is_fixed() == is_fixed);
        suite.write_c(&folder);
        command(&folder, "cc -O2 -ffast-math -fsyntax-only adapter.c")
    };
    succeed(&mut compile(true));
    assert!(fail(&mut compile(false)).contains("without fast math"));
}

#[test]
#[cfg_attr(
    not(target_os = "linux"),
    ignore = "needs GCC, since Clang has no such option"
)]
fn single_precision_constants_are_refused_for_f64_and_change_no_other_bits() {
    let gcc = "gcc -fsingle-precision-constant";
    let others = CORPUS.only(|filter| filter.spec.format.name() != "f64");
    assert!(others.header().contains("double"));
    check_c_on_host(&others, "single-constants", gcc);
    let folder = folder("double-constants");
    (CORPUS.only(|filter| filter.spec.format.name() == "f64")).write_c(&folder);
    let error = fail(&mut command(&folder, &format!("{gcc} -c adapter.c")));
    assert!(error.contains("fno_single_precision_constant"), "{error}");
}

#[test]
fn another_format_number_does_not_build() {
    let folder = folder("format-number");
    let suite = CORPUS.only(|filter| filter.spec.name.snake == "a_notch");
    let check = || command(&folder, "cargo check --quiet --target-dir=target");
    suite.write_rust(&folder);
    succeed(&mut check());
    let module = suite.module().replace("check_format(", "check_format(1 + ");
    write(&folder, "filters.rs", &module);
    assert!(fail(&mut check()).contains("another version of biquad-runtime"));
}

/// Changes a late digit of the first number in each table whose declaration has `marker`.
fn altered(text: &str, marker: &str) -> String {
    let mut bytes = text.as_bytes().to_vec();
    for (at, _) in text.match_indices(marker) {
        let line_end = at + text[at..].find('\n').unwrap();
        if !text[..line_end].ends_with(['{', '[']) {
            continue;
        }
        let mut lines = text[line_end..].split_inclusive('\n');
        let row =
            lines.find(|line| line.trim_start().starts_with(['{', '[']) && line.contains(','));
        let row = row.unwrap();
        let start = row.as_ptr().addr() - text.as_ptr().addr();
        let is_digit = |c: char| c.is_ascii_digit();
        let first = row.find(is_digit).unwrap();
        let number = &row[first..];
        let length = number.find(|c| !is_digit(c) && c != '.').unwrap();
        // Further digits of a float may not count.
        let kept = if number[..length].contains('.') {
            length.min(6)
        } else {
            length
        };
        bytes[start + first + kept - 1] ^= 1;
    }
    String::from_utf8(bytes).unwrap()
}

#[track_caller]
fn assert_self_tests_fail(suite: &Suite, printed: &str) {
    let faults = suite.faults(printed, true);
    let failed = faults.iter().filter(|fault| fault.contains("self-test"));
    assert_eq!(failed.count(), suite.filters.len(), "{faults:#?}");
    let differs = |fault: &String| fault.contains("differs");
    assert!(faults.iter().any(differs), "the driver noticed nothing");
}

#[test]
fn an_altered_coefficient_fails_the_self_test_in_c() {
    let folder = folder("altered-c");
    let suite = CORPUS.only(|filter| filter.spec.self_test);
    suite.write_c(&folder);
    write(
        &folder,
        "filters.h",
        &altered(&suite.header(), "_coefficients["),
    );
    let printed = run_on_host(
        &suite,
        &folder,
        Language::C,
        "cc",
        &[Path::new("adapter.c")],
    );
    assert_self_tests_fail(&suite, &printed);
}

#[test]
fn an_altered_coefficient_fails_the_self_test_in_rust() {
    let folder = folder("altered-rust");
    let suite = CORPUS.only(|filter| filter.spec.self_test);
    suite.write_rust(&folder);
    write(
        &folder,
        "filters.rs",
        &altered(&suite.module(), "const COEFFICIENTS"),
    );
    succeed(&mut command(
        &folder,
        "cargo build --quiet --target-dir=target",
    ));
    let library = Path::new("target/debug/libadapter.a");
    let printed = run_on_host(&suite, &folder, Language::Rust, "cc", &[library]);
    assert_self_tests_fail(&suite, &printed);
}
