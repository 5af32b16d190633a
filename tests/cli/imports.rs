//! The header that `--emit cmsis` writes, imported again.

use crate::Project;

#[test]
fn a_cmsis_header_imports_again_with_the_keys_that_its_error_names() {
    for (format, keys, tolerance) in [
        (
            "q15",
            "import_layout = \"cmsis-q15\" and import_post_shift = 0",
            1e-3,
        ),
        (
            "q31",
            "import_layout = \"cmsis-q31\" and import_post_shift = 0",
            1e-7,
        ),
        ("f32", "import_signs = \"negated\"", 1e-5),
        ("f64", "import_signs = \"negated\"", 1e-12),
    ] {
        let project = Project::new(&format!(
            "[filter.f]\nfs = 48000\nformat = '{format}'\ntype = 'lowpass'\norder = 4\nf0 = 8000\n"
        ));
        project.run("filters.toml --emit cmsis -o f.h").succeeds();
        let spec = "[filter.g]\nfs = 48000\nformat = 'f64'\nimport = 'f.h'\n";
        project.write("again.toml", spec);
        let named = keys.strip_prefix("import_signs = ").unwrap_or(keys);
        project.run("again.toml --emit sos").fails(1, named);

        project.write(
            "again.toml",
            &(spec.to_owned() + &keys.replace(" and ", "\n")),
        );
        let run = project.run("again.toml --quiet --emit sos").succeeds();
        assert_eq!(run.stderr, "");
        // At fs/4, z⁻¹ is -j.
        let size = |c: &[f64]| (c[0] - c[2]).hypot(c[1]);
        let gain = |row: &str| {
            let row: Vec<f64> = row.split(',').map(|n| n.parse().unwrap()).collect();
            size(&row[..3]) / size(&row[3..])
        };
        let rows = run.stdout.lines().filter(|line| !line.starts_with('#'));
        let gain: f64 = rows.map(gain).product();
        // A Butterworth filter at fs/6 sees tan 45° / tan 30° = √3 there, and √3⁸ is 81.
        assert!(
            (gain * 82_f64.sqrt() - 1.0).abs() < tolerance,
            "{format}: {gain}"
        );
    }
}
