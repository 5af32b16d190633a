use super::*;

fn read(b: &[f64], a: &[f64]) -> (Vec<Shape>, Vec<Diagnostic>) {
    let mut said = Vec::new();
    let shapes = sections(b, a, Span::default(), &mut said);
    (shapes.unwrap_or_default(), said)
}

fn value(polynomial: &[f64], angle: f64) -> Complex64 {
    let term = |(power, c): (usize, &f64)| Complex64::from_polar(*c, -angle * power as f64);
    polynomial.iter().enumerate().map(term).sum()
}

/// Compares the sections' product with the polynomials, to within what their own sums lose.
#[track_caller]
fn assert_factors(b: &[f64], a: &[f64]) -> Vec<Shape> {
    let (shapes, said) = read(b, a);
    let order = b.len().max(a.len()) - 1;
    assert_eq!(shapes.len(), order.div_ceil(2), "{b:?} {a:?} {said:?}");
    for angle in (0..=50).map(|step| f64::from(step) * PI / 50.0) {
        let mut got = [Complex64::from(a[0]); 2];
        for shape in &shapes {
            let Shape::Raw { b, a } = shape else { panic!() };
            got = [got[0] * value(b, angle), got[1] * value(a, angle)];
        }
        for (got, given) in got.iter().zip([b, a]) {
            let size: f64 = given.iter().map(|c| c.abs()).sum();
            let error = (got - value(given, angle)).norm() / size;
            assert!(error < 1e-11, "{error} for {b:?} {a:?}");
        }
    }
    shapes
}

fn power(factor: &[f64], times: usize) -> Vec<f64> {
    (0..times).fold(vec![1.0], |all, _| product(&all, factor))
}

#[test]
fn a_butterworth_filter_gives_scipys_sections() {
    // scipy.signal.butter(4, 100, fs=1000), as polynomials and with output="sos".
    let b = [
        0.004824343357716228,
        0.019297373430864913,
        0.02894606014629737,
        0.019297373430864913,
        0.004824343357716228,
    ];
    let a = [
        1.0,
        -2.369513007182038,
        2.313988414415881,
        -1.054665405878568,
        0.18737949236818502,
    ];
    let sos = [
        [
            0.004824343357716228,
            0.009648686715432456,
            0.004824343357716228,
            1.0,
            -1.0485995763626117,
            0.2961403575616696,
        ],
        [1.0, 2.0, 1.0, 1.0, -1.3209134308194264, 0.6327387928852766],
    ];
    assert!(read(&b, &a).1.is_empty());
    for (shape, row) in assert_factors(&b, &a).iter().zip(sos) {
        let Shape::Raw { b, a } = shape else { panic!() };
        assert!(b[1] == 2.0 * b[0] && b[2] == b[0], "{b:?}");
        for (got, expected) in b.iter().chain(a).zip(row) {
            assert!((got - expected).abs() < 1e-13, "{shape:?}");
        }
    }
}

#[test]
fn repeated_roots_multiply_back() {
    for times in 2..=16 {
        for factor in [
            &[1.0, 1.0][..],
            &[1.0, 0.0, 1.0],
            &[1.0, -1.0, 1.0],
            &[1.0, 0.0, -1.0],
        ] {
            assert_factors(&power(factor, times), &[1.0]);
        }
        assert_factors(&[1.0], &power(&[1.0, -0.5], times));
        assert_factors(&[1.0], &power(&[1.0, 0.0, 0.25], times));
    }
}

#[test]
fn random_polynomials_multiply_back() {
    let mut random = fastrand::Rng::with_seed(3);
    for _ in 0..400 {
        let mut b: Vec<f64> = (0..random.usize(4..=33))
            .map(|_| random.f64() - 0.5)
            .collect();
        b[..random.usize(0..3)].fill(0.0);
        let mut a = vec![1.0 + random.f64()];
        for _ in 0..random.usize(0..=8) {
            let (radius, angle) = (0.9 * random.f64(), PI * random.f64());
            a = match random.bool() {
                true => product(&a, &[1.0, -2.0 * radius * angle.cos(), radius * radius]),
                false => product(&a, &[1.0, radius * angle.cos()]),
            };
        }
        assert_factors(&b, &a);
    }
    for taps in 4..=33 {
        assert_factors(&vec![1.0; taps], &[1.0]);
        let mut comb = vec![0.0; taps];
        (comb[0], comb[taps - 1]) = (1.0, -0.9);
        assert_factors(&comb, &comb);
    }
}

#[test]
fn too_few_digits_are_named() {
    // scipy.signal.butter(4, f, fs=1000), with four decimals; the last is a high-pass at 5 Hz.
    let at_100 = read(
        &[0.0048, 0.0193, 0.0289, 0.0193, 0.0048],
        &[1.0, -2.3695, 2.314, -1.0547, 0.1874],
    );
    assert!(at_100.1.is_empty(), "{:?}", at_100.1);
    let at_30 = read(
        &[0.0001, 0.0002, 0.0004, 0.0002, 0.0001],
        &[1.0, -3.5078, 4.6409, -2.7427, 0.6105],
    );
    assert!(at_30.0.len() == 2 && !at_30.1[0].is_error(), "{at_30:?}");
    let unstable = read(
        &[0.9598, -3.8391, 5.7587, -3.8391, 0.9598],
        &[1.0, -3.9179, 5.7571, -3.7603, 0.9212],
    );
    assert!(unstable.0.is_empty(), "{unstable:?}");
    for said in [at_30.1, unstable.1] {
        assert!(format!("{said:?}").contains("cannot place the poles"));
    }
}
