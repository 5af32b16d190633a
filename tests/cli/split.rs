//! `--split`: its files and its refusals. `tests/generated/split.rs` compiles them.

use biquad_gen::Builder;

use crate::{Project, SPEC};

#[test]
fn both_files_are_written_checked_and_listed() {
    let project = Project::new(SPEC);
    let command = "filters.toml -o out/audio.h --split";
    project
        .run(&format!("{command} --depfile audio.d"))
        .succeeds();
    assert!(
        project
            .read("out/audio.c")
            .contains("#include \"audio.h\"\n")
    );
    assert_eq!(
        project.read("audio.d"),
        "out/audio.h out/audio.c: filters.toml\n"
    );
    project.run(&format!("{command} --check")).succeeds();
    project.write("out/audio.c", &(project.read("out/audio.c") + "\n"));
    project
        .run(&format!("{command} --check"))
        .fails(1, "audio.c is out of date");
}

#[test]
fn the_builder_writes_what_the_command_writes() {
    let project = Project::new(SPEC);
    let builder = Builder::new(project.path("filters.toml"));
    builder
        .emit_c_split(project.path("c/filters.h"))
        .run()
        .unwrap();
    project
        .run("filters.toml --emit c --split --out-dir c --check")
        .succeeds();
}

#[test]
fn a_source_file_of_the_users_is_never_replaced() {
    let project = Project::new(SPEC);
    project.write("filters.c", "int mine;\n");
    project
        .run("filters.toml -o filters.h --split")
        .fails(1, "biquad-gen did not write it");
    assert_eq!(project.read("filters.c"), "int mine;\n");
    assert_eq!(project.listing(), ["filters.c", "filters.toml"]);
}

#[test]
fn it_needs_c_and_a_header_that_c_can_include() {
    let project = Project::new(SPEC);
    for (options, status, said) in [
        ("--emit c", 2, "--output"),
        ("-o -", 2, "need a file"),
        ("-o filters.rs", 2, "--split is for --emit c"),
        ("--emit c -o filters.c", 1, "name the header"),
        ("-o a\"b.h", 1, "cannot spell"),
        ("-o a??=.h", 1, "cannot spell"),
    ] {
        project
            .run(&format!("filters.toml --split {options}"))
            .fails(status, said);
    }
    assert_eq!(project.listing(), ["filters.toml"]);
}
