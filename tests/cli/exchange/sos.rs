use super::rows;
use crate::Project;

const ELLIPTIC: &str = "type = 'lowpass'; family = 'elliptic'; order = 7; f0 = 1000; \
                        ripple_db = 1; stop_db = 80; scale_db = -3";

fn importing(bytes: impl AsRef<[u8]>) -> Project {
    let project = Project::of("import = 'design.txt'");
    std::fs::write(project.path("design.txt"), bytes).unwrap();
    project
}

#[test]
fn exported_sections_import_unchanged() {
    let csv = Project::of(ELLIPTIC).emit("sos").clean();
    assert_eq!(rows(&csv).len(), 4);
    assert_eq!(importing(&csv).emit("sos").clean(), csv);
    let minidsp = importing(&csv).emit("table --layout minidsp").clean();
    assert_eq!(importing(minidsp).emit("sos").clean(), csv);
}

#[test]
fn several_filters_are_never_taken_for_one() {
    let presets = "type = 'notch'; q = 9; presets = { eu = { f0 = 50 }, us = { f0 = 60 } }";
    let csv = Project::of(presets).emit("sos").warns("one cascade");
    assert!(
        csv.contains("# filter f_us: fs = 48000 Hz (rows 1:2)"),
        "{csv}"
    );
    importing(csv).emit("sos").refuses("design.txt:4");
}

#[test]
fn another_sample_rate_is_noticed() {
    let csv = Project::of("fs = 8000; type = 'lowpass'; f0 = 900")
        .emit("sos")
        .clean();
    importing(csv)
        .emit("sos")
        .warns("designed for fs = 8000 Hz");
}

#[test]
fn an_equaliser_in_any_encoding_is_the_filter_it_describes() {
    let keys = "type = 'peaking'; f0 = 82.5; gain_db = 3.5; q = 1.25; scale_db = -3.5";
    let expected = Project::of(keys).emit("sos").clean();
    let text = "Caf\u{e9}\r\nPreamp: -3,5 dB\r\nFilter 1: ON PK Fc 82,5 Hz Gain 3,5 dB Q 1,25\r\n";
    let marked = format!("\u{feff}{text}");
    for bytes in [
        marked.as_bytes().to_vec(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        text.chars().map(|c| c as u8).collect(),
    ] {
        assert_eq!(importing(bytes).emit("sos").clean(), expected);
    }
}

#[test]
fn five_printed_digits_are_named_as_the_cause_of_instability() {
    let run = importing("1,-2,1,1,-1.9999,0.99989").emit("sos");
    run.refuses("too few printed digits");
}

#[test]
#[ignore = "needs numpy and scipy, in $PYTHON or python3"]
fn numpy_and_scipy_take_the_file_as_it_is() {
    let project = Project::of(ELLIPTIC);
    project.emit("sos -o f.csv").clean();
    let script = "
import numpy
from scipy import signal
x = signal.unit_impulse(4000)
ours = signal.sosfilt(numpy.loadtxt('f.csv', delimiter=','), x)
theirs = signal.sosfilt(signal.ellip(7, 1, 80, 1000, fs=48000, output='sos'), x)
print(abs(ours - 10 ** (-3 / 20) * theirs).max())";
    project.write("check.py", script);
    let python = std::env::var("PYTHON").unwrap_or("python3".into());
    assert!(rows(&project.call(&python, "check.py"))[0][0] < 1e-10);
}
