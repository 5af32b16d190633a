use crate::{Project, SPEC, outcome};

const LAYOUT: &str = "[layout.mine]\norder = ['b0', 'b1', 'b2', 'a1', 'a2']\nword = 'Q2.14'\n";

#[test]
fn exports_have_names_of_their_own_in_a_folder() {
    let project = Project::new(SPEC);
    project
        .run("filters.toml --emit c,cmsis,sos,table --layout Teensy --out-dir .")
        .succeeds();
    let names = [
        "filters.csv",
        "filters.h",
        "filters.toml",
        "filters_cmsis.h",
        "filters_teensy.h",
    ];
    assert_eq!(project.listing(), names);
    assert!(
        project
            .read("filters_cmsis.h")
            .contains("arm_biquad_casd_df1_inst_q15")
    );
}

#[test]
fn formats_of_one_cascade_get_a_file_for_each() {
    let project = Project::new(&format!(
        "{SPEC}presets = {{ eu = {{}}, us = {{ f0 = 1200 }} }}"
    ));
    let done = project
        .run("filters.toml --emit sos,table --layout minidsp --out-dir .")
        .succeeds();
    assert!(!done.stderr.contains("a file for each"), "{}", done.stderr);
    assert_eq!(
        project.listing(),
        [
            "filters.toml",
            "filters_hum_eu.csv",
            "filters_hum_eu_minidsp.txt",
            "filters_hum_us.csv",
            "filters_hum_us_minidsp.txt",
        ]
    );
    assert_ne!(
        project.read("filters_hum_eu.csv"),
        project.read("filters_hum_us.csv")
    );
}

#[test]
fn the_language_of_a_table_follows_the_flag_or_the_extension() {
    let project = Project::new(&format!("{SPEC}{LAYOUT}"));
    let printed = |flags| {
        project
            .run(&format!("filters.toml --emit table {flags}"))
            .succeeds()
            .stdout
    };
    assert!(printed("--layout mine").contains("int16_t"));
    project.run("filters.toml --layout mine -o t.rs").succeeds();
    assert!(project.read("t.rs").contains("i16"));
    assert_eq!(project.read("t.rs"), printed("--layout mine --lang rust"));
}

#[test]
fn layouts_are_checked() {
    let project = Project::new(&format!("{SPEC}{LAYOUT}"));
    project.run("filters.toml --emit table").fails(2, "esp-dsp");
    project
        .run("filters.toml --emit table --layout yours")
        .fails(2, "mine");
    project
        .run("filters.toml --emit c --layout mine")
        .fails(2, "is for --emit table");
    project.write(
        "filters.toml",
        &format!("{SPEC}{}", LAYOUT.replace("Q2.14", "wide")),
    );
    project
        .run("filters.toml --emit c")
        .fails(1, "word = 'wide'");
}

#[test]
fn an_export_does_not_need_our_kernels_to_meet_their_limits() {
    let project = Project::new(&format!(
        "{SPEC}precision = 'plain'\nresponse_error_db = -200"
    ));
    assert!(
        project
            .run("filters.toml --emit sos")
            .succeeds()
            .stdout
            .contains(",1.0,")
    );
    project.run("filters.toml --emit c").fails(1, "error: ");
}

#[test]
fn an_export_that_fails_writes_nothing() {
    let project = Project::new(&format!("{}{LAYOUT}", SPEC.replace("1000", "0.5")));
    project
        .run("filters.toml --emit sos,table --layout mine --out-dir .")
        .fails(1, "unstable");
    assert_eq!(project.listing(), ["filters.toml"]);
}

#[test]
fn tables_that_differ_get_different_guards() {
    for emit in ["cmsis", "table --layout teensy"] {
        let guard = |spec: &str| {
            let done = Project::new(spec).run(&format!("filters.toml --emit {emit}"));
            let header = done.succeeds().stdout;
            let guard = header.lines().find(|line| line.starts_with("#ifndef"));
            guard.unwrap().to_owned()
        };
        assert_ne!(guard(SPEC), guard(&SPEC.replace("1000", "1001")));
    }
}

#[test]
#[cfg_attr(
    not(target_os = "linux"),
    ignore = "needs GCC, since Clang has no such option"
)]
fn a_table_of_doubles_refuses_single_precision_constants() {
    let project = Project::new(
        &format!("{SPEC}{LAYOUT}")
            .replace("Q2.14", "f64")
            .replace("q15", "f64"),
    );
    project.write("arm_math.h", "");
    let done = project.run("filters.toml --emit cmsis,table --layout mine --out-dir .");
    done.succeeds();
    let gcc = |arguments: &str| outcome(project.command("gcc").args(arguments.split(' ')));
    gcc("-fsyntax-only filters_mine.h").succeeds();
    for header in ["filters_mine.h", "filters_cmsis.h"] {
        gcc(&format!(
            "-fsyntax-only -fsingle-precision-constant {header}"
        ))
        .fails(1, "fno_single_precision_constant");
    }
}

#[test]
fn a_table_that_misses_a_written_depth_says_so() {
    let notch = SPEC.replace(
        "f0 = 1000",
        "f0 = 900\nresponse_error_db = -20\nnoise_dbfs = -40",
    );
    for (depth, is_missed) in [(20, false), (110, true)] {
        let project = Project::new(&format!("{notch}depth_db = {depth}\n{LAYOUT}"));
        for emit in ["cmsis", "table --layout mine"] {
            let done = project
                .run(&format!("filters.toml --emit {emit}"))
                .succeeds();
            for text in [done.stdout, done.stderr] {
                assert_eq!(text.contains("a depth of only"), is_missed, "{text}");
            }
        }
    }
}
