//! Conflicts in words.

use parsched_engine::Conflict;
use parsched_net::Net;
use parsched_policy::Action;

use super::captioned;

/// The name under which scripts know an option; `None` for the draw of chance.
pub(crate) fn action_name(net: &Net, action: Action) -> Option<&str> {
    action.transition().map(|id| net[id].name.as_str())
}

pub(crate) fn action(net: &Net, action: Action) -> String {
    action
        .transition()
        .map_or_else(|| action.words(net).to_owned(), |id| super::transition(net, id))
}

pub(crate) fn options(net: &Net, conflict: &Conflict) -> String {
    conflict.switch.iter().map(|&option| action(net, option)).collect::<Vec<_>>().join(" or ")
}

pub(crate) fn stake(net: &Net, conflict: &Conflict) -> String {
    let places = conflict.contested.iter().map(|&place| &net[place]);
    let places: Vec<_> =
        places.map(|place| captioned(&place.name, place.label.as_deref())).collect();
    match places.is_empty() {
        true => "they share no place, but their order matters to priorities, chance or the reward"
            .into(),
        false => format!("they contend for {}", places.join(", ")),
    }
}

pub(crate) fn sentence(net: &Net, conflict: &Conflict) -> String {
    format!("{}: {}", options(net, conflict), stake(net, conflict))
}
