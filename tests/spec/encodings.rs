use crate::{accepted, check_with, filters, meaning, one, refusal};

/// The ways in which editors save `text`, which must fit in Latin-1.
fn saved(text: &str) -> Vec<Vec<u8>> {
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let mut forms = Vec::new();
    for text in ["\n", "\r\n", "\r"].map(|end| text.replace('\n', end)) {
        forms.push(text.chars().map(|c| u8::try_from(c).unwrap()).collect());
        for text in [format!("\u{feff}{text}"), text] {
            forms.extend([
                utf16(&text, u16::to_le_bytes),
                utf16(&text, u16::to_be_bytes),
            ]);
            forms.push(text.into_bytes());
        }
    }
    forms
}

#[test]
fn every_encoding_of_a_spec_means_the_same() {
    let text = format!(
        "# Réglé à 20 °C\n{}",
        one("type = 'notch'; f0 = 50; q = 30")
    );
    for bytes in saved(&text) {
        let spec = check_with(&bytes, &[]);
        assert_eq!(spec.sources[0].text, text);
        assert_eq!(meaning(&accepted(spec)), meaning(&filters(&text)));
    }
}

#[test]
fn imports_are_decoded_too() {
    let written = filters(&one("type = 'peaking'; f0 = 100; gain_db = 3; q = 2"));
    for bytes in saved("# Büro\nFilter 1: ON PK Fc 100 Hz Gain 3 dB Q 2\n") {
        let spec = check_with(one("import = 'eq'").as_bytes(), &[("eq", &bytes)]);
        assert_eq!(meaning(&accepted(spec)), meaning(&written));
    }
}

#[test]
fn windows_1252_has_its_own_punctuation() {
    assert_eq!(
        check_with(b"# \x80 \x96 \x9f", &[]).sources[0].text,
        "# € – Ÿ"
    );
}

#[test]
fn what_is_not_text_is_named() {
    for (bytes, words) in [
        (&b"PK\x03\x04\x00\x00 a spreadsheet, say"[..], "binary data"),
        (b"\xff\xfe\x00\x00a\x00\x00\x00", "UTF-32"),
        (b"\xff\xfea\x00b", "damaged UTF-16"),
    ] {
        assert!(refusal(check_with(bytes, &[])).contains(words));
    }
}
