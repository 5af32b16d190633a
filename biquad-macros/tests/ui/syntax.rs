use biquad_macros::{biquad, include_filters};

include_filters!(filters.toml);

fn main() {
    biquad!(notch, f0 = 1000, fs = 44100, q = 0,707);
    biquad!(lowpass, f0 = 44100 / 4, fs = 44100);
    biquad!(lowpass, f0 = 100 fs = 44100);
    biquad!(lowpass, f0: 100, fs = 44100);
}
