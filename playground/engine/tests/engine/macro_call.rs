use serde_json::json;

use crate::{ask, built, recipes};

fn call(spec: &str) -> String {
    let output = ask(&mut built(spec), json!({ "output": { "tab": "macro" } }));
    output["files"][0][1].as_str().unwrap().to_owned()
}

/// Compiles the call, and keeps its text.
macro_rules! compiled {
    ($($call:tt)*) => {
        $($call)*
        const TEXT: &str = stringify!($($call)*);
    };
}

compiled! {
    biquad_macros::biquads! {
        pub type MainsHum = biquad!(
            fs = "48 kHz",
            noise_dbfs = -85,
            format = q15,
            core = "cortex-m4",
            type = notch,
            q = 2.5,
            self_test = true,
            presets = { "new york" = { f0 = 60 }, eu = { f0 = 50 } },
        );
        pub type Tone = biquad!(
            fs = "48 kHz",
            glide_ms = 0,
            sections = [
                { name = bass, type = lowshelf, f0 = 100, tune = { gain_db = [-12, 12] } },
                { type = raw, b = [1e-7, 1], a = [1, -0.5] },
            ],
        );
    }
}

#[test]
fn the_call_compiles_and_has_each_default_that_its_filter_uses() {
    let call = call(
        "version = 1\nfs = '48 kHz'\nnoise_dbfs = -85 # not for floats\n\
         [filter.mains-hum]\nformat = 'q15'\ncore = 'cortex-m4'\ntype = 'notch'\nq = 2.5\nself_test = true\n\
         [filter.mains-hum.presets]\n'new york'.f0 = 60\neu.f0 = 0x32\n\
         [filter.tone]\nglide_ms = 0\n[[filter.tone.sections]]\nname = 'bass'\ntype = 'lowshelf'\nf0 = 100\ntune.gain_db = [\n-12, # cut\n+12]\n\
         [[filter.tone.sections]]\ntype = 'raw'\nb = [1e-7, 1]\na = [1, -0.5]",
    );
    let tokens = |text: &str| text.split_whitespace().collect::<String>();
    assert_eq!(tokens(&call), tokens(TEXT), "{call}");
    assert!(MainsHum::self_test());
    assert!(Tone::new().process(1.0) < 1e-6);
}

#[test]
fn each_recipe_can_be_written_out() {
    for spec in recipes() {
        assert!(call(spec).starts_with("biquad_macros::biquads!"), "{spec}");
    }
}

/// A default reaches into `sections`, which a filter's own key does not.
#[test]
fn a_spec_that_cannot_be_written_out_is_included() {
    let call = call("q = 3\n[filter.f]\nfs = 8000\nsections = [{ type = 'lowpass', f0 = 100 }]");
    assert_eq!(call, "biquad_macros::include_filters!(\"filters.toml\");\n");
}
