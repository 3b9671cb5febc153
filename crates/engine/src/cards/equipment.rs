//! What the cards say of set-ups, batches, resources and robots.

use parsched_crl::{ActionGroup, Fill, LineNet, Resource, Role};
use parsched_policy::listed;

/// What stands in place of a station's room.
pub(super) fn grippers(robot: &Resource) -> String {
    match robot.count {
        1 => "a robot for 1 job".to_owned(),
        count => format!("{count} robots, each for 1 job"),
    }
}

/// What the steps of one station take. Steps that take the same share a sentence.
pub(super) fn of_card(net: &LineNet, station: usize) -> Vec<String> {
    let line = net.line();
    let mut steps_of = indexmap::IndexMap::<_, Vec<_>>::new();
    for step in line.steps().iter().filter(|step| step.station == station) {
        let (equipment, mut parts) = (&step.equipment, Vec::new());
        let family = equipment.family.map(|family| &line.stations()[station].families[family]);
        parts.extend(
            family
                .filter(|family| **family != step.name)
                .map(|family| format!("of the family {family}")),
        );
        match (equipment.min_batch, equipment.batch) {
            (_, 1) => {}
            (least, most) if least == most => parts.push(format!("in batches of {most}")),
            (least, most) => parts.push(format!("in batches of {least} to {most}")),
        }
        let one_of = |any: &Vec<usize>| {
            listed(
                &any.iter().map(|&at| line.resources()[at].name.clone()).collect::<Vec<_>>(),
                "or",
            )
        };
        let needs = equipment.needs.iter().map(one_of).collect::<Vec<_>>().join(", and ");
        let works = [
            (equipment.family.is_some(), "set up"),
            (equipment.load > 0.0, "load"),
            (equipment.unload > 0.0, "unload"),
        ];
        let works: Vec<_> =
            works.into_iter().filter(|work| work.0).map(|work| work.1.to_owned()).collect();
        match (needs.is_empty(), equipment.is_attended()) {
            (true, _) => {}
            (false, true) => parts.push(format!("with {needs} throughout")),
            (false, false) => parts.push(format!("with {needs} to {}", listed(&works, "and"))),
        }
        if !parts.is_empty() {
            steps_of.entry(parts.join("; ")).or_default().push(step.name.clone());
        }
    }
    steps_of
        .iter()
        .map(|(parts, steps)| format!("For {}: {parts}.", listed(steps, "and")))
        .collect()
}

/// What the actions of equipment mean, as far as the line has them.
pub(super) fn instructions(line: &LineNet, has_interlocks: bool) -> Vec<String> {
    let any = |has: &dyn Fn(&ActionGroup) -> bool| line.action_groups().iter().any(has);
    let has_robots = any(&|group| group.actor >= line.stations().len());
    let (stations, resources) = (line.line().stations(), line.line().resources());
    let sentences = [
        (
            any(&|group| group.is_changeover),
            "A server stays set up for the family of its last job; a step with no family \
             named is its own. A changeover takes an idle server that is set up for \
             another.",
        ),
        (
            stations.iter().any(|at| at.servers > 1 && !at.families.is_empty()),
            "Of several such servers, take the quickest to change.",
        ),
        (
            any(&|group| group.fill.is_some()),
            "A batch takes all the jobs that wait for its step, up to a full one. A new \
             job for a batch waits with the others.",
        ),
        (
            any(&|group| group.fill == Some(Fill::Short)),
            "A short batch has fewer than the least. It is possible only when no other \
             action is, and no server or robot is at work.",
        ),
        (
            has_robots,
            "A robot that is sent goes to its job, and stays until it can pick the job \
             up. It needs room only to set the job down.",
        ),
        (
            any(&|group| group.is_early),
            "It may be sent ahead for a job that is still in service, and otherwise only \
             while one is done. No two are sent for one job.",
        ),
        (
            resources.iter().any(|at| at.count > 1 && at.robot.is_some()),
            "Of several free robots, send the nearest.",
        ),
        (
            has_robots && has_interlocks,
            "To an interlock, a robot is a station with a slot for its job. The job is \
             there, at its transfer, from when the robot is sent until it begins to set \
             the job down. To any other rule, a job on a robot is at no step.",
        ),
    ];
    sentences.into_iter().filter(|sentence| sentence.0).map(|(_, words)| words.to_owned()).collect()
}

pub(super) fn under_fifo(line: &LineNet) -> Option<String> {
    let goes_first = |group: &ActionGroup| {
        matches!(group.role, Role::Unload { .. } | Role::Place { .. } | Role::Pick { .. })
    };
    let sentence = "Before all else, pick up, set down and unload. Never send a robot ahead. A \
             robot's load is a load, and its other errands are moves.";
    line.action_groups().iter().any(goes_first).then(|| sentence.to_owned())
}
