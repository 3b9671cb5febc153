//! Naming actions. The decisions of one group are one action to a person.

use std::collections::BTreeMap;

use parsched_crl::{ActionGroup, LineNet, Role};
use parsched_net::TransitionId;
use parsched_policy::listed;

/// All the actions of a line, in the net's order.
pub(super) fn all(line: &LineNet) -> Vec<TransitionId> {
    let net = line.net();
    net.transition_ids().filter(|&id| net[id].is_decision()).collect()
}

/// `actions` by the station or robot whose card has them, each once and in the net's order.
pub(crate) fn by_station(
    line: &LineNet,
    actions: &[TransitionId],
) -> BTreeMap<usize, Vec<TransitionId>> {
    let mut sorted = actions.to_vec();
    sorted.sort_unstable();
    sorted.dedup();
    let mut groups = BTreeMap::<_, Vec<_>>::new();
    for action in sorted {
        groups.entry(line.group_of(action).actor).or_default().push(action);
    }
    groups
}

/// Whether they are one action to a person.
pub(crate) fn are_one(line: &LineNet, a: TransitionId, b: TransitionId) -> bool {
    line.details(a).group == line.details(b).group
}

/// The names of `actions`, which are in the net's order.
fn names(line: &LineNet, actions: &[TransitionId]) -> Vec<String> {
    actions.chunk_by(|&a, &b| are_one(line, a, b)).map(|group| name(line, group)).collect()
}

/// The same for actions of one card that share a rule, where a robot's are told in short.
pub(super) fn names_in_short(line: &LineNet, actions: &[TransitionId]) -> Vec<String> {
    let actor = line.group_of(actions[0]).actor;
    let Some(robot) = actor.checked_sub(line.stations().len()) else { return names(line, actions) };
    let has_all = |group: &&ActionGroup| group.transitions().all(|id| actions.contains(&id));
    let own = line.action_groups().iter().filter(|group| group.actor == actor);
    let robot = &line.line().resources()[robot].name;
    let (early, others): (Vec<_>, Vec<_>) =
        own.clone().filter(|group| group.is_early).partition(has_all);
    let are_all = early.iter().flat_map(|group| group.transitions()).eq(actions.iter().copied());
    if are_all && (1..early.len()).contains(&others.len()) {
        let lead = format!("send {robot} ahead ");
        let errands: Vec<_> =
            others.iter().map(|group| group.words.replacen(&lead, "", 1)).collect();
        return vec![format!("{lead}(except {})", listed(&errands, "or"))];
    }
    type IsOfKind = fn(&ActionGroup) -> bool;
    let kinds: [(IsOfKind, _); 3] = [
        (|group| group.is_early, format!("send {robot} ahead for any job")),
        (
            |group| matches!(group.role, Role::Pick { .. }),
            format!("pick up the job that {robot} was sent for"),
        ),
        (
            |group| matches!(group.role, Role::Place { .. }),
            format!("set down the job that {robot} holds"),
        ),
    ];
    let (mut left, mut whole_kinds) = (actions.to_vec(), Vec::new());
    for (is_of_kind, words) in kinds {
        let all: Vec<_> = own.clone().filter(|group| is_of_kind(group)).collect();
        if all.len() > 1 && all.iter().all(has_all) {
            left.retain(|&id| !is_of_kind(line.group_of(id)));
            whole_kinds.push(words);
        }
    }
    // An errand and its early form become one entry.
    let is_whole = |group: &&ActionGroup| has_all(group) && left.contains(&group.first());
    let has_both = |role: Role| {
        line.early_pairs().any(|pair| pair[0].role == role && pair.iter().all(is_whole))
    };
    let entries = left.chunk_by(|&a, &b| are_one(line, a, b)).filter_map(|part| {
        match (has_both(line.role(part[0])), line.group_of(part[0]).is_early) {
            (true, true) => None,
            (true, false) => Some(format!("{} (even ahead)", name(line, part))),
            (false, _) => Some(name(line, part)),
        }
    });
    entries.chain(whole_kinds).collect()
}

/// The name of actions that [are one](are_one).
pub(super) fn name(line: &LineNet, group: &[TransitionId]) -> String {
    let whole = line.group_of(group[0]);
    if group.len() == whole.transitions().count() {
        return whole.words.clone();
    }
    let (Role::Load { step }, false) = (whole.role, line.line().has_equipment()) else {
        return listed(
            &group.iter().map(|&id| line.net()[id].words().to_owned()).collect::<Vec<_>>(),
            "or",
        );
    };
    let (load, loads) = (&whole.words, &line.steps()[step].loads);
    let product = line.line().steps()[step].product;
    let turns = (1_usize..).zip(line.line().turns()).filter(|&(_, &turn)| turn == product);
    let meant = turns.zip(loads).filter(|(_, load)| group.contains(load));
    let numbers: Vec<_> = meant.map(|((number, _), _)| number.to_string()).collect();
    format!("{load} (turn {})", listed(&numbers, "or"))
}
