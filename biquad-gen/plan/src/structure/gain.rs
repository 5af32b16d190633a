//! A gain at the end of a cascade, for presets that differ in nothing else. It has no state, so it
//! is safe to change.

use biquad_model::analysis::{floor_log2, largest, pow2};
use biquad_model::filter::Format;

use super::float::FloatWriter;
use super::{Rung, Rungs, SectionKernel, Site, fixed_format};
use crate::program::{Expr, Helper, Op, Program, Ty, range};

const ABOUT: &str = "The output is the input times the gain";

struct GainRung {
    coefficient_bits: u32,
}

pub fn ladder(site: &Site) -> Rungs {
    let is_gain =
        |row: &super::SiteRow| row.ideal.a[1..] == [0.0; 2] && row.ideal.b[1..] == [0.0; 2];
    let is_offered = site.must_be_safe() && site.is_last && !site.is_first && !site.input.linked;
    let widths: &[u32] = match site.format() {
        _ if !(is_offered && site.rows.iter().all(is_gain)) => &[],
        Format::Q15 => &[16, 32],
        _ => &[32],
    };
    let rung = |&coefficient_bits: &u32| Box::new(GainRung { coefficient_bits }) as _;
    widths.iter().map(rung).collect()
}

impl Rung for GainRung {
    fn name(&self, site: &Site) -> String {
        match site.format().is_fixed() {
            true => format!("gain, {}-bit coefficient", self.coefficient_bits),
            false => "gain".into(),
        }
    }

    fn realize(&self, site: &Site) -> Option<SectionKernel> {
        let gains = || site.rows.iter().map(|row| row.ideal.b[0]);
        if !site.format().is_fixed() {
            let rows: Vec<Vec<f64>> = gains().map(|gain| vec![gain]).collect();
            let mut writer = FloatWriter::new(site, site.sample(), &["gain"], &rows);
            let y0 = writer.coefficient("gain") * writer.input();
            return Some(writer.finish(y0, format!("{ABOUT}.")));
        }
        let most = pow2(self.coefficient_bits as i32 - 1) - 1.0;
        let frac = floor_log2(most / largest(gains().map(f64::abs)));
        let rows: Vec<Vec<f64>> = gains()
            .map(|gain| vec![(gain * pow2(frac)).round() + 0.0])
            .collect();
        let (multiply, dropped) = match (self.coefficient_bits, site.input.bits) {
            (16, 16) => (Helper::MulShort, 0),
            (16, _) => (Helper::MulUpper, 16),
            _ => (Helper::MulLong, 0),
        };
        let mut program = Program::default();
        let gain = program.keep("gain", Expr::new(Ty::I32, Op::Coefficient(0)));
        let x0 = program.bind("x0", site.given());
        let y0 = program.bind("y0", multiply.call([gain, x0]));
        let sample = site.rounded_sample(y0, frac + site.input.exponent - dropped);
        program.output(sample.cast(site.passed));
        let ranges = range::of_columns(&rows);
        let about = format!(
            "{ABOUT}, which is in {}.",
            fixed_format(self.coefficient_bits, frac)
        );
        let coefficients = super::coefficients(["gain".to_owned()], &ranges);
        (site.fits(&program, &ranges))
            .then(|| SectionKernel::new(coefficients, rows, program, about))
    }
}
