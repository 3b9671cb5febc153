//! What the simulated search delivers for a line: cards, their holds, and their sizes.

use parsched_crl::{Line, LineNet};
use parsched_engine::{Model, Optimized, Wait, Wip, optimize};
use parsched_policy::Ranking;

use super::{assert_honest, example, large, line, value_of, with_events};

/// The paper's line 10 with mixed rates.
fn gains_from_waiting() -> Model {
    let rates = [10.0, 1.0, 7.0, 8.0, 10.0, 1.0, 4.0];
    LineNet::new(&Line::single_route(&[1, 2, 4, 1, 2, 3, 1], &[3, 2, 1, 2], &rates).unwrap()).into()
}

/// Its best throughput without waiting and without a cap.
const NEVER_WAITING: f64 = 0.68218445;

/// The ranking of a result whose form and sizes are as documented.
#[track_caller]
fn cards<'a>(model: &Model, result: &'a Optimized) -> &'a Ranking {
    let ranking = result.plan.policy.sole_ranking().unwrap();
    let delivered: Vec<_> = result.sizes.iter().filter(|point| point.is_delivered).collect();
    let [point] = delivered[..] else { panic!("{:?}", result.sizes) };
    let expected = (result.plan.size(model), result.plan.wip, result.reward);
    assert_eq!((point.size, point.wip, point.reward), expected);
    assert!(result.sizes.is_sorted_by(|a, b| a.size.rules < b.size.rules), "{:?}", result.sizes);
    let mut points = ranking.points.iter().chain(ranking.terms.iter().map(|term| &term.points));
    assert!(points.all(|points| points.fract() == 0.0));
    ranking
}

#[test]
fn holds_beat_every_policy_that_never_waits_and_are_not_kept_where_waiting_is_ruled_out() {
    let (model, mut options) = (gains_from_waiting(), with_events(6_000_000));
    options.rules = 3;
    let waiting = optimize(&model, &options).unwrap();
    let ranking = cards(&model, &waiting);
    assert!(ranking.may_wait() && waiting.plan.policy.rules() <= 3);
    assert!(value_of(&model, &waiting.plan) > 1.05 * NEVER_WAITING);
    assert_honest(&model, &waiting);
    assert_eq!(waiting.sizes[0].size.rules, 0);
    assert!(waiting.sizes[0].reward.upper < waiting.reward.lower);

    let at_once = model.line().unwrap().uncontested();
    let lowest = at_once.iter().map(|action| ranking.points[action.index()]).reduce(f64::min);
    let reaching = ranking.points.iter().filter(|&&points| Some(points) >= lowest).count();
    assert_eq!(reaching, at_once.len());
    assert!(ranking.exceptions.iter().flat_map(|e| &e.actions).all(|a| !at_once.contains(a)));

    options.start = Some(waiting.plan.clone());
    for events in [100, 1_000_000] {
        (options.run.events, options.run.wait) = (Some(events), None);
        let again = optimize(&model, &options).unwrap();
        assert!(value_of(&model, &again.plan) > 1.05 * NEVER_WAITING, "{events}");
        options.run.wait = Some(Wait::Never);
        assert!(!cards(&model, &optimize(&model, &options).unwrap()).may_wait(), "{events}");
    }
}

/// Its bottleneck is next to never idle, whatever the policy.
#[test]
fn a_plain_rule_that_nothing_beats_is_the_answer() {
    let model = line(&[1, 2, 1], &[10, 10]);
    let result = optimize(&model, &with_events(3_000_000)).unwrap();
    assert_eq!(cards(&model, &result).exceptions, []);
    assert_eq!(result.plan.policy.rules(), 0);
    assert!(value_of(&model, &result.plan) > 0.4999);
}

#[test]
fn a_few_rules_give_a_large_line_few_and_small_numbers() {
    let mut options = with_events(8_000_000);
    options.rules = 4;
    let (model, result) = (large(), optimize(&large(), &options).unwrap());
    let ranking = cards(&model, &result);
    assert!(result.reward.lower > 0.3, "{:?}", result.reward);
    assert!(result.plan.size(&model).most_numbers <= 10);
    assert!(ranking.points.iter().all(|points| points.abs() < 100.0), "{:?}", ranking.points);
}

#[test]
fn switches_are_kept_for_no_rules_and_no_cap_and_are_no_cards() {
    let mut options = with_events(1_500_000);
    (options.rules, options.wip) = (0, Wip::None);
    let switches = optimize(&example(), &options).unwrap().plan;
    assert_eq!(switches.policy.switches.len(), 2);

    let mut options = with_events(1_000_000);
    options.start = Some(switches);
    let result = optimize(&example(), &options).unwrap();
    cards(&example(), &result);
    assert!(result.notes.iter().any(|note| note.ends_with("began afresh.")), "{:?}", result.notes);
}
