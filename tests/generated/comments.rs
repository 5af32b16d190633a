//! What the comments in generated code tell a reviewer is true, and is there.

use std::collections::BTreeMap;

use biquad_model::design::Biquad;
use biquad_plan::structure::SectionKernel;

use crate::support::suite::{CORPUS, Suite};

const SAMPLES: usize = 2000;

/// Each coefficient's value, read from the table as the comment says to.
fn values(kernel: &SectionKernel, row: &[f64]) -> BTreeMap<String, f64> {
    let mut values = BTreeMap::new();
    for (coefficient, stored) in kernel.coefficients.iter().zip(row) {
        let name = &*coefficient.name;
        let format = kernel.about.split_once(&format!(" {name} in "));
        let unit = format.map_or(1.0, |(_, rest)| {
            let format = rest.split([',', ';']).next().unwrap();
            2f64.powi(match format.strip_prefix("units of 2^") {
                Some(exponent) => exponent.parse().unwrap(),
                None => -format.split_once('.').unwrap().1.parse::<i32>().unwrap(),
            })
        });
        let factor = match name {
            _ if !kernel.about.contains("holds twice") => 1.0,
            "c1" | "c2" | "c3" => 0.5,
            "m_band" | "m_low" => 2.0,
            _ => 1.0,
        };
        values.insert(name.to_owned(), stored * unit * factor);
    }
    values
}

/// The response of a recurrence to a unit impulse.
fn impulse_response(recurrence: &[String], mut values: BTreeMap<String, f64>) -> Vec<f64> {
    values.extend(["s1", "s2", "x1", "x2", "w1", "d1"].map(|name| (name.to_owned(), 0.0)));
    let mut sample = |x0: f64| {
        values.insert("x0".to_owned(), x0);
        for line in recurrence {
            let (name, sum) = line.split_once(" = ").unwrap();
            let factor = |text: &str| text.parse().unwrap_or_else(|_| values[text]);
            let product = |term: &str| term.split_whitespace().map(factor).product::<f64>();
            let sum = sum.replace('-', "+ -1 ");
            let terms = sum.split('+').filter(|term| !term.is_empty());
            let value = terms.map(product).sum();
            values.insert(name.to_owned(), value);
        }
        for (old, new) in [("x2", "x1"), ("x1", "x0"), ("w1", "w0"), ("d1", "d0")] {
            values.insert(old.to_owned(), values.get(new).copied().unwrap_or(0.0));
        }
        values["y0"]
    };
    (0..SAMPLES).map(|n| sample(f64::from(n == 0))).collect()
}

fn ideal_response(Biquad { b, a }: Biquad) -> Vec<f64> {
    let mut y = vec![0.0; 2];
    for n in 0..SAMPLES {
        y.push(b.get(n).unwrap_or(&0.0) - a[1] * y[n + 1] - a[2] * y[n]);
    }
    y.split_off(2)
}

#[test]
fn each_printed_recurrence_is_its_section_but_for_a_power_of_two() {
    let (mut checked, mut mirrored) = (0, 0);
    for built in CORPUS
        .filters
        .iter()
        .filter(|built| built.spec.outputs.is_empty())
    {
        let preset = &built.plan.presets[0];
        for run in built
            .plan
            .runs
            .iter()
            .filter(|run| !run.kernel.recurrence.is_empty())
        {
            let (kernel, at) = (&run.kernel, run.sections.start);
            let values = values(kernel, &preset.sections[at].coefficients);
            let printed = impulse_response(&kernel.recurrence, values);
            let ideal = ideal_response(preset.ideal[at].biquad);
            let size = |response: &[f64]| response.iter().map(|y| y * y).sum::<f64>().sqrt();
            let scale = (size(&printed) / size(&ideal)).log2().round().exp2();
            let error: Vec<f64> = printed
                .iter()
                .zip(&ideal)
                .map(|(p, i)| p / scale - i)
                .collect();
            let name = &built.spec.name.snake;
            assert!(
                size(&error) < 0.01 * size(&ideal),
                "{name}: {:?}",
                kernel.recurrence
            );
            checked += 1;
            mirrored += usize::from(
                kernel
                    .recurrence
                    .iter()
                    .any(|line| line.contains("= -s") || line.contains("- d1")),
            );
        }
    }
    assert!(checked >= 70 && mirrored >= 4, "{checked}, {mirrored}");
}

#[test]
fn a_comment_speaks_only_of_what_its_filter_has() {
    for filter in &CORPUS.filters {
        let suite = Suite {
            filters: vec![filter.clone()],
        };
        let (header, module, spec) = (suite.header(), suite.module(), &filter.spec);
        let name = &spec.name.snake;
        for text in [&header, &module] {
            assert_eq!(
                text.contains("b0 to a2"),
                text.contains(": b0, b1"),
                "{name}"
            );
            assert_eq!(
                text.contains("A NaN in the state"),
                !spec.format.is_fixed(),
                "{name}"
            );
            // The helpers of a header come before this line.
            let text = text.rsplit("/* ---- `").next().unwrap();
            assert!(!text.contains("Q-") && !text.contains(", 0, x)"), "{name}");
            assert!(
                !text.contains("* 65536") && !text.contains("* 2147483648"),
                "{name}"
            );
        }
        let changes = spec.has_presets() || spec.is_tuned();
        assert_eq!(
            header.contains("with that interrupt masked"),
            changes,
            "{name}"
        );
        for (call, note) in [
            ("::apart(", "`apart` runs"),
            ("op::now(", "`op::now` returns"),
        ] {
            assert_eq!(module.contains(call), module.contains(note), "{name}");
        }
    }
}
