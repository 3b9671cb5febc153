//! From a draft to a validated net.

use indexmap::IndexSet;
use parsched_net::syntax::{Dialect, Scope, SyntaxError, parse_reward};
use parsched_net::{Expr, Net, NetBuilder, Place, Servers, Subject, Timing, Transition};

use super::arcs::{self, Ids, Wiring};
use super::draft::{ArcDraft, Draft, Field, ServersDraft, TimingDraft, TransitionDraft};
use super::grouping;
use super::names::{index_ids, unique_names};
use super::notes::Notes;

pub(super) fn assemble(draft: &Draft, set: &[(String, f64)], notes: &mut Notes<'_>) -> Option<Net> {
    let places: Vec<_> = draft.places.iter().map(|place| &place.identity).collect();
    let transitions: Vec<_> = draft.transitions.iter().map(|t| &t.identity).collect();
    if places.is_empty() {
        notes.fault(draft.at, "the net has no places".to_owned());
    }
    let place_ids = index_ids("place", &places, notes);
    let transition_ids = index_ids("transition", &transitions, notes);
    let scope = constants(draft, set, notes);
    if !notes.is_clean() {
        return None;
    }
    let place_names = unique_names("place", &places, notes);
    let transition_names = unique_names("transition", &transitions, notes);
    let reals = draft.constants.iter().filter(|constant| constant.dialect == Dialect::GreatSpnReal);
    let real_constants = reals.map(|constant| constant.name.as_str()).collect();
    let mut assembler = Assembler { draft, scope, real_constants, notes, owner: String::new() };
    for constant in &draft.constants {
        assembler.owner = format!("constant `{}`", constant.name);
        assembler.check_grouping(&constant.value, constant.dialect);
    }
    let mut builder = NetBuilder::new(&draft.name);
    assembler.add_places(&mut builder, place_names);
    let named = draft.transitions.iter().zip(transition_names);
    let mut wirings: Vec<_> = named
        .map(|(entry, (name, label))| Wiring::new(assembler.transition(entry, name, label)))
        .collect();
    for arc in &draft.arcs {
        assembler.add_arc(arc, &place_ids, &transition_ids, &mut wirings);
    }
    let mut resets = Vec::new();
    for (transition, emptied) in wirings.into_iter().map(Wiring::finish) {
        builder.transition(transition);
        resets.push(emptied);
    }
    let mut net = build(draft, builder, notes)?;
    if resets.iter().any(|emptied| !emptied.is_empty()) {
        net = build(draft, arcs::with_resets(&net, &resets), notes)?;
    }
    let Some(field) = &draft.reward else { return Some(net) };
    let reward = parse_reward(&net, &field.text);
    let reward =
        reward.map_err(|error| notes.fault(field.at, error.in_field("the reward"))).ok()?;
    let mut builder = net.to_builder();
    builder.reward(reward.minimize(draft.minimize));
    build(draft, builder, notes)
}

fn constants(draft: &Draft, set: &[(String, f64)], notes: &mut Notes<'_>) -> Scope {
    let definitions = draft.constants.iter();
    let definitions: Vec<_> =
        definitions.map(|c| (c.name.as_str(), c.value.text.as_str(), c.dialect)).collect();
    let mut scope = Scope::default();
    for (index, message) in scope.define(&definitions, set) {
        notes.fault(index.map(|index| draft.constants[index].value.at), message);
    }
    scope
}

fn build(draft: &Draft, builder: NetBuilder, notes: &mut Notes<'_>) -> Option<Net> {
    let faults = match builder.build() {
        Ok(net) => return Some(net),
        Err(invalid) => invalid.faults,
    };
    for fault in faults {
        let at = match fault.subject {
            Subject::Place(place) => draft.places[place.index()].identity.at,
            Subject::Transition(transition) => draft.transitions[transition.index()].identity.at,
            _ => draft.at,
        };
        notes.fault(at, fault.message);
    }
    None
}

/// Notes each fault and goes on with a harmless value, so that one run finds them all.
struct Assembler<'a, 't> {
    draft: &'a Draft,
    scope: Scope,
    real_constants: IndexSet<&'a str>,
    notes: &'a mut Notes<'t>,
    /// The node or arc whose fields are being read.
    owner: String,
}

impl Assembler<'_, '_> {
    fn add_places(&mut self, builder: &mut NetBuilder, names: Vec<(String, Option<String>)>) {
        let mut added = Vec::new();
        for (entry, (name, label)) in self.draft.places.iter().zip(names) {
            self.owner = format!("place `{name}`");
            let mut place = Place::new(&name);
            place.label = label;
            place.initial = self.count("marking", entry.tokens.as_ref()).unwrap_or(0);
            let capacity = self.count("capacity", entry.capacity.as_ref());
            place.capacity = capacity;
            let id = builder.place(place);
            self.scope.add_place(&name, id, capacity);
            added.push((&entry.identity.id, id, capacity));
        }
        // GreatSPN and PIPE mean the id where one place's id is another's name.
        if self.draft.reals != Dialect::Native {
            for (word, id, capacity) in added {
                self.scope.add_place(word, id, capacity);
            }
        }
    }

    fn transition(
        &mut self,
        entry: &TransitionDraft,
        name: String,
        label: Option<String>,
    ) -> Transition {
        self.owner = format!("transition `{name}`");
        let reals = self.draft.reals;
        let mut guard = self.expr("guard", entry.guard.as_ref(), reals);
        let timing = match &entry.timing {
            TimingDraft::Timed { rate, servers } => {
                let mut rate = self.expr("rate", rate.as_ref(), reals);
                if rate.as_number() == Some(0.0) {
                    let message = format!("{} has the rate 0 and never fires", self.owner);
                    self.notes.warn(entry.identity.at, "rate 0", message);
                    (rate, guard) = (1.into(), 0.into());
                }
                let servers = match servers {
                    ServersDraft::Single => Servers::Finite(1),
                    ServersDraft::Counted(count) => {
                        Servers::Finite(self.count("servers", Some(count)).unwrap_or(1))
                    }
                    ServersDraft::Infinite => Servers::Infinite,
                };
                Timing::Timed { rate, servers }
            }
            TimingDraft::Untimed { weight, priority } => {
                let plain = priority.as_ref().and_then(|field| field.text.parse().ok());
                let priority = plain.or_else(|| self.count("priority", priority.as_ref()));
                let priority = priority.unwrap_or(1);
                match self.read("weight", weight.as_ref(), reals, Scope::intensity) {
                    Some(Expr::Number(0.0)) => Timing::Decision { priority },
                    weight => Timing::Chance { weight: weight.unwrap_or(1.into()), priority },
                }
            }
        };
        let mut transition = Transition::new(name, timing).guard(guard);
        transition.label = label;
        if transition.has_zero_intensity() {
            let message = format!(
                "{} never fires, as its weight works out to 0; to make it a decision, write 0 itself \
                 or name it with --decide",
                self.owner
            );
            self.notes.warn(entry.identity.at, "weight 0", message);
        }
        transition
    }

    fn add_arc(
        &mut self,
        arc: &ArcDraft,
        places: &Ids<'_>,
        transitions: &Ids<'_>,
        wirings: &mut [Wiring],
    ) {
        self.owner = format!("the arc from `{}` to `{}`", arc.source, arc.target);
        let (kind, place, transition) =
            match arcs::ends(arc, places, transitions, self.draft.is_greatspn()) {
                Ok(ends) => ends,
                Err(cause) => return self.notes.fault(arc.at, format!("{}: {cause}", self.owner)),
            };
        let weight = self.expr("multiplicity", arc.weight.as_ref(), self.draft.integers);
        let wiring = &mut wirings[transition.index()];
        if self.draft.integers != Dialect::Pipe {
            wiring.add(kind, place, weight);
        } else if wiring.add_as_in_pipe(kind, place, weight) {
            let message = format!(
                "{}: as in PIPE, a weight loses its fraction, and an empty input place disables \
                 whatever the weight",
                self.owner
            );
            self.notes.warn(arc.at, "PIPE's arcs", message);
        }
    }

    fn expr(&mut self, what: &str, field: Option<&Field>, dialect: Dialect) -> Expr {
        self.read(what, field, dialect, Scope::expr).unwrap_or(1.into())
    }

    fn count(&mut self, what: &str, field: Option<&Field>) -> Option<u32> {
        self.read(what, field, self.draft.integers, Scope::count)
    }

    fn read<T>(
        &mut self,
        what: &str,
        field: Option<&Field>,
        dialect: Dialect,
        parse: fn(&Scope, &str, Dialect) -> Result<T, SyntaxError>,
    ) -> Option<T> {
        let field = field.filter(|_| !self.notes.is_full())?;
        let note = |error: SyntaxError| {
            self.notes.fault(field.at, format!("{}: {}", self.owner, error.in_field(what)));
        };
        let value = parse(&self.scope, &field.text, dialect).map_err(note).ok()?;
        self.check_grouping(field, dialect);
        Some(value)
    }

    fn check_grouping(&mut self, field: &Field, dialect: Dialect) {
        let is_real = |name: &str| self.real_constants.contains(name);
        if self.draft.is_greatspn()
            && let Some(both) = grouping::difference(&field.text, dialect, &self.scope, &is_real)
        {
            self.notes.warn(field.at, "grouping", format!("{}: {both}", self.owner));
        }
    }
}
