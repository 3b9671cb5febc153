//! Van der Vorst's BiCGStab.

use parsched_net::Stop;

use super::{Effort, Goal};

/// Sleijpen and van der Vorst's floor on the cosine of the minimising step, against stagnation.
const MIN_COSINE: f64 = 0.7;

pub(super) trait Operator {
    fn apply(&self, x: &[f64], out: &mut [f64]);

    /// The work of one application.
    fn cost(&self) -> u64;
}

/// Improves `x` toward `operator · x = source`, and says whether it met the goal. If not, `x` is
/// no worse than it was.
pub(super) fn bicgstab(
    operator: &impl Operator,
    source: &[f64],
    x: &mut [f64],
    goal: Goal,
    scale: f64,
    steps: usize,
    effort: &mut Effort,
) -> Result<bool, Stop> {
    let residual_of = |x: &[f64], out: &mut [f64]| {
        operator.apply(x, out);
        out.iter_mut().zip(source).for_each(|(out, source)| *out = source - *out);
        norm(out)
    };
    let [mut residual, mut v, mut t] = [(); 3].map(|()| vec![0.0; x.len()]);
    let first = residual_of(x, &mut residual);
    let target = (goal.reduction * first).max(goal.tolerance * scale);
    effort.work += 4 * operator.cost();
    if first <= target {
        return Ok(true);
    }
    let start = x.to_vec();
    // A sparse residual makes a poor shadow, so it is mixed with a fixed, irregular vector.
    let ripple = first / (x.len() as f64).sqrt();
    let irregular = |i: u32| f64::from(i.wrapping_mul(0x9e37_79b9) as i32) / f64::from(i32::MAX);
    let shadow: Vec<f64> = (1..).zip(&residual).map(|(i, r)| r + ripple * irregular(i)).collect();
    let mut direction = residual.clone();
    let mut rho = dot(&shadow, &residual);
    for _ in 0..steps {
        effort.control.check()?;
        effort.work += 2 * operator.cost();
        operator.apply(&direction, &mut v);
        let alpha = rho / dot(&shadow, &v);
        add(&mut residual, -alpha, &v);
        add(x, alpha, &direction);
        let size = norm(&residual);
        if size <= target {
            return Ok(true);
        }
        operator.apply(&residual, &mut t);
        let length = norm(&t);
        let cosine = dot(&t, &residual) / (length * size);
        let omega = cosine.abs().max(MIN_COSINE).copysign(cosine) * size / length;
        add(x, omega, &residual);
        add(&mut residual, -omega, &t);
        if norm(&residual) <= target {
            return Ok(true);
        }
        let next_rho = dot(&shadow, &residual);
        let beta = next_rho / rho * alpha / omega;
        if !beta.is_normal() {
            break;
        }
        rho = next_rho;
        for ((direction, residual), v) in direction.iter_mut().zip(&residual).zip(&v) {
            *direction = residual + beta * (*direction - omega * v);
        }
    }
    let has_improved = residual_of(x, &mut residual) < first;
    if !has_improved {
        x.copy_from_slice(&start);
    }
    Ok(false)
}

fn add(x: &mut [f64], factor: f64, y: &[f64]) {
    x.iter_mut().zip(y).for_each(|(x, y)| *x += factor * y);
}

/// Eight running sums let the compiler use vector instructions, in a fixed order.
pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a, rest_of_a), (b, rest_of_b)) = (a.as_chunks::<8>(), b.as_chunks::<8>());
    let mut sums = [0.0; 8];
    for (a, b) in a.iter().zip(b) {
        (0..8).for_each(|lane| sums[lane] += a[lane] * b[lane]);
    }
    sums.iter().sum::<f64>() + rest_of_a.iter().zip(rest_of_b).map(|(a, b)| a * b).sum::<f64>()
}

pub(super) fn norm(x: &[f64]) -> f64 {
    dot(x, x).sqrt()
}
