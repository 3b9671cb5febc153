//! From a draft to a validated net.

use indexmap::IndexMap;
use parsched_net::syntax::{Dialect, Scope, SyntaxError, parse_reward};
use parsched_net::{
    Expr, Net, NetBuilder, Place, PlaceId, Servers, Subject, Timing, Transition, TransitionId,
};

use super::draft::{ArcDraft, ArcKind, Draft, Field, ServersDraft, TimingDraft, TransitionDraft};
use super::names::{index_ids, unique_names};
use super::notes::Notes;

type Ids<'a> = IndexMap<&'a str, usize>;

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
    let mut assembler = Assembler { draft, scope, notes, owner: String::new() };
    let mut builder = NetBuilder::new(&draft.name);
    assembler.add_places(&mut builder, place_names);
    let named = draft.transitions.iter().zip(transition_names);
    let mut nodes: Vec<_> = named
        .map(|(entry, (name, label))| Some(assembler.transition(entry, name, label)))
        .collect();
    for arc in &draft.arcs {
        if let Some((kind, place, transition)) = assembler.ends(arc, &place_ids, &transition_ids) {
            let weight = assembler.expr("multiplicity", arc.weight.as_ref(), draft.integers);
            let node = &mut nodes[transition.index()];
            *node = node.take().map(|node| match kind {
                ArcKind::Output => node.output(place, weight),
                ArcKind::Inhibitor => node.inhibitor(place, weight),
                ArcKind::Normal | ArcKind::Input => node.input(place, weight),
            });
        }
    }
    for transition in nodes.into_iter().flatten() {
        builder.transition(transition);
    }
    let net = build(draft, builder, notes)?;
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
                match self.expr("weight", weight.as_ref(), reals) {
                    Expr::Number(0.0) => Timing::Decision { priority },
                    weight => Timing::Chance { weight, priority },
                }
            }
        };
        let mut transition = Transition::new(name, timing).guard(guard);
        transition.label = label;
        transition
    }

    /// The kind and the ends of an arc. Some writers give a place and a transition the same id.
    fn ends(
        &mut self,
        arc: &ArcDraft,
        places: &Ids<'_>,
        transitions: &Ids<'_>,
    ) -> Option<(ArcKind, PlaceId, TransitionId)> {
        let (source, target) = (arc.source.as_str(), arc.target.as_str());
        self.owner = format!("the arc from `{source}` to `{target}`");
        let pair = |place, transition| {
            let transition = TransitionId::new(*transitions.get(transition)?);
            Some((PlaceId::new(*places.get(place)?), transition))
        };
        let is_unknown = |id: &&str| !places.contains_key(id) && !transitions.contains_key(id);
        let cause = match (arc.kind, pair(source, target), pair(target, source)) {
            (ArcKind::Normal, Some(_), Some(_)) => {
                "its ends are places as well as transitions".to_owned()
            }
            (ArcKind::Normal | ArcKind::Output, _, Some((place, transition))) => {
                return Some((ArcKind::Output, place, transition));
            }
            (kind, Some((place, transition)), _) if kind != ArcKind::Output => {
                return Some((kind, place, transition));
            }
            (_, None, None) => match [source, target].into_iter().find(is_unknown) {
                Some(id) => format!("there is no place or transition `{id}`"),
                None => "an arc must join a place and a transition".to_owned(),
            },
            (ArcKind::Output, ..) => "an output arc must start at a transition".to_owned(),
            _ => "an input or inhibitor arc must start at a place".to_owned(),
        };
        self.notes.fault(arc.at, format!("{}: {cause}", self.owner));
        None
    }

    fn expr(&mut self, what: &str, field: Option<&Field>, dialect: Dialect) -> Expr {
        self.read(what, field, |scope, text| scope.expr(text, dialect)).unwrap_or(1.into())
    }

    fn count(&mut self, what: &str, field: Option<&Field>) -> Option<u32> {
        let dialect = self.draft.integers;
        self.read(what, field, |scope, text| scope.count(text, dialect))
    }

    fn read<T>(
        &mut self,
        what: &str,
        field: Option<&Field>,
        parse: impl FnOnce(&Scope, &str) -> Result<T, SyntaxError>,
    ) -> Option<T> {
        let field = field.filter(|_| !self.notes.is_full())?;
        let note = |error: SyntaxError| {
            self.notes.fault(field.at, format!("{}: {}", self.owner, error.in_field(what)));
        };
        parse(&self.scope, &field.text).map_err(note).ok()
    }
}
