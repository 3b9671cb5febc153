//! The runs that a search is made of.

use parsched_crl::{Dispatch, LineNet};
use parsched_floor::{Deviation, Deviations, Rule, Runs};
use parsched_net::Control;
use parsched_policy::Policy;
use parsched_sa::estimate_mean;

use crate::{assert_near, dispatch, line};

fn runs(line: &LineNet, policy: &Policy) -> Runs {
    let mut runs = Runs::new(line, Rule::Policy(policy), 1).unwrap();
    runs.warm_up(1000, &Control::default()).unwrap();
    runs.extend(20_000, &Control::default()).unwrap();
    runs
}

#[test]
fn paired_runs_tell_a_difference_more_sharply_than_either_reward() {
    let line = line("station,slots,rate\nA,2,1\nB,2,1\nA,2,1\n");
    let policies = [Dispatch::Fbfs, Dispatch::Lbfs].map(|rule| dispatch(&line, rule));
    let exact =
        |policy| parsched_exact::reward(line.net(), policy, &Default::default()).unwrap().value;
    let [one, other] = policies.each_ref().map(|policy| runs(&line, policy).rewards());
    let gains: Vec<_> = one.iter().zip(&other).map(|(one, other)| one - other).collect();
    let (reward, gain) = (estimate_mean(&one), estimate_mean(&gains));
    assert!(reward.contains(exact(&policies[0])), "{reward:?}");
    assert!(gain.contains(exact(&policies[0]) - exact(&policies[1])), "{gain:?}");
    assert!(gain.upper - gain.lower < 0.7 * (reward.upper - reward.lower));
}

#[test]
fn runs_that_repeat_themselves_give_the_exact_reward() {
    let line = line("station,slots,time,scv\nA,2,1,0\nB,2,4,0\n");
    assert_near(runs(&line, &dispatch(&line, Dispatch::Lbfs)).exact_reward().unwrap(), 0.25, 1e-12);
}

/// The next event is 1 later, when the job that is loaded meanwhile is done. B makes a job in 4.
#[test]
fn holding_the_bottleneck_costs_what_it_would_have_made() {
    let line = line("station,slots,time,scv\nA,2,1,0\nB,2,4,0\n");
    let ranking = dispatch(&line, Dispatch::Lbfs).ranking.unwrap();
    let start = vec![line.steps()[1].start.unwrap()];
    let deviations = Deviations::new(&line, &ranking, &[start]).unwrap();
    let mut values = Vec::new();
    let tried = deviations.try_along_run(1, 40, 20_000, &Control::default(), |advantage| {
        values.extend((advantage.deviation == Deviation::Hold(0)).then_some(advantage.value));
    });
    assert!((20_000..21_000).contains(&tried.unwrap()) && values.len() > 100);
    for value in values {
        assert_near(value, -0.25, 0.05);
    }
}
