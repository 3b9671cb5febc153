//! From the products' shares to a repeating order of release.

use super::file::ProductEntry;
use super::findings::{FieldRef, Findings, Owner};

/// The longest repeating order. Each turn is a place, and multiplies the markings.
const MAX_TURNS: u32 = 100;
/// The relative error in a share below which a shorter order is preferred to a closer one.
const CLOSE_ENOUGH: f64 = 0.01;
/// The relative error in a share beyond which a rounded mix is refused, not just warned of.
const TOO_FAR: f64 = 0.1;

pub(super) fn turns(products: &[ProductEntry], findings: &mut Findings) -> Vec<usize> {
    let field_ref = |product| FieldRef(Owner::Product(product), "mix");
    let mut at_hand = Vec::new();
    for (index, product) in products.iter().enumerate() {
        match (product.arrivals, product.mix) {
            (None, _) => at_hand.push(index),
            (Some(_), None) => {}
            (Some(_), Some(_)) => {
                let message = format!(
                    "product `{}` has both `arrivals` and a `mix`; a mix is for products that are always at hand",
                    product.name
                );
                findings.fault(field_ref(index), message);
            }
        }
    }
    let shares: Vec<f64> = at_hand.iter().filter_map(|&index| products[index].mix).collect();
    if shares.is_empty() {
        return Vec::new();
    }
    for &index in at_hand.iter().filter(|&&index| products[index].mix.is_none()) {
        let message =
            format!("product `{}` has no mix; give one for all or none", products[index].name);
        findings.fault(field_ref(index), message);
    }
    if shares.len() < 2 || !shares.iter().all(|share| *share > 0.0 && share.is_finite()) {
        return Vec::new();
    }
    let fits: Vec<_> = (2..=MAX_TURNS).filter_map(|turns| whole_numbers(&shares, turns)).collect();
    let within = |limit| fits.iter().find(|(_, error)| *error <= limit);
    if let Some((counts, _)) = within(1e-9) {
        return interleave(counts, &at_hand);
    }
    let closest = fits.iter().min_by(|a, b| a.1.total_cmp(&b.1)).filter(|fit| fit.1 <= TOO_FAR);
    let cause = format!("the mix does not repeat within {MAX_TURNS} jobs");
    let Some((counts, _)) = within(CLOSE_ENOUGH).or(closest) else {
        findings.fault(
            field_ref(at_hand[0]),
            format!("{cause}; use small whole numbers, such as 3 and 2"),
        );
        return Vec::new();
    };
    let ratio: Vec<_> = counts.iter().map(u32::to_string).collect();
    findings.assume(field_ref(at_hand[0]), format!("{cause}; {} is used", ratio.join(" : ")));
    interleave(counts, &at_hand)
}

/// The shares as counts that add up to `turns`, with the worst relative error.
fn whole_numbers(shares: &[f64], turns: u32) -> Option<(Vec<u32>, f64)> {
    let total: f64 = shares.iter().sum();
    let ideal = shares.iter().map(|share| share / total * f64::from(turns));
    let counts: Vec<u32> = ideal.clone().map(|count| count.round().max(1.0) as u32).collect();
    let errors = ideal.zip(&counts).map(|(ideal, &count)| (f64::from(count) / ideal - 1.0).abs());
    let error = errors.fold(0.0, f64::max);
    (counts.iter().sum::<u32>() == turns).then_some((counts, error))
}

/// Spreads each product evenly: its k-th of n jobs is due at (k + 1/2) / n of the round.
fn interleave(counts: &[u32], products: &[usize]) -> Vec<usize> {
    let mut jobs = Vec::new();
    for (&product, &count) in products.iter().zip(counts) {
        jobs.extend((0..count).map(|job| ((f64::from(job) + 0.5) / f64::from(count), product)));
    }
    jobs.sort_by(|a, b| a.0.total_cmp(&b.0));
    jobs.into_iter().map(|(_, product)| product).collect()
}
