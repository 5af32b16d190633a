use std::path::Path;
use std::process::Command;

use biquad_spec::{InputFile, Spec};

use super::*;

const SPEC: &str = r#"
fs = 48000
[filter.easy]
format = "q15"
type = "lowpass"
f0 = 9000
[filter.loud]
format = "q15"
scale_db = 9
sections = [{ type = "highpass", order = 3, f0 = 3000 }, { type = "notch", f0 = 9000, q = 2 }]
[filter.voice]
format = "q31"
type = "bandpass"
order = 2
f_low = 1000
f_high = 6000
[filter.hum]
format = "q31"
type = "notch"
q = 5
presets = { eu = { f0 = 50 }, us = { f0 = 60 } }
[filter.direct]
type = "highpass"
order = 4
f0 = 900
[filter.transposed]
precision = "plain"
structure = "df2t"
type = "peaking"
f0 = 2000
q = 2
gain_db = 6
[filter.exact]
format = "f64"
type = "lowpass"
order = 5
f0 = 100
"#;

fn filters(text: &str) -> Vec<Filter> {
    let (name, bytes) = ("filters.toml".to_owned(), text.into());
    let spec = Spec::from_toml(InputFile { name, bytes }, &mut |_| Err(String::new()));
    assert_eq!(spec.diagnostics, []);
    spec.filters
}

fn export(text: &str) -> (String, Vec<Diagnostic>) {
    let spec_name = "filters.toml".to_owned();
    let mut diagnostics = Vec::new();
    let header = cmsis(&filters(text), &Origin { spec_name }, &mut diagnostics);
    (header, diagnostics)
}

#[test]
fn q31_gets_wide_state_only_where_the_noise_needs_it() {
    let filters = filters(SPEC);
    let function = |index: usize| figures(&filters[index]).remove(0).unwrap().1.function;
    assert_eq!(function(2), "arm_biquad_cascade_df1_q31");
    assert_eq!(function(3), "arm_biquad_cas_df1_32x64_q31");
}

#[test]
fn the_noise_of_a_pure_gain_is_that_of_flooring() {
    let gain = "[filter.g]\nfs = 1\nformat = 'q15'\ntype = 'raw'\nb = [0.3, 0, 0]\na = [1, 0, 0]";
    let noise = figures(&filters(gain)[0]).remove(0).unwrap().1.noise_dbfs;
    // Flooring noise errs by 1/√3 LSB rms, and a constant by less than 1 LSB.
    assert!((-95.2..-90.3).contains(&noise), "{noise}");
}

#[test]
fn what_the_library_cannot_do_is_reported() {
    for (keys, is_error, cause) in [
        ("f0 = 300", false, "misses its limits"),
        ("f0 = 20", true, "when rounded to Q2.14"),
        ("f0 = 9000\nscale_db = 110", true, "do not fit"),
    ] {
        let spec = format!("[filter.f]\nfs = 48000\nformat = 'q15'\ntype = 'lowpass'\n{keys}");
        let (_, diagnostics) = export(&spec);
        assert!(diagnostics[0].message.contains(cause), "{diagnostics:?}");
        assert_eq!(diagnostics[0].is_error(), is_error);
    }
}

fn succeed(command: &mut Command) {
    let output = command.output().unwrap();
    let errors = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{command:?}\n{errors}");
}

/// Quiet noise, then full-scale noise that saturates or wraps.
fn input(format: Format) -> Vec<f64> {
    let mut random = fastrand::Rng::with_seed(1);
    let sample = |index| {
        let level = if index < 3000 { 0.1 } else { 1.0 } * format.full_scale();
        let value = level * (2.0 * random.f64() - 1.0);
        if format.is_fixed() {
            value.floor()
        } else {
            value
        }
    };
    (0..4000).map(sample).collect()
}

#[test]
#[ignore = "needs python3 and the package registries for scripts/fetch-cmsis, and arm-none-eabi-gcc"]
fn the_real_library_runs_the_header_and_agrees_with_the_model() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    succeed(&mut Command::new(root.join("scripts/fetch-cmsis")));
    let peers = root.join("target/peers");
    let folder = tempfile::tempdir().unwrap();
    let mut program = "#include \"filters.h\"\nint main(void) {\n".to_owned();
    for (status, cascade) in (1..).zip(cascades(&filters(SPEC), &mut Vec::new())) {
        let (table, _) = choose(&cascade).unwrap();
        let input = input(cascade.filter.format);
        let list = |values: &[f64]| format!("{values:?}").replace(['[', ']'], "");
        let (name, sample) = (cascade.name(), table.kernel.names().sample);
        let (expected, input) = (list(&table.run(&input)), list(&input));
        program += &format!(
            "{{ static {sample} x[] = {{{input}}}, y[] = {{{expected}}};
            {name}_cmsis f;
            {name}_cmsis_init(&f);
            {name}_cmsis_process(&f, x, x, 7);
            {name}_cmsis_process(&f, x + 7, x + 7, 3993);
            for (int i = 0; i < 4000; i++) if (x[i] != y[i]) return {status}; }}\n"
        );
    }
    std::fs::write(folder.path().join("main.c"), program + "}\n").unwrap();
    std::fs::write(folder.path().join("filters.h"), export(SPEC).0).unwrap();
    let compiler = |name: &str, flags: &str| {
        let mut command = Command::new(name);
        command.current_dir(folder.path()).args(flags.split(' '));
        for include in [
            "cmsis-dsp/Include",
            "cmsis-dsp/PrivateInclude",
            "cmsis-core",
        ] {
            command.arg("-isystem").arg(peers.join(include));
        }
        command
    };

    let library = std::fs::read_dir(peers.join("cmsis-dsp/Source/FilteringFunctions")).unwrap();
    let sources = library.map(|entry| entry.unwrap().path());
    let sources = sources.filter(|path| path.to_string_lossy().contains("arm_biquad_cascade_df"));
    // The define is CMSIS-DSP's switch for building without CMSIS-Core.
    let host = "-O1 -fwrapv -ffp-contract=off -D__GNUC_PYTHON__ -o main main.c";
    succeed(compiler("cc", host).args(sources));
    let status = Command::new(folder.path().join("main")).status().unwrap();
    assert_eq!(
        status.code(),
        Some(0),
        "the status counts the filter that differs"
    );

    for core in ["cortex-m4", "cortex-m55"] {
        let flags = format!("-mcpu={core} -mfloat-abi=hard -Wall -Wextra -Werror -c main.c");
        succeed(&mut compiler("arm-none-eabi-gcc", &flags));
    }
}
