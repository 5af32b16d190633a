//! REW's types, held to the properties that define them.

use std::f64::consts::{FRAC_1_SQRT_2, TAU};

use biquad_model::design::design;
use biquad_model::diagnostic::{Diagnostic, Span};
use biquad_model::filter::Preset;

use crate::import::{Options, parse};

const FS: f64 = 48000.0;

/// The magnitude at `hz`, or every message if there is any.
fn gain(text: &str, hz: f64) -> Result<f64, Vec<Diagnostic>> {
    let mut messages = Vec::new();
    let imported = parse(text, 0, FS, Options::default(), &mut messages);
    let imported = imported.filter(|_| messages.is_empty()).ok_or(messages)?;
    let preset = Preset {
        name: None,
        span: Span::default(),
        fs: FS,
        scale_db: imported.scale_db,
        preamp_db: 0.0,
        invert: false,
        sections: imported.sections,
    };
    let w = TAU * hz / FS;
    let size = |c: [f64; 3]| {
        libm::hypot(
            (c[0] + c[2]) * libm::cos(w) + c[1],
            (c[0] - c[2]) * libm::sin(w),
        )
    };
    Ok(design(&preset)?
        .iter()
        .map(|stage| size(stage.biquad.b) / size(stage.biquad.a))
        .product())
}

#[test]
fn each_type_has_its_defining_gain() {
    for (filter, hz, expected) in [
        ("LP1 Fc 900 Hz", 900.0, FRAC_1_SQRT_2),
        // At fs/4, a first-order filter with its corner at fs/6 sees tan 45° / tan 30° = √3.
        ("LP1 Fc 8000 Hz", 12000.0, 0.5),
        ("HP1 Fc 12000 Hz", 8000.0, 0.5),
        ("LP Q Fc 900 Hz Q 3", 900.0, 3.0),
        ("LP Q Fc 900 Hz Q 3", 0.0, 1.0),
        ("HP Q Fc 900 Hz Q 3", 24000.0, 1.0),
        ("LS Q Fc 900 Hz Gain 40 dB Q 0.6", 900.0, 10.0),
        ("LS Q Fc 900 Hz Gain 40 dB Q 0.6", 0.0, 100.0),
        ("HS Q Fc 900 Hz Gain 40 dB Q 0.6", 900.0, 10.0),
        ("HS Q Fc 900 Hz Gain 40 dB Q 0.6", 0.0, 1.0),
        ("LSQ Fc 900 Hz Gain -40 dB Q 2", 900.0, 0.1),
        ("HSQ Fc 900 Hz Gain -40 dB Q 2", 900.0, 0.1),
        ("Notch Fc 900 Hz", 900.0, 0.0),
        ("Notch Q Fc 900 Hz Q 4", 900.0, 0.0),
        ("All pass Fc 900 Hz Q 4", 850.0, 1.0),
        ("L-T Fc 60 Hz Q 0,9 Fp 20 Qp 0,5", 24000.0, 1.0),
    ] {
        for head in ["Filter 1:", "Filter  1", "Filter"] {
            let got = gain(&format!("{head} ON {filter}"), hz).unwrap();
            assert!((got - expected).abs() < 1e-9, "{filter}: {got}");
        }
    }
}

#[test]
fn a_linkwitz_transform_turns_one_high_pass_into_another() {
    let moved = "Filter: ON HPQ Fc 70 Hz Q 1.1\nFilter: ON L-T Fc 70 Hz Q 1.1 Fp 28 Hz Qp 0.6";
    for hz in [5.0, 28.0, 70.0, 3000.0] {
        let target = gain("Filter: ON HPQ Fc 28 Hz Q 0.6", hz).unwrap();
        assert!((gain(moved, hz).unwrap() / target - 1.0).abs() < 1e-8);
    }
}

#[test]
fn a_note_that_starts_like_a_filter_is_not_one() {
    let text =
        "Filter 1 on the left is new\nFilter 1 ON LP Q Fc 90 Hz Q 2\nFilter 2 OFF LP Fc 9 Hz";
    assert!((gain(text, 90.0).unwrap() - 2.0).abs() < 1e-9);
}

#[test]
fn a_faulty_or_doubtful_line_gets_one_message() {
    for (filter, words) in [
        ("LP1 Fc 90 Hz Q 2", "takes no Q"),
        ("HP1 Fc 30 kHz", "half the sample rate"),
        ("HP1 Fc 90 Hz Gain 3 dB", "no effect"),
        ("LS Q Fc 90 Hz Gain 3 dB", "no Q"),
        ("LS Q 0.7 Fc 90 Hz Gain 3 dB", "corner"),
        ("L-T Fc 50 Hz Q 1 Fp 20", "needs Fc, Q, Fp and Qp"),
        ("L-T Fc 50 Hz Q 1 Fp 24000 Qp 1", "half the sample rate"),
        ("PK Fc 50 Hz Gain 1 dB Q 1 Fp 20", "not understood"),
        ("PK Fc 50 Hz Gain 1 dB BW/60 4", "Behringer"),
        ("XY Fc 50 Hz", "unknown filter type"),
    ] {
        let messages = gain(&format!("Filter 1 ON {filter}"), 0.0).unwrap_err();
        assert!(
            matches!(&messages[..], [one] if one.message.contains(words)),
            "{messages:?}"
        );
    }
}
