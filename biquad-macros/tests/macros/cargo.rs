//! A `no_std` crate of its own, built by cargo.

use std::fs;

const LIBRARY: &str = r#"
#![no_std]
#![forbid(unsafe_code)]
#![deny(warnings, missing_docs)]
//! Firmware.

biquad_macros::include_filters!("dsp/filters.toml");

biquad_macros::biquads! {
    type Unused = biquad!<notch, f0=1000, fs=44100, q=0.707, format=q31>;
}

/// A filter as a constant expression.
pub const fn at_rest() -> impl Clone {
    biquad_macros::biquad!(fs = 8000, import = "direct.txt")
}
"#;
const SPEC: &str = "[filter.room]\nfs = 8000\nimport = 'eq.txt'\n";
const EQ: &str = "Filter: ON PK Fc 1000 Hz Gain 3 dB Q 1\n";

#[test]
#[ignore = "builds the macros once more, for a user's crate"]
fn edits_rebuild_and_warnings_reach_the_user() {
    let folder = crate::new_crate("firmware", "2021");
    let write = |name: &str, text: &str| {
        fs::create_dir_all(folder.join(name).parent().unwrap()).unwrap();
        fs::write(folder.join(name), text).unwrap();
    };
    write("src/lib.rs", LIBRARY);
    let inputs = [
        ("dsp/filters.toml", SPEC),
        ("dsp/eq.txt", EQ),
        ("direct.txt", EQ),
    ];
    inputs.iter().for_each(|(name, text)| write(name, text));

    let build = || {
        let output = crate::cargo(&folder, "check").output().unwrap();
        (
            output.status.success(),
            String::from_utf8(output.stderr).unwrap(),
        )
    };
    for (name, text) in inputs {
        let (is_built, log) = build();
        assert!(is_built, "{log}");
        write(name, &text.replace("000", "000x"));
        let (is_built, log) = build();
        assert!(!is_built && log.contains(&format!("{name}:")), "{log}");
        write(name, text);
    }

    // A shelf of this spelling has two readings, which is a warning.
    write("direct.txt", "Filter: ON LS Fc 1000 Hz Gain 3 dB Q 0.7\n");
    let library = "#![no_std]\nbiquad_macros::biquads! {\n\
        pub type Warned = biquad!(fs = 8000, import = \"direct.txt\");\n\
        #[allow(deprecated)] pub type Silenced = biquad!(fs = 8000, import = \"direct.txt\");\n}";
    write("src/lib.rs", library);
    let (is_built, log) = build();
    assert!(is_built && log.contains("import_shelves"), "{log}");
    assert!(
        log.contains("src/lib.rs:3:") && !log.contains("src/lib.rs:4:"),
        "{log}"
    );
}
