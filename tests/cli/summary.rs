//! The table of filters.

use super::*;

/// The words of the line that starts with `name`.
fn row<'a>(table: &'a str, name: &str) -> Vec<&'a str> {
    let line = table.lines().find(|line| line.starts_with(name));
    line.expect(table).split_whitespace().skip(1).collect()
}

#[test]
fn it_gives_the_figures_of_the_generated_comments() {
    let project = Project::new(
        "[filter.position]\nfs = 1000\nformat = 'q15'\ntype = 'lowpass'\nf0 = 5\norder = 4\n\
         max_error_lsb = 1\n",
    );
    let done = project.run("filters.toml").succeeds();
    let words: Vec<_> = done.stdout.split_whitespace().collect();
    let header = words.join(" ").replace(" * ", " ");
    let [
        "q15",
        "2",
        error,
        "(-60.0)",
        noise,
        "(-90.3)",
        bound,
        m0plus,
        m4f,
        _,
    ] = row(&done.stderr, "position")[..]
    else {
        panic!("{}", done.stderr);
    };
    for figure in [
        format!("response error {error} dB"),
        format!("noise at most {noise} dBFS"),
        format!("within {bound} LSB"),
        format!(" {m0plus} / "),
        format!("M0+, {m4f} / "),
    ] {
        assert!(header.contains(&figure), "{figure}\n{}", done.stderr);
    }
    assert!(done.stderr.contains("Cycles are modelled"));
}

#[test]
fn each_error_is_the_worst_of_the_presets() {
    let project = Project::new(
        "[filter.hum]\nfs = 48000\nformat = 'q31'\ntype = 'notch'\nq = 3\nprecision = 'plain'\n\
         presets = { a = { f0 = 9000 }, b = { f0 = 500 }, c = { f0 = 1000 } }\n",
    );
    let done = project.run("filters.toml").succeeds();
    let words: Vec<_> = done.stdout.split_whitespace().collect();
    let header = words.join(" ").replace(" * ", " ");
    for (label, column) in [("response error ", 2), ("noise at most ", 4)] {
        let figure = |rest: &str| rest.split(' ').next().unwrap().parse().ok();
        let figures: Vec<f64> = header.split(label).skip(1).filter_map(figure).collect();
        let worst = figures.iter().copied().fold(f64::MIN, f64::max);
        assert!(figures.iter().any(|&figure| figure < worst), "{figures:?}");
        assert_eq!(row(&done.stderr, "hum")[column], format!("{worst:.1}"));
    }
}

#[test]
fn a_float_filter_has_no_column_for_noise_or_a_bound() {
    let project = Project::new(&SPEC.replace("q15", "f64"));
    let table = project.run("filters.toml").succeeds().stderr;
    assert!(
        !table.contains("Noise") && !table.contains("LSB"),
        "{table}"
    );
    // Direct Form 1 keeps two inputs and two outputs.
    assert_eq!(row(&table, "hum").last(), Some(&"32"), "{table}");
}

#[test]
fn the_widest_figures_and_names_of_every_length_fit_in_100_columns() {
    let harmonics: Vec<_> = (1..=128).collect();
    let mut spec = format!(
        "fs = 48000\ntype = 'notch'\nq = 30\n\
         [filter.comb]\nformat = 'f64'\nchannels = 256\nf0 = 150\nharmonics = {harmonics:?}\n\
         response_error_db = -150\n\
         [filter.bounded]\nformat = 'q31'\nprecision = 'plain'\nf0 = 5\n\
         max_error_lsb = 4294967296\nscale_db = -12\n\
         [filter.switched]\nformat = 'q15'\npresets = {{ eu = {{ f0 = 50 }}, us = {{ f0 = 60 }} }}\n\
         [filter.tuned]\nformat = 'f32'\ntune = {{ f0 = [80, 400] }}\n"
    );
    let names: Vec<_> = (1..=64).map(|length| "n".repeat(length)).collect();
    for name in &names {
        spec += &format!("[filter.{name}]\nformat = 'f32'\nf0 = 1000\n");
    }
    let said = Project::new(&spec).run("filters.toml").succeeds().stderr;
    // Warnings come first, and end with a blank line.
    let table = said.rsplit("\n\n").next().unwrap();
    assert!(table.lines().all(|line| line.len() <= 100), "{table}");
    assert_eq!(row(table, "comb")[..2], ["f64", "128"]);
    assert!(row(table, "bounded")[6].len() >= 9, "{table}");

    let starts = |name: &str, line: &str| line.split(' ').next() == Some(name);
    let is_listed = |name: &String| table.lines().any(|line| starts(name, line));
    assert!(names.iter().all(is_listed), "{table}");
    let rows = table.lines().filter(|line| line.contains('('));
    let ends: Vec<_> = rows.map(str::len).collect();
    assert_eq!(ends, [ends[0]; 1 + 4 + 64], "{table}");
}

#[test]
fn the_manual_shows_the_table_of_the_example_spec() {
    let project = Project::new(include_str!("../../examples/filters.toml"));
    let table = project.run("filters.toml").succeeds().stderr;
    let manual = include_str!("../../docs/cli.md");
    assert!(manual.contains(&table), "{table}");
}
