//! Seeded random cells, as tables.

use std::fmt::Write;

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

/// The sizes to draw from.
#[derive(Clone, Copy)]
pub(crate) struct Shape {
    pub stations: usize,
    pub steps: usize,
    pub slots: &'static [u32],
}

/// Up to three products, with branches, second entries, repeated stations, servers, phases,
/// values and perhaps a mix.
pub(crate) fn random_cell(shape: Shape, seed: u64) -> String {
    let random = &mut Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut station = |_| {
        let slots = shape.slots[random.random_range(0..shape.slots.len())];
        (slots, if random.random_bool(0.25) { slots.min(2) } else { 1 })
    };
    let stations: Vec<_> = (0..shape.stations).map(&mut station).collect();
    let products = random.random_range(1..=3);
    let (has_mix, has_branches) = (random.random_bool(0.4), random.random_bool(0.5));
    let mut table = "product,value,mix,step,station,slots,servers,rate,scv,first,next\n".to_owned();
    for product in 0..products {
        let value = random.random_range(1..=3);
        let mix = if has_mix { random.random_range(1..=2).to_string() } else { String::new() };
        let steps = shape.steps.div_ceil(products);
        for step in 0..steps {
            let at = random.random_range(0..stations.len());
            let (slots, servers) = stations[at];
            let rate = random.random_range(1..=4);
            let scv = if random.random_bool(0.1) { [0.6, 2.0][step % 2] } else { 1.0 };
            let first = has_branches && random.random_bool(0.1);
            let next = if has_branches && step + 2 < steps && random.random_bool(0.3) {
                format!("s{}|s{}", step + 1, random.random_range(step + 2..steps))
            } else {
                String::new()
            };
            let work = format!("s{step},M{at},{slots},{servers},{rate},{scv}");
            writeln!(table, "P{product},{value},{mix},{work},{first},{next}").unwrap();
        }
    }
    table
}
