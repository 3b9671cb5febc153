//! The reference throughputs of the paper's smaller lines. `cargo xtask quality` checks them all.

use parsched_crl::Dispatch;
use parsched_exact::{Options, SearchOptions, optimum, reward, search};
use parsched_policy::{Policy, Ranking};

use crate::{assert_near, line, numbers};

#[test]
fn known_policies_and_the_best_static_one_have_the_reference_values() {
    let table = include_str!("../../../../fixtures/lines/throughput.csv");
    let rows: Vec<_> = table.lines().filter(|row| row.starts_with(char::is_numeric)).collect();
    assert_eq!(rows.len(), 40);
    for row in &rows[..32] {
        let cells: Vec<_> = row.split(',').collect();
        let model = line(&numbers(cells[1]), &numbers(cells[2]), &numbers(cells[3]));
        let (net, options) = (model.net(), Options::default());
        let value = |policy: &Policy| reward(net, policy, &options).unwrap().value;
        let rule = |rule| value(&Policy::ranked(Ranking::from_order(net, &model.order(rule))));
        let expected: Vec<f64> = numbers(&cells[4..].join(" "));

        let best = optimum(net, &options).unwrap();
        let found = [
            best.reward().value,
            value(&Policy::uniform_for(net)),
            rule(Dispatch::Fbfs),
            rule(Dispatch::Lbfs),
        ];
        found
            .iter()
            .zip(&expected)
            .for_each(|(&found, &expected)| assert_near(found, expected, 1e-6));
        assert_near(value(&best.policy()), expected[0], 1e-6);
        if best.tangible() < 1100 {
            let mut asked = SearchOptions::default();
            (asked.rules, asked.effort) = (0, 0.02);
            assert!(value(&search(&best, &asked).unwrap().policy) >= 0.9999 * expected[4], "{row}");
        }
    }
}
