//! The keys that say how to read an imported file, and files that are not text.

use crate::{accepted, check_with, meaning, one, refusal};

/// With a postShift of 1, the word 16384 stands for 1.
const Q15: &[u8] = b"const q15_t table[6] = {4096, 0, 8192, 4096, 8192, -2048};";
const FILES: [(&str, &[u8]); 3] = [
    ("q15.h", Q15),
    ("words.csv", b"4096, 8192, 4096, 16384, -8192, 2048"),
    ("eq.txt", b"Filter: ON LP Fc 90 Hz"),
];

fn read(text: &str) -> String {
    meaning(&accepted(check_with(text.as_bytes(), &FILES)))
}

#[test]
fn the_shift_works_in_a_filter_in_a_preset_and_as_a_default() {
    const KEYS: &str = "import_layout = 'cmsis-q15'; import_post_shift = 1";
    for (shape, defaults) in [
        ("import = 'FILE'; KEYS", ""),
        ("presets.p.import = 'FILE'; KEYS", ""),
        ("[filter.x.presets.p]; import = 'FILE'; KEYS", ""),
        ("import = 'FILE'", KEYS),
    ] {
        let spec = |file, keys| {
            let spec = one(&shape.replace("FILE", file).replace("KEYS", keys));
            format!("{spec}[filter.y]\ntype = 'lpf'\nf0 = 9")
        };
        let defaults = defaults.replace("; ", "\n");
        let text = format!("{defaults}\n{}", spec("q15.h", KEYS));
        assert_eq!(read(&text), read(&spec("words.csv", "")), "{text}");
    }
}

#[test]
fn a_default_shift_passes_over_other_imports() {
    let filters = "import = 'q15.h'; import_layout = 'cmsis-q15'; [filter.y]; import = 'eq.txt'";
    let text = format!("import_post_shift = 1\n{}", one(filters));
    assert_eq!(accepted(check_with(text.as_bytes(), &FILES)).len(), 2);
}

#[test]
fn keys_that_do_not_go_together_get_one_error() {
    for (keys, words) in [
        ("", "add import_layout = \"cmsis-q15\""),
        ("import_post_shift = 1", "it goes with import_layout"),
        (
            "import_post_shift = 1; import_layout = 'sections'",
            "it goes with import_layout",
        ),
        ("import_layout = 'cmsis-q15'", "needs `import_post_shift`"),
        (
            "import_layout = 'cmsis-q15'; import_post_shift = 16",
            "at most 15",
        ),
        (
            "import_layout = 'cmsis-q31'; import_post_shift = 32",
            "from 0 to 31",
        ),
        (
            "import_layout = 'cmsis-q7'; import_post_shift = 1",
            "cmsis-q",
        ),
        (
            "import_layout = 'cmsis-q15'; import_post_shfit = 1",
            "did you mean",
        ),
    ] {
        let text = one(&format!("import = 'q15.h'; {keys}"));
        let message = refusal(check_with(text.as_bytes(), &FILES));
        assert_eq!(message.matches("error:").count(), 1, "{message}");
        assert!(message.contains(words), "{message}");
    }
}

#[test]
fn a_binary_file_is_named() {
    for (bytes, words) in [
        (&b"RIFF\x24\0\0\0WAVEfmt \x10\0\0\0"[..], "WAV file"),
        (b"PK\x03\x04\x14\0", "save the table as CSV"),
        (b"MATLAB 5.0 MAT-file, Platform: GLNXA64\0", "MAT-file"),
        (b"\x93NUMPY\x01\0", "numpy.savetxt"),
        (b"%PDF-1.7", "PDF"),
        (
            b"\x7fELF\x02\x01\x01\0 and more of a program",
            "binary data",
        ),
    ] {
        let spec = check_with(one("import = 'f'").as_bytes(), &[("f", bytes)]);
        let message = refusal(spec);
        assert_eq!(message.matches("error:").count(), 1, "{message}");
        assert!(message.contains(words), "{message}");
    }
}
