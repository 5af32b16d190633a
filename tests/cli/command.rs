use crate::{EQ, IMPORTING, PROGRAM, Project, SPEC, WARNING, outcome};

#[test]
fn code_goes_to_stdout_and_a_summary_to_stderr() {
    let project = Project::new(SPEC);
    let loud = project.run("filters.toml --emit c").succeeds();
    assert!(loud.stdout.contains("hum_process"));
    assert!(loud.stderr.contains("\nhum "), "{}", loud.stderr);
    let quiet = project.run("filters.toml --quiet").succeeds();
    assert_eq!((quiet.stdout, &*quiet.stderr), (loud.stdout, ""));
}

#[test]
fn every_way_to_name_an_output_gives_the_same_bytes() {
    let project = Project::new(SPEC);
    project
        .run("filters.toml --emit c,rust --out-dir a/b")
        .succeeds();
    for (kind, name) in [("c", "filters.h"), ("rust", "filters.rs")] {
        let printed = project
            .run(&format!("filters.toml --emit {kind} -o -"))
            .succeeds();
        let from_afar = project.path("filters.toml");
        outcome(project.command(PROGRAM).arg(from_afar).args(["-o", name])).succeeds();
        assert_eq!(project.read(name), printed.stdout);
        assert_eq!(project.read(&format!("a/b/{name}")), printed.stdout);
    }
    assert!(project.read("filters.rs").contains("pub struct Hum"));
}

#[test]
fn an_unchanged_file_is_left_alone() {
    let project = Project::new(SPEC);
    project.run("filters.toml -o f.h").succeeds();
    let before = project.age("f.h");
    project.run("filters.toml -o f.h").succeeds();
    assert_eq!(project.modified("f.h"), before);
    project.write("filters.toml", &SPEC.replace("1000", "1100"));
    project.run("filters.toml -o f.h").succeeds();
    assert!(project.modified("f.h") > before);
}

#[test]
fn check_never_writes() {
    let project = Project::new(SPEC);
    project
        .run("filters.toml --out-dir out --check --depfile d")
        .fails(1, "filters.h is missing");
    assert_eq!(project.listing(), ["filters.toml"]);
    project.run("filters.toml -o f.h").succeeds();
    project.run("filters.toml -o f.h --check").succeeds();
    project.write("f.h", "edited");
    project
        .run("filters.toml -o f.h --check")
        .fails(1, "f.h is out of date");
    assert_eq!(project.read("f.h"), "edited");
}

#[test]
fn a_bad_spec_gives_all_its_errors_and_touches_nothing() {
    let unstable = "[filter.wild]\ntype = 'raw'\nb = [1, 0, 0]\na = [1, 0, 1.5]\n";
    let project = Project::new(&format!(
        "{SPEC}{unstable}[filter.slip]\ntype = 'lpf'\nfo = 3\n"
    ));
    project.write("filters.h", "old");
    let refused = project.run("filters.toml --emit c,rust --out-dir . --depfile d");
    assert!(refused.stderr.contains("unstable"), "{}", refused.stderr);
    refused.fails(1, "unknown key `fo`");
    assert_eq!(project.listing(), ["filters.h", "filters.toml"]);
    assert_eq!(project.read("filters.h"), "old");
}

#[test]
fn warnings_survive_quiet() {
    let warned = Project::new(WARNING).run("filters.toml -q").succeeds();
    assert!(warned.stderr.starts_with("warning: "), "{}", warned.stderr);
}

#[test]
fn bad_usage_exits_with_2() {
    let project = Project::new(SPEC);
    for (arguments, words) in [
        ("", "Usage"),
        ("--emit c", "<SPEC>"),
        ("filters.toml --emit fortran", "possible values"),
        ("filters.toml --emit c,rust", "need --out-dir"),
        ("filters.toml --emit c,rust -o f.h", "need --out-dir"),
        ("filters.toml -o f.h --out-dir d", "cannot be used with"),
        ("filters.toml -o f.xyz", "add --emit"),
        ("filters.toml --check", "--output"),
        ("filters.toml -o - --depfile d", "need a file"),
    ] {
        project.run(arguments).fails(2, words);
    }
    assert_eq!(project.listing(), ["filters.toml"]);
}

#[test]
fn inputs_are_bounded() {
    let project = Project::new(IMPORTING);
    project
        .run("absent.toml")
        .fails(1, "cannot read absent.toml");
    project.write("huge.toml", &"#".repeat((4 << 20) + 1));
    project.run("huge.toml").fails(1, "limit of 4 MiB");
    project.write("eq.txt", &"#".repeat((1 << 20) + 1));
    project.run("filters.toml").fails(1, "limit of 1 MiB");
    project.write("filters.toml", &IMPORTING.replace("eq.txt", "."));
    project.run("filters.toml").fails(1, "not a regular file");
}

#[test]
fn a_depfile_lists_imports_relative_to_the_spec() {
    let project = Project::new(SPEC);
    project.write(
        "dsp/room.toml",
        &IMPORTING.replace("eq.txt", "rew\\a #1 $b.txt"),
    );
    project.write("dsp/rew/a #1 $b.txt", EQ);
    project
        .run("dsp/room.toml --emit c,rust --out-dir out --depfile room.d")
        .succeeds();
    let expected = "out/room.h out/room.rs: dsp/room.toml dsp/rew/a\\ \\#1\\ $$b.txt\n\
                    dsp/rew/a\\ \\#1\\ $$b.txt:\n";
    assert_eq!(project.read("room.d"), expected);
}

#[test]
fn a_path_cannot_put_a_recipe_in_a_depfile() {
    let project = Project::new(&IMPORTING.replace("eq.txt", "a;echo"));
    project.write("a;echo", EQ);
    project
        .run("filters.toml -o f.h --depfile f.d")
        .fails(1, "Make cannot spell ';'");
    assert_eq!(project.listing(), ["a;echo", "filters.toml"]);
}

#[test]
fn the_starter_builds_with_and_without_its_suggestions() {
    let project = Project::new(SPEC);
    project.run("init").fails(1, "it exists");
    assert_eq!(project.read("filters.toml"), SPEC);
    project.run("init new.toml").succeeds();
    assert_eq!(project.run("new.toml -q").succeeds().stderr, "");

    let mut all = project.read("new.toml");
    for key in ["harmonics", "presets", "channels"] {
        all = all.replace(&format!("# {key} ="), &format!("{key} ="));
    }
    project.write("all.toml", &all);
    assert!(project.run("all.toml").succeeds().stdout.contains("HUM_US"));
}

#[test]
fn the_schema_and_the_manual_know_the_same_keys() {
    let schema = Project::new(SPEC).run("schema").succeeds().stdout;
    let schema: serde_json::Value = serde_json::from_str(&schema).unwrap();
    let table = |name: &str| {
        schema["definitions"][name]["properties"]
            .as_object()
            .unwrap()
    };
    assert_eq!(table("section")["order"]["maximum"], 32);
    assert_eq!(table("filter")["format"]["anyOf"][0]["enum"][0], "q15");
    assert!(table("preset").contains_key("fs") && !table("preset").contains_key("format"));
    let manual = include_str!("../../docs/spec.md");
    for key in table("filter").keys() {
        assert!(
            manual.contains(&format!("`{key}`")),
            "docs/spec.md lacks `{key}`"
        );
    }
}

#[test]
fn completions_know_the_flags() {
    for shell in ["bash", "zsh", "fish", "powershell"] {
        let script = Project::new(SPEC)
            .run(&format!("completions {shell}"))
            .succeeds();
        assert!(script.stdout.contains("out-dir"), "{shell}");
    }
}
