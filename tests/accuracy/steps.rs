//! Fixed-point setters take whole thousandths, and say where those will not do.

use crate::{Ideal, build};

/// What is said of the steps of a filter's knobs.
fn said(keys: &str) -> String {
    let warnings = build(keys).warnings.into_iter();
    let about_steps = warnings.filter(|warning| warning.message.contains("thousandths"));
    about_steps
        .map(|warning| warning.message + "; " + &warning.fix)
        .collect()
}

#[test]
fn an_end_that_moves_is_named() {
    for (range, becomes) in [
        ("f0 = [0.0025, 0.1]", "0.003 to 0.1"),
        ("f0 = [0.0014, 0.0026]", "0.001 to 0.003"),
        ("q = [0.3334, 2]", "0.333 to 2"),
    ] {
        let start = if range.starts_with('q') {
            "f0 = 0.1"
        } else {
            "q = 1"
        };
        let keys = format!("fs = 1; type = 'lowpass'; {start}; tune = {{ {range} }}");
        for format in ["q15", "q31"] {
            let said = said(&format!("{keys}; format = '{format}'"));
            assert!(
                said.contains(&format!("its range becomes {becomes}")),
                "{said}"
            );
        }
        assert_eq!(said(&keys), "");
    }
    let near = "fs = 48000; format = 'q15'; type = 'lowpass'; tune = { f0 = [82.4069, 900], q = [0.7071, 2] }";
    assert_eq!(said(near), "");
}

#[test]
fn coarse_steps_are_told_with_their_error_and_fixes_that_work() {
    let keys = |unit: f64| {
        format!(
            "fs = {}; format = 'q31'; type = 'notch'; q = 10; tune = {{ f0 = [{}, {}] }}",
            100.0 * unit,
            0.5 * unit,
            20.0 * unit
        )
    };
    // At a notch's null, the gain rises by 2Q for each share of f0: 20 × 0.0005 / 0.5 is −34 dB.
    let warning = said(&keys(1.0));
    assert!(
        warning.contains("error of -33.9 dB (limit -50.0 dB)"),
        "{warning}"
    );
    let built = build(&keys(1.0));
    let left = Ideal::at(&built, 0, Some(0.5)).response(std::f64::consts::TAU * 0.5005 / 100.0);
    assert!((left.norm() - 0.02).abs() < 1e-4);
    let offered = crate::offered(&warning, "response_error_db");
    assert_eq!(
        said(&format!("{}; response_error_db = {offered}", keys(1.0))),
        ""
    );
    assert_eq!(said(&keys(1000.0)), "");
}

#[test]
fn a_tight_limit_makes_the_steps_of_a_gain_too_coarse() {
    let keys = "fs = 8000; format = 'q31'; type = 'peaking'; f0 = 900; q = 1; tune = { gain_db = [-3, 3] }";
    assert_eq!(said(keys), "");
    assert!(said(&format!("{keys}; response_error_db = -90")).contains("`set_gain_db`"));
}
