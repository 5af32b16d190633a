//! Like sections share their code. That they keep their bits is shown with the corpus.

use crate::support::suite::Suite;

/// The functions that run the sections of a filter with these keys.
fn functions(keys: &str) -> Vec<String> {
    let header = Suite::new(&format!("[filter.f]\nfs = 48000\n{keys}")).header();
    let name = |line: &str| {
        let rest = line.strip_prefix("BQG_LOCAL void f_section")?;
        Some(rest.split('(').next()?.to_owned())
    };
    header.lines().filter_map(name).collect()
}

const SEVEN: &str = "type = 'highpass'\norder = 14\nf0 = 3000";

#[test]
fn a_float_cascade_is_one_function() {
    assert_eq!(functions(SEVEN), ["1_to_7"]);
}

#[test]
fn a_fixed_point_cascade_has_one_for_its_inner_sections() {
    let keys = format!("format = 'q31'\n{SEVEN}");
    assert_eq!(functions(&keys), ["1", "2_to_6", "7"]);
}

#[test]
fn unlike_sections_stay_apart() {
    let keys = "sections = [{ type = 'lowpass', f0 = 5000 }, { type = 'notch', f0 = 3000, q = 1 }]";
    assert_eq!(functions(keys), ["1", "2"]);
}
