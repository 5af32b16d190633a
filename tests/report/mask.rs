//! Whether a filter as built meets its mask.

use crate::{assert_near, emit, feature, filter_with, number, preset};

const MASK: &str = "type = 'lowpass', f_pass = 1000, f_stop = 2000, ripple_db = 1, stop_db = 40";

#[test]
fn margins_are_scipys_and_leave_out_the_rest_of_the_filter() {
    let bell = "{ type = 'peaking', f0 = 500, q = 1, gain_db = 6 }";
    for format in ["q15", "q31", "f32"] {
        let keys = format!("fs = 48000\nformat = '{format}'\nscale_db = -7\n");
        let mask = &preset(&format!("{keys}sections = [{bell}, {{ {MASK} }}]"))["masks"][0];
        assert_eq!(mask["spec_section"], 1);
        assert_eq!(mask["is_met"], true, "{mask}");
        assert_near(&mask["pass"]["margin_db"]["ideal"], 0.0, 1e-8);
        // sosfreqz at 2 kHz of butter(*buttord(1000, 2000, 1, 40, fs=48000), fs=48000)
        assert_near(&mask["stop"]["margin_db"]["ideal"], 2.595941, 1e-5);
        assert_near(&mask["stop"]["margin_db"]["built"], 2.595941, 0.05);
        assert_near(&mask["stop"]["worst_hz"], 2000.0, 1e-3);
    }
}

#[test]
fn an_elliptic_design_touches_every_band_and_meets_its_mask() {
    for edges in [
        "type = 'highpass'\nf_pass = 300\nf_stop = 200",
        "type = 'bandpass'\nf_pass = [300, 3400]\nf_stop = [200, 4000]",
        "type = 'bandstop'\nf_pass = [800, 1300]\nf_stop = [950, 1050]",
    ] {
        let keys = "fs = 16000\nformat = 'q31'\nfamily = 'ellip'\nripple_db = 0.5\nstop_db = 50\n";
        let mask = &preset(&format!("{keys}{edges}"))["masks"][0];
        assert_eq!(mask["is_met"], true, "{mask}");
        for side in ["pass", "stop"] {
            assert_near(&mask[side]["margin_db"]["ideal"], 0.0, 1e-6);
        }
    }
}

#[test]
fn coarse_coefficients_miss_the_mask_in_every_report() {
    let keys = MASK.replace(", ", "\n") + "\nfs = 48000\nformat = 'q15'\n";
    let coarse = format!("{keys}precision = 'plain'\nfrac_bits = 10\n");
    let mask = &preset(&coarse)["masks"][0];
    assert_eq!(mask["is_met"], false);
    assert!(number(&mask["stop"]["margin_db"]["built"]) < -0.1);
    let text = |keys: &str, kind, extension| emit(&format!("[filter.f]\n{keys}"), kind, extension);
    assert!(text(&keys, "report", "md").contains("Mask: **met**"));
    let report = text(&coarse, "report", "md");
    assert!(report.contains("Mask: **not met**") && report.contains("Misses its limits"));
    let page = text(&coarse, "html", "html");
    assert!(page.contains("not met") && page.contains("<b>Pass band</b>"));
    assert!(!page.contains("NaN"));
}

#[test]
fn a_missed_depth_is_a_missed_limit() {
    let keys = "fs = 1000\nformat = 'q15'\ntype = 'notch'\nf0 = 50\nq = 5\ndepth_db = 80\n\
                response_error_db = -30\nnoise_dbfs = -40\n";
    let met = preset(keys);
    assert_eq!(met["keeps_limits"], true);
    assert_eq!(met["shortfalls"], serde_json::json!([]));
    for (more, kinds) in [("precision = 'plain'", "json"), ("", "cmsis,json")] {
        let report = filter_with(&format!("{keys}{more}"), kinds);
        assert_eq!(report["keeps_limits"], false);
        let shortfall = &report["presets"][0]["shortfalls"][0];
        assert_eq!(shortfall["key"], "depth_db");
        assert_near(&shortfall["value"], 80.0, 0.0);
        assert_near(&shortfall["hz"], 50.0, 0.0);
        let depth = &feature(&report["presets"][0], "depth_db")["built"];
        assert_near(&shortfall["gain_db"], -number(depth), 1e-6);
    }
    let text = emit(
        &format!("[filter.f]\n{keys}precision = 'plain'"),
        "report",
        "md",
    );
    assert!(text.contains("section 1 has a depth of only"), "{text}");
}
