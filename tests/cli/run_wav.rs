//! `run` on WAV files, which hound writes and reads here.

use std::f64::consts::TAU;

use hound::{SampleFormat, WavReader, WavSpec, WavWriter};

use super::*;

const WIRE: &str = "fs = 8000\ntype = 'raw'\nb = [1, 0, 0]\na = [1, 0, 0]\n\
    [filter.a]\nformat = 'q15'\n[filter.b]\nformat = 'q31'\n[filter.c]\nformat = 'f32'\n[filter.d]\nformat = 'f64'\n";

impl Project {
    /// Samples are shares of full scale.
    fn write_wav(&self, channels: u16, bits: u16, sample_format: SampleFormat, samples: &[f64]) {
        let spec = WavSpec {
            channels,
            sample_rate: 8000,
            bits_per_sample: bits,
            sample_format,
        };
        let mut writer = WavWriter::create(self.path("in.wav"), spec).unwrap();
        for x in samples {
            match sample_format {
                SampleFormat::Int => {
                    writer.write_sample((x * 2_f64.powi(i32::from(bits) - 1)) as i32)
                }
                SampleFormat::Float => writer.write_sample(*x as f32),
            }
            .unwrap();
        }
        writer.finalize().unwrap();
    }

    fn read_wav<S: hound::Sample>(&self) -> Vec<S> {
        let reader = WavReader::open(self.path("out.wav")).unwrap();
        assert_eq!(reader.spec().sample_rate, 8000);
        reader.into_samples().map(Result::unwrap).collect()
    }

    fn bytes(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }
}

fn sine(hz: f64, level: f64) -> impl Iterator<Item = f64> {
    (0..20_000).map(move |n| level * (TAU * hz * f64::from(n) / 8000.0).sin())
}

fn peak(samples: impl Iterator<Item = i16>) -> u16 {
    samples.skip(10_000).map(i16::unsigned_abs).max().unwrap()
}

#[test]
fn every_sample_format_reaches_every_filter_format() {
    let project = Project::new(WIRE);
    let samples = [0.5, -0.25, -1.0, 0.0, 0.125, 0.75];
    let ints = [8, 16, 24, 32].map(|bits| (bits, SampleFormat::Int));
    for (bits, kind) in ints.into_iter().chain([(32, SampleFormat::Float)]) {
        project.write_wav(3, bits, kind, &samples);
        project.run("run filters.toml a in.wav out.wav").succeeds();
        assert_eq!(
            project.read_wav::<i16>(),
            samples.map(|x| (x * 32768.0) as i16)
        );
        project.run("run filters.toml b in.wav out.wav").succeeds();
        assert_eq!(
            project.read_wav::<i32>(),
            samples.map(|x| (x * 2147483648.0) as i32)
        );
        project.run("run filters.toml c in.wav out.wav").succeeds();
        assert_eq!(project.read_wav::<f32>(), samples.map(|x| x as f32));
        project.run("run filters.toml d in.wav out.wav").succeeds();
        assert!(
            project
                .bytes("out.wav")
                .ends_with(&samples.map(f64::to_le_bytes).concat())
        );
        let back = project.run("run filters.toml d out.wav -").succeeds();
        assert_eq!(back.stdout, "0.5,-0.25,-1.0\n0.0,0.125,0.75\n");
    }
}

#[test]
fn the_output_is_that_of_the_generated_c() {
    let project = Project::new(&format!("{SPEC}harmonics = [0.05, 1, 3]\n"));
    let mut random = fastrand::Rng::with_seed(1);
    let noise: Vec<f64> = (0..40_000).map(|_| 2.0 * random.f64() - 1.0).collect();
    project.write_wav(2, 16, SampleFormat::Int, &noise);
    project
        .run("run filters.toml hum in.wav out.csv")
        .succeeds();
    project.run("filters.toml -o filters.h").succeeds();
    project.write(
        "main.c",
        r#"#include <stdio.h>
        #include "filters.h"
        int main(void) {
            static hum_state left, right;
            int16_t x[2];
            FILE *in = fopen("in.wav", "rb");
            fseek(in, 44, SEEK_SET);
            while (fread(x, sizeof x, 1, in))
                printf("%d,%d\n", hum_process(&left, x[0]), hum_process(&right, x[1]));
        }"#,
    );
    outcome(project.command("cc").args(["main.c", "-o", "main"])).succeeds();
    let expected = outcome(&mut project.command(project.path("main"))).succeeds();
    assert!(expected.stdout.replace('\r', "") == project.read("out.csv"));
}

#[test]
fn presets_and_tuning_move_the_notch() {
    let project = Project::new(
        "fs = 8000\nformat = 'q15'\ntype = 'notch'\nq = 4\n\
         [filter.mains]\npresets = { eu = { f0 = 50 }, us = { f0 = 60 } }\n\
         [filter.motor]\nf0 = 200\ntune = { f0 = [40, 400] }\n",
    );
    project.write_wav(
        1,
        16,
        SampleFormat::Int,
        &sine(60.0, 0.5).collect::<Vec<_>>(),
    );
    let left = |arguments: &str| {
        project
            .run(&format!("run filters.toml {arguments} in.wav out.wav"))
            .succeeds();
        peak(project.read_wav().into_iter())
    };
    assert!(left("mains") > 10_000 && left("motor") > 10_000);
    assert!(left("mains --preset us") < 20 && left("motor --f0 60") < 60);
    for (arguments, words) in [
        ("mains --preset uk", "choose from eu, us"),
        ("mains --f0 60", "cannot be retuned"),
        ("motor --f0 500", "40 to 400 Hz"),
        ("motor --f0 nan", "40 to 400 Hz"),
        ("pump", "choose from mains, motor"),
    ] {
        project
            .run(&format!("run filters.toml {arguments} in.wav out.wav"))
            .fails(1, words);
    }
}

#[test]
fn clipping_is_counted() {
    let project = Project::new(&format!("scale_db = 12\n{WIRE}"));
    project.write_wav(1, 32, SampleFormat::Float, &[0.125, 0.5, -0.5, 2.0]);
    let stderr = project
        .run("run filters.toml a in.wav out.wav")
        .succeeds()
        .stderr;
    for words in [
        "1 input sample beyond",
        "3 output samples clipped",
        "peaks at 12.0 dBFS",
    ] {
        assert!(stderr.contains(words), "{stderr}");
    }
    assert_eq!(project.read_wav::<i16>()[1..], [32767, -32768, 32767]);
}

#[test]
fn the_summary_names_the_bits_that_the_input_was_rounded_to() {
    let project = Project::new(&format!("{SPEC}sample_bits = 12"));
    project.write_wav(1, 16, SampleFormat::Int, &[0.0011]);
    let stderr = project
        .run("run filters.toml hum in.wav -")
        .succeeds()
        .stderr;
    assert!(stderr.contains("rounded to int12"), "{stderr}");
}

#[test]
fn odd_chunks_and_unknown_lengths_are_read() {
    let project = Project::new(WIRE);
    project.write_wav(1, 16, SampleFormat::Int, &[0.5, -0.5]);
    let whole = project.bytes("in.wav");
    let padded = [
        &whole[..36],
        b"LIST\x03\0\0\0abc\0",
        &whole[36..],
        b"id3 \0\0\0\0",
    ]
    .concat();
    let piped = [&whole[..40], &[0xff; 4], &whole[44..]].concat();
    for bytes in [padded, piped] {
        fs::write(project.path("in.wav"), bytes).unwrap();
        assert_eq!(
            project.run("run filters.toml a in.wav -").succeeds().stdout,
            "16384\n-16384\n"
        );
    }
}

#[test]
fn a_failure_leaves_the_old_output_whole() {
    let project = Project::new(SPEC);
    project.write("out.wav", "old");
    let refuses = |words: &str| {
        project
            .run("run filters.toml hum in.wav out.wav")
            .fails(1, words);
        assert_eq!(project.read("out.wav"), "old");
        assert_eq!(project.listing(), ["filters.toml", "in.wav", "out.wav"]);
    };
    project.write_wav(1, 32, SampleFormat::Float, &[0.0, f64::NAN]);
    refuses("frame 2 holds NaN");
    project.write_wav(
        1,
        16,
        SampleFormat::Int,
        &sine(100.0, 0.5).collect::<Vec<_>>(),
    );
    project
        .run("run filters.toml hum in.wav ./in.wav")
        .fails(1, "one of the inputs");
    project
        .run("run filters.toml hum in.wav out.mp3")
        .fails(1, "must end in .wav");
    let whole = project.bytes("in.wav");
    let patched =
        |at: usize, patch: &[u8]| [&whole[..at], patch, &whole[at + patch.len()..]].concat();
    for (bytes, words) in [
        (whole[..38_044].to_vec(), "19000 of its 20000 frames"),
        (whole[..30].to_vec(), "cut short before"),
        (b"ID3 and then some MP3".to_vec(), "not a WAV file"),
        (patched(20, &[0x55]), "compressed"),
        (patched(22, &[0]), "0 channels"),
        (patched(24, &[0x44, 0xac]), "sampled at 44100 Hz"),
        (patched(32, &[0]), "header is damaged"),
        (patched(40, b"\0\0\0\0LIST"), "no samples"),
    ] {
        fs::write(project.path("in.wav"), bytes).unwrap();
        refuses(words);
    }
}

#[test]
fn no_damage_to_a_header_causes_a_panic() {
    let project = Project::new(WIRE);
    project.write_wav(3, 24, SampleFormat::Int, &[0.5; 12]);
    let whole = project.bytes("in.wav");
    for (at, value) in (12..68).flat_map(|at| [(at, 0), (at, 0xff)]) {
        let mut bytes = whole.clone();
        bytes[at] = value;
        fs::write(project.path("in.wav"), bytes).unwrap();
        let outcome = project.run("run filters.toml c in.wav -");
        assert!(matches!(outcome.status, Some(0 | 1)), "{}", outcome.stderr);
    }
}

/// Runs one channel with the plain header that SoX and arecord write, which claims `length` bytes.
fn run_claiming(length: u32, bits: u32, bytes: u32, data: &[u8]) -> Outcome {
    let format = [16, 0x1_0001, 8000, 8000 * bytes, bytes | bits << 16].map(u32::to_le_bytes);
    let (whole, length) = ((length + 36).to_le_bytes(), length.to_le_bytes());
    let file = [
        b"RIFF",
        &whole[..],
        b"WAVEfmt ",
        &format.concat(),
        b"data",
        &length,
        data,
    ];
    let project = Project::new(WIRE);
    fs::write(project.path("in.wav"), file.concat()).unwrap();
    project.run("run filters.toml d in.wav - -q")
}

#[test]
fn a_pad_byte_is_not_a_sample() {
    // The second count puts the pad at the very end of a block.
    for count in [101, 16383, 16385] {
        for (bytes, half) in [(1, &[0xc0][..]), (3, &[0, 0, 0x40])] {
            let data = [half.repeat(count), vec![0]].concat();
            let outcome = run_claiming(0x7fff_efff, 8 * bytes, bytes, &data).succeeds();
            assert_eq!(outcome.stdout, "0.5\n".repeat(count));
            assert_eq!(outcome.stderr.contains("padding"), bytes == 1);
        }
    }
    assert_eq!(run_claiming(2, 8, 1, &[0xc0, 0]).stdout, "0.5\n-1.0\n");
    assert_eq!(run_claiming(0x7fff_f000, 8, 1, &[0]).stdout, "-1.0\n");
}

#[test]
fn arecord_files_are_read() {
    let words = [0x40_0000, 0xffc0_0000, 0xc0_0000, 1]
        .map(u32::to_le_bytes)
        .concat();
    for length in [16, 0x8000_0000, 0] {
        let outcome = run_claiming(length, 24, 4, &words).succeeds();
        let samples: Vec<f64> = outcome.stdout.lines().map(|x| x.parse().unwrap()).collect();
        assert_eq!(samples, [0.5, -0.5, -0.5, 1.0 / 8388608.0]);
        assert_eq!(outcome.stderr.is_empty(), length != 0);
    }
    run_claiming(4, 24, 4, &[0, 0, 0, 0x40]).fails(1, "more than 24 bits");
    run_claiming(4, 24, 4, &[0, 1, 0, 0]).fails(0, "48 dB too loud");
}
