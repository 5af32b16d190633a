//! Three knobs that glide. Uses only `core`, so it can go into firmware as it is.

biquad_macros::biquads! {
    // `scale_db` leaves room for the boosts. By the report, -12.1 would just do for a sine.
    pub type Tone = biquad!(
        fs = 48000,
        format = "q15",
        scale_db = -13,
        glide_ms = 20,
        sections = [
            { name = "bass", type = "lowshelf", f0 = 100, tune = { gain_db = [-12, 12] } },
            { name = "middle", type = "peaking", f0 = 1000, q = 0.7, tune = { gain_db = [-12, 12] } },
            { name = "treble", type = "highshelf", f0 = 6000, tune = { gain_db = [-12, 12] } },
        ]
    );
}
