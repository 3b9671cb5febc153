//! The actions at a station: loads, moves, starts, unloads and exits.

use parsched_net::{PlaceId, TransitionId};

use super::{Builder, Sequel, Variant};
use crate::line::Status;
use crate::line_net::nodes::Holdings;
use crate::line_net::{ActionGroup, Fill, Operation, OperationKind, Role, labels};

/// Up to this many families, a from-to table gives each changeover an action of its own, so that an
/// order of priority can follow the table. More would make long cards.
const FEW_FAMILIES: usize = 6;

impl Builder<'_> {
    pub(super) fn loads(&mut self, step: usize) {
        let (line, described) = (self.line, &self.line.steps()[step]);
        if !described.first || described.takes_arrivals {
            return;
        }
        let (ring, outside) = (&self.nodes.turns, self.nodes.outside[described.product]);
        let own: Vec<_> =
            (0..ring.len()).filter(|&turn| line.turns()[turn] == described.product).collect();
        let at_turn = |&turn: &usize| Variant {
            remarks: Vec::from_iter((own.len() > 1).then(|| format!("turn {}", turn + 1))),
            swaps: vec![(ring[turn], ring[(turn + 1) % ring.len()])],
            ..Variant::default()
        };
        let at_any_turn = || Variant {
            takes: Vec::from_iter(outside.map(|place| (place, 1))),
            ..Variant::default()
        };
        let turns = own.iter().map(at_turn).chain(own.is_empty().then(at_any_turn));
        let turns: Vec<_> = turns.collect();
        let group = self.group(Role::Load { step }, None, labels::load(line, step));
        let ways = match described.equipment.moved_by {
            Some(robot) => vec![self.load_by_robot(group, robot)],
            None if described.equipment.batch > 1 => {
                vec![(group, vec![self.leading_to(Sequel::Queue(step), 1)])]
            }
            None => self.beginnings(&group, &[1], None),
        };
        for (group, variants) in ways {
            let added = self.add_decisions(group, Variant::product(&turns, &variants));
            self.nodes.steps[step].loads.extend(added);
        }
    }

    pub(super) fn moves(&mut self, to: usize) {
        let line = self.line;
        for from in line.steps_before(to) {
            let outcomes = line.steps()[from].outcomes.iter().enumerate();
            for (index, _) in outcomes.filter(|(_, outcome)| outcome.next.contains(&to)) {
                let words = labels::transfer(line, from, index, to);
                let added = match line.steps()[to].equipment.moved_by {
                    Some(robot) => self.fetches(robot, (from, index), Some(to), &words),
                    None => self.move_by_hand((from, index), to, words),
                };
                self.nodes.steps[to].moves.extend(added.into_iter().map(|id| (from, id)));
            }
        }
    }

    fn move_by_hand(
        &mut self,
        (from, outcome): (usize, usize),
        to: usize,
        words: String,
    ) -> Vec<TransitionId> {
        let (line, group) = (self.line, self.group(Role::Move { from, to }, Some(outcome), words));
        let family = line.steps()[from].equipment.family.filter(|_| line.stays_on_server(from, to));
        let ways = match line.status_after_move(from, to) {
            Status::Waiting => vec![(group, vec![self.leading_to(Sequel::Queue(to), 1)])],
            _ => self.beginnings(&group, &[1], family),
        };
        let departures = self.departures(from, outcome);
        let add = |(group, variants): (_, Vec<_>)| {
            self.add_decisions(group, Variant::product(&departures, &variants))
        };
        ways.into_iter().flat_map(add).collect()
    }

    pub(super) fn starts(&mut self, step: usize) {
        let described = &self.line.steps()[step];
        let (name, most, least) =
            (&described.name, described.equipment.batch, described.equipment.min_batch);
        if described.equipment.is_one_run() {
            // Its places are the step's own, which even a step without jobs has.
            self.service(step, 1, &[], 0.0);
        }
        let Some(waiting) = self.nodes.steps[step].waiting else { return };
        for (fill, word, sizes) in [
            (Fill::Full, "full", most..most + 1),
            (Fill::Part, "part", least..most),
            (Fill::Short, "short", 1..least),
        ] {
            let words = if most > 1 {
                format!("start a {word} batch of {name}")
            } else {
                format!("start {name}")
            };
            let group = ActionGroup {
                fill: (most > 1).then_some(fill),
                ..self.group(Role::Start { step }, None, words)
            };
            let sizes: Vec<_> = sizes.rev().collect();
            for (group, mut variants) in self.beginnings(&group, &sizes, None) {
                for variant in &mut variants {
                    let jobs =
                        variant.details.begins.map_or(1, |at| self.nodes.operations[at].jobs);
                    variant.takes.push((waiting, jobs));
                    variant.inhibitors.extend((jobs < most).then_some((waiting, jobs + 1)));
                    variant.inhibitors.extend(
                        self.nodes.under_way.filter(|_| jobs < least).map(|place| (place, 1)),
                    );
                    variant.needs = self.nodes.held_up.filter(|_| jobs < least);
                }
                let added = self.add_decisions(group, variants);
                self.nodes.steps[step].start.get_or_insert(added[0]);
            }
        }
    }

    /// The ways to begin a service of each of these `sizes`, without the arcs that bring its jobs. A job
    /// that stays on its server has that server's `family`.
    fn beginnings(
        &mut self,
        plain: &ActionGroup,
        sizes: &[u32],
        family: Option<usize>,
    ) -> Vec<(ActionGroup, Vec<Variant>)> {
        let (line, step) = (self.line, plain.role.step());
        let (described, station) = (&line.steps()[step], self.station(step));
        let (equipment, own) = (&described.equipment, described.equipment.family);
        let mut others: Vec<_> = (0..station.families.len()).map(Some).collect();
        others.retain(|&other| other != own && (family.is_none() || other == family));
        let setup =
            |before: Option<usize>| before.map_or(0.0, |before| line.setup_time(before, step));
        others.sort_by(|&a, &b| setup(a).total_cmp(&setup(b)));
        let is_told_apart =
            !station.changeovers.is_empty() && station.families.len() <= FEW_FAMILIES;
        let same = (family.is_none() || family == own).then_some(std::slice::from_ref(&own));
        let changes = others.chunks(if is_told_apart { 1 } else { usize::MAX });

        let mut ways = Vec::new();
        for families in same.into_iter().chain(changes).filter(|_| !sizes.is_empty()) {
            let is_changeover = families[0] != own;
            let needs_crew =
                |before| equipment.is_attended() || equipment.load + setup(before) > 0.0;
            let has_crew = families.iter().any(|&before| needs_crew(before));
            for crew in if has_crew { equipment.crews() } else { vec![Vec::new()] } {
                let mut words = plain.words.clone();
                match families[0] {
                    Some(before) if is_changeover && is_told_apart => {
                        words += &format!(" with a changeover from {}", station.families[before])
                    }
                    Some(_) => {
                        words += if is_changeover {
                            " with a changeover"
                        } else {
                            " without a changeover"
                        }
                    }
                    None => {}
                }
                words += &self.using(step, &crew);
                let mut variants = Vec::new();
                for (&before, &jobs) in
                    families.iter().flat_map(|before| sizes.iter().map(move |jobs| (before, jobs)))
                {
                    let service = self.service(step, jobs, &crew, setup(before));
                    let mut variant = self.leading_to(service, jobs);
                    variant.remarks.extend((sizes.len() > 1).then(|| labels::jobs(jobs)));
                    if let Some((before, own)) = before.zip(own).filter(|_| is_changeover) {
                        let set_up = &self.nodes.set_up[described.station];
                        variant.swaps.push((set_up[before], set_up[own]));
                        variant.details.family_before = Some(before);
                        variant.remarks.extend(
                            (families.len() > 1)
                                .then(|| format!("from {}", station.families[before])),
                        );
                    }
                    variants.push(variant);
                }
                ways.push((ActionGroup { words, is_changeover, ..plain.clone() }, variants));
            }
        }
        ways
    }

    /// A suffix that names those of `crew` which have an alternative.
    fn using(&self, step: usize, crew: &[usize]) -> String {
        let chosen = crew
            .iter()
            .zip(&self.line.steps()[step].equipment.needs)
            .filter(|(_, all)| all.len() > 1);
        let names: Vec<_> =
            chosen.map(|(&at, _)| self.line.resources()[at].name.as_str()).collect();
        if names.is_empty() { String::new() } else { format!(" using {}", names.join(" and ")) }
    }

    /// The first operation of a service. They are made from the last one back.
    fn service(&mut self, step: usize, jobs: u32, crew: &[usize], setup: f64) -> Sequel {
        let described = &self.line.steps()[step];
        let equipment = &described.equipment;
        let part = |kind, crew: &[usize]| Operation::new(kind, step, jobs, crew);
        let after_run = match equipment.unload > 0.0 && !equipment.needs.is_empty() {
            true => Sequel::Operation(
                self.operation(part(OperationKind::AwaitUnload, &[]), Sequel::Decided),
            ),
            false => {
                self.timed(part(OperationKind::Unload, &[]), equipment.unload, Sequel::Outcomes)
            }
        };
        let run = part(OperationKind::Run, if equipment.is_attended() { crew } else { &[] });
        let run = self.operation(Operation { time: Some(described.time), ..run }, after_run);
        let load =
            self.timed(part(OperationKind::Load, crew), equipment.load, Sequel::Operation(run));
        self.timed(part(OperationKind::SetUp, crew), setup, load)
    }

    pub(super) fn unloads(&mut self, step: usize) {
        let described = &self.line.steps()[step];
        let operations = self.nodes.operations[self.ended..].iter();
        let waits = operations.filter(|operation| operation.kind == OperationKind::AwaitUnload);
        let waits: Vec<_> = waits.map(|wait| (wait.places[0], wait.jobs)).collect();
        for crew in described.equipment.crews().into_iter().filter(|_| !waits.is_empty()) {
            let mut variants = Vec::new();
            for &(place, jobs) in &waits {
                let unload = Operation::new(OperationKind::Unload, step, jobs, &crew);
                let unload = self.timed(unload, described.equipment.unload, Sequel::Outcomes);
                let mut variant = self.leading_to(unload, jobs).taking(place, 1);
                variant.remarks.extend((waits.len() > 1).then(|| labels::jobs(jobs)));
                variants.push(variant);
            }
            let words = format!("unload {}{}", described.name, self.using(step, &crew));
            self.add_decisions(self.group(Role::Unload { step }, None, words), variants);
        }
    }

    pub(super) fn exits(&mut self, step: usize) {
        let described = &self.line.steps()[step];
        for (index, _) in described.outcomes.iter().enumerate().filter(|(_, way)| way.may_end) {
            let added = if let Some(robot) = described.equipment.moved_by {
                self.fetches(
                    robot,
                    (step, index),
                    None,
                    &format!("take a job out after {}", described.name),
                )
            } else if self.nodes.steps[step].done_by_outcome[index].is_some() {
                let words = format!("let a job leave after {}", described.name);
                let variants = Variant::product(
                    &self.departures(step, index),
                    &[self.leading_to(Sequel::Exit, 1)],
                );
                self.add_decisions(self.group(Role::Exit { step }, Some(index), words), variants)
            } else {
                continue;
            };
            self.nodes.steps[step].exits.extend(added);
        }
    }

    /// The ways for a done job to leave its station. Of batches that block servers, the smallest is
    /// emptied first.
    fn departures(&mut self, step: usize, outcome: usize) -> Vec<Variant> {
        let done = self.nodes.steps[step].done_by_outcome[outcome].expect("the job can move on");
        let leaving = Variant::default().taking(done, 1);
        let mut variants = Vec::new();
        for jobs in 1..=self.line.steps()[step].equipment.batch {
            let Some(blocked) = self.blocked_by(step, jobs) else { return vec![leaving] };
            let mut variant = leaving.clone().taking(blocked, 1);
            variant.gives.extend(self.blocked_by(step, jobs - 1).map(|rest| (rest, 1)));
            variant.remarks.push(format!("{} on its server", labels::jobs(jobs)));
            variants.push(variant);
        }
        variants
    }

    /// The place of the servers that so many finished jobs of a batch block, if they block any.
    pub(super) fn blocked_by(&mut self, step: usize, jobs: u32) -> Option<PlaceId> {
        let blocks = jobs > 0
            && self.line.steps()[step].equipment.batch > 1
            && self.station(step).buffer.is_some();
        let blocked = Operation::new(OperationKind::Blocked, step, jobs, &[]);
        let blocked = blocks.then(|| self.operation(blocked, Sequel::Decided))?;
        Some(self.nodes.operations[blocked].places[0])
    }

    /// All but its resources.
    pub(super) fn held_by_service(&self, operation: &Operation, is_down: bool) -> Holdings {
        let (step, nodes) = (operation.step, &self.nodes.steps[operation.step]);
        let equipment = &self.line.steps()[step].equipment;
        let mut held = if equipment.batch > 1 { self.server_held(step) } else { Holdings::new() };
        if operation.is_service() {
            let mut each = self.held_at(step, Status::InService);
            if !equipment.is_one_run() {
                each.extend(
                    if is_down { &nodes.down } else { &nodes.in_service }
                        .first()
                        .map(|&count| (count, -1)),
                );
            }
            // Only where a job's way is known can a robot be sent before it is done.
            if let [Some(unclaimed)] = nodes.unclaimed[..] {
                each.push((unclaimed, -1));
            }
            held.extend(
                each.into_iter().map(|(place, tokens)| (place, tokens * i64::from(operation.jobs))),
            );
        }
        held
    }
}
