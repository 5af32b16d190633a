//! CMSIS-DSP's scalar biquad kernels: their names, and their arithmetic to the bit.

use std::ops::{Add, Mul};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CmsisKernel {
    Q15,
    Q31,
    /// 64-bit feedback state.
    WideQ31,
    F32,
    TransposedF32,
    TransposedF64,
}

pub struct Names {
    pub process: &'static str,
    pub init: &'static str,
    pub instance: &'static str,
    pub sample: &'static str,
    pub state: &'static str,
    pub state_per_stage: usize,
}

impl CmsisKernel {
    pub fn names(self) -> Names {
        let direct = |process, init, instance, sample| Names {
            process,
            init,
            instance,
            sample,
            state: sample,
            state_per_stage: 4,
        };
        let transposed = |process, init, instance, sample| Names {
            state_per_stage: 2,
            ..direct(process, init, instance, sample)
        };
        match self {
            Self::Q15 => direct(
                "arm_biquad_cascade_df1_q15",
                "arm_biquad_cascade_df1_init_q15",
                "arm_biquad_casd_df1_inst_q15",
                "q15_t",
            ),
            Self::Q31 => direct(
                "arm_biquad_cascade_df1_q31",
                "arm_biquad_cascade_df1_init_q31",
                "arm_biquad_casd_df1_inst_q31",
                "q31_t",
            ),
            Self::WideQ31 => Names {
                state: "q63_t",
                ..direct(
                    "arm_biquad_cas_df1_32x64_q31",
                    "arm_biquad_cas_df1_32x64_init_q31",
                    "arm_biquad_cas_df1_32x64_ins_q31",
                    "q31_t",
                )
            },
            Self::F32 => direct(
                "arm_biquad_cascade_df1_f32",
                "arm_biquad_cascade_df1_init_f32",
                "arm_biquad_casd_df1_inst_f32",
                "float32_t",
            ),
            Self::TransposedF32 => transposed(
                "arm_biquad_cascade_df2T_f32",
                "arm_biquad_cascade_df2T_init_f32",
                "arm_biquad_cascade_df2T_instance_f32",
                "float32_t",
            ),
            Self::TransposedF64 => transposed(
                "arm_biquad_cascade_df2T_f64",
                "arm_biquad_cascade_df2T_init_f64",
                "arm_biquad_cascade_df2T_instance_f64",
                "float64_t",
            ),
        }
    }

    /// Runs one stage from rest, in place. `coefficients` are b0, b1, b2, -a1, -a2; in fixed point they
    /// and the samples are whole numbers. Floats are as built without fused multiply-adds.
    pub fn run(self, coefficients: [f64; 5], post_shift: u32, samples: &mut [f64]) {
        match self {
            Self::Q15 | Self::Q31 | Self::WideQ31 => {
                self.fixed(
                    coefficients.map(|coefficient| coefficient as i64),
                    post_shift,
                    samples,
                );
            }
            Self::F32 => direct(coefficients, samples, |x| x as f32),
            Self::TransposedF32 => transposed(coefficients, samples, |x| x as f32),
            Self::TransposedF64 => transposed(coefficients, samples, |x| x),
        }
    }

    /// Every kernel floors; q15 saturates and the others wrap.
    fn fixed(self, [b0, b1, b2, a1, a2]: [i64; 5], post_shift: u32, samples: &mut [f64]) {
        let feedback = |y: i64, a: i64| match self {
            Self::WideQ31 => (y >> 32) * a + (((y & 0xFFFF_FFFF) * a) >> 32),
            _ => y * a,
        };
        let [mut x1, mut x2, mut y1, mut y2] = [0; 4];
        for sample in samples {
            let x = *sample as i64;
            let terms = [b0 * x, b1 * x1, b2 * x2, feedback(y1, a1), feedback(y2, a2)];
            let sum = terms.into_iter().fold(0, i64::wrapping_add);
            let y = match self {
                Self::Q15 => (sum >> (15 - post_shift)).clamp(-32768, 32767),
                Self::WideQ31 => sum << (post_shift + 1),
                _ => i64::from((sum >> (31 - post_shift)) as i32),
            };
            [x1, x2, y1, y2] = [x, x1, y, y1];
            *sample = if self == Self::WideQ31 { y >> 32 } else { y } as f64;
        }
    }
}

/// Direct Form 1 in the float type that `narrow` converts to.
pub fn direct<T>(coefficients: [f64; 5], samples: &mut [f64], narrow: fn(f64) -> T)
where
    T: Copy + Add<Output = T> + Mul<Output = T> + Into<f64>,
{
    let [b0, b1, b2, a1, a2] = coefficients.map(narrow);
    let [mut x1, mut x2, mut y1, mut y2] = [narrow(0.0); 4];
    for sample in samples {
        let x = narrow(*sample);
        let y = b0 * x + b1 * x1 + b2 * x2 + a1 * y1 + a2 * y2;
        [x1, x2, y1, y2] = [x, x1, y, y1];
        *sample = y.into();
    }
}

fn transposed<T>(coefficients: [f64; 5], samples: &mut [f64], narrow: fn(f64) -> T)
where
    T: Copy + Add<Output = T> + Mul<Output = T> + Into<f64>,
{
    let [b0, b1, b2, a1, a2] = coefficients.map(narrow);
    let [mut d1, mut d2] = [narrow(0.0); 2];
    for sample in samples {
        let x = narrow(*sample);
        let y = b0 * x + d1;
        [d1, d2] = [b1 * x + d2 + a1 * y, b2 * x + a2 * y];
        *sample = y.into();
    }
}
