use parsched_policy::{Estimate, project};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

#[test]
fn projection_has_its_closed_forms() {
    for (mut shares, floor, expected) in [
        ([0.2, 0.3, 0.5], 0.1, [0.2, 0.3, 0.5]),
        ([0.5, 0.6, 0.8], 0.0, [0.2, 0.3, 0.5]),
        ([0.9, 0.5, -3.0], 0.1, [0.65, 0.25, 0.1]),
        ([1e300, 0.0, -1e300], 0.01, [0.98, 0.01, 0.01]),
        ([5.0, 0.0, 0.0], 0.9, [1.0 / 3.0; 3]),
    ] {
        project(&mut shares, floor);
        assert!(shares.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-12), "{shares:?}");
    }
}

/// A feasible p is nearest to x exactly if (x - p)·(v - p) ≤ 0 at every corner v of the set.
#[test]
fn projection_finds_the_nearest_feasible_point() {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    for _ in 0..5000 {
        let (size, floor) = (rng.random_range(1..8), rng.random_range(0.0..0.1));
        let point: Vec<f64> = (0..size).map(|_| rng.random_range(-1.0..1.5)).collect();
        let mut nearest = point.clone();
        project(&mut nearest, floor);
        assert!((nearest.iter().sum::<f64>() - 1.0).abs() < 1e-12);
        assert!(nearest.iter().all(|&share| share >= floor));
        for top in 0..size {
            let corner = |i| floor + f64::from(i == top) * (1.0 - floor * size as f64);
            let terms = (0..size).map(|i| (point[i] - nearest[i]) * (corner(i) - nearest[i]));
            assert!(terms.sum::<f64>() < 1e-12, "{point:?} to {nearest:?}");
        }
    }
}

#[test]
fn a_negative_factor_swaps_the_ends_of_an_estimate() {
    let cost = Estimate::between(0.0, 2.0).scaled(-1.0);
    assert_eq!(cost, Estimate { value: -1.0, lower: -2.0, upper: 0.0 });
    assert!(cost.upper.is_sign_positive() && cost.contains(-2.0) && !cost.contains(0.1));
}
