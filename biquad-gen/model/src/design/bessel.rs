//! Poles of the Bessel prototype.
//!
//! The polynomial's coefficients fix its roots badly: at order 32 no digit survives. Its
//! differential equation gives a well-conditioned system instead (Pasquini's method): at every
//! root, the sum of 1/(xᵢ − xⱼ) over the other roots is 1 + n/xᵢ.

use num_complex::Complex64;

/// The poles on and above the real axis, lowest first, scaled for half power at 1 rad/s.
pub fn poles(order: u32) -> Vec<Complex64> {
    let roots = roots(order);
    let edge = half_power_frequency(&roots);
    let upper = &roots[roots.len() / 2..];
    upper.iter().map(|root| root / edge).collect()
}

fn roots(order: u32) -> Vec<Complex64> {
    let n = f64::from(order);
    // The roots lie near an arc from -jn through -2n/3 to jn.
    let guess = |index: u32| {
        let t = (f64::from(2 * index + 1) - n) / (n + 1.0);
        (n + 0.5) * Complex64::new(-0.67 * libm::sqrt(1.0 - 0.9 * t * t), 0.9 * t)
    };
    let mut roots: Vec<_> = (0..order).map(guess).collect();
    for _ in 0..50 {
        let steps = solve(newton_system(&roots, n));
        for (root, step) in roots.iter_mut().zip(&steps) {
            *root -= step;
        }
        // Convergence is quadratic, so a step this small leaves only rounding error.
        if steps.iter().all(|step| step.norm_sqr() < 1e-18) {
            break;
        }
    }
    roots
}

/// Rows of the Jacobian, each followed by its residual.
fn newton_system(roots: &[Complex64], n: f64) -> Vec<Vec<Complex64>> {
    let row = |(i, &x): (usize, &Complex64)| {
        let mut row = vec![Complex64::ZERO; roots.len() + 1];
        let mut residual = -1.0 - n / x;
        let mut diagonal = n / (x * x);
        for (j, other) in roots.iter().enumerate().filter(|&(j, _)| j != i) {
            let pull = (x - other).inv();
            residual += pull;
            row[j] = pull * pull;
            diagonal -= row[j];
        }
        row[i] = diagonal;
        row[roots.len()] = residual;
        row
    };
    roots.iter().enumerate().map(row).collect()
}

/// Gaussian elimination with partial pivoting on an augmented matrix.
fn solve(mut rows: Vec<Vec<Complex64>>) -> Vec<Complex64> {
    let n = rows.len();
    for column in 0..n {
        let size = |row: &usize| rows[*row][column].norm_sqr();
        let largest = (column..n).max_by(|a, b| size(a).total_cmp(&size(b)));
        rows.swap(column, largest.unwrap_or(column));
        let (done, rest) = rows.split_at_mut(column + 1);
        let pivot = &done[column];
        for row in rest {
            let factor = row[column] / pivot[column];
            for (entry, above) in row.iter_mut().zip(pivot).skip(column) {
                *entry -= factor * above;
            }
        }
    }
    let mut solution = vec![Complex64::ZERO; n];
    for (i, row) in rows.iter().enumerate().rev() {
        let known: Complex64 = (i + 1..n).map(|j| row[j] * solution[j]).sum();
        solution[i] = (row[n] - known) / row[i];
    }
    solution
}

fn half_power_frequency(roots: &[Complex64]) -> f64 {
    let loss = |w: f64| -> f64 {
        let factor =
            |root: &Complex64| (Complex64::new(0.0, w) - root).norm_sqr() / root.norm_sqr();
        roots.iter().map(factor).product()
    };
    let (mut below, mut above) = (0.0, roots.len() as f64 + 1.0);
    for _ in 0..60 {
        let middle = (below + above) / 2.0;
        if loss(middle) < 2.0 {
            below = middle;
        } else {
            above = middle;
        }
    }
    above
}
