//! Results as plain text and as JSON.

pub(crate) mod conflicts;
pub(crate) mod measures;
mod page;

pub(crate) use page::Page;
use parsched_engine::{Method, Model};
use parsched_net::syntax::print_reward;
use parsched_net::{Net, Stop, TransitionId};
use parsched_policy::Estimate;
use parsched_report::number::Shown;

pub(crate) fn method_name(method: Method) -> &'static str {
    if method == Method::Exact { "exact" } else { "simulate" }
}

/// The reward expression; `None` if it is a line's plain throughput.
pub(crate) fn objective(model: &Model) -> Option<String> {
    let Some(line) = model.line() else {
        return model.net().reward().map(|reward| print_reward(model.net(), reward));
    };
    let is_weighted = line.line().products().iter().any(|product| product.value != 1.0);
    is_weighted.then(|| "throughput weighted by value".to_owned())
}

/// The label and the text of the first line of a result.
pub(crate) fn headline(model: &Model, method: Method, reward: Estimate) -> [String; 2] {
    let Shown { value, range, .. } = Shown::new(for_report(reward));
    let evidence =
        if method == Method::Exact { "exact, proven" } else { "simulated, 95% interval" };
    let minimizes = model.net().reward().is_some_and(|reward| reward.minimize);
    match objective(model) {
        None => ["Throughput".into(), format!("{value} ({evidence} {range})")],
        Some(objective) => [
            if minimizes { "Cost" } else { "Reward" }.into(),
            format!("{value} ({evidence} {range}): {objective}"),
        ],
    }
}

pub(crate) fn for_report(estimate: Estimate) -> parsched_report::Estimate {
    parsched_report::Estimate::new(estimate.value, estimate.lower, estimate.upper)
}

pub(crate) fn stop_name(stopped: Option<Stop>) -> Option<&'static str> {
    stopped.map(|stop| if stop == Stop::Cancelled { "interrupted" } else { "deadline" })
}

/// "t2 (move a job into stage 2)".
pub(crate) fn transition(net: &Net, id: TransitionId) -> String {
    captioned(&net[id].name, net[id].label.as_deref())
}

pub(crate) fn captioned(name: &str, label: Option<&str>) -> String {
    label.map_or_else(|| name.to_owned(), |label| format!("{name} ({label})"))
}
