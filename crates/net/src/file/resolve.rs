//! From a file to a validated net.

use super::form::{NetFile, PlaceEntry, TransitionEntry};
use super::value::{Pairs, Value, Word};
use crate::syntax::{Dialect, Scope, SyntaxError};
use crate::{Arc, Expr, Net, NetBuilder, Place, Servers, Subject, Timing, Transition};

/// A field of the outermost struct, and the index of an entry of its list or map.
type EntryRef = (&'static str, Option<usize>);

pub(super) struct Problem {
    pub(super) entry: EntryRef,
    pub(super) message: String,
}

pub(super) fn resolve(file: &NetFile, set: &[(String, f64)]) -> Result<Net, Vec<Problem>> {
    let mut resolver = Resolver {
        scope: constants(&file.constants, set)?,
        entry: ("version", None),
        owner: String::new(),
        problems: Vec::new(),
    };
    let mut builder = NetBuilder::new(&file.name);
    for (index, entry) in file.places.iter().enumerate() {
        resolver.enter(("places", Some(index)), format!("place `{}`", entry.name))?;
        let place = resolver.place(entry);
        let capacity = place.capacity;
        resolver.scope.add_place(&entry.name, builder.place(place), capacity);
    }
    for (index, entry) in file.transitions.iter().enumerate() {
        resolver.enter(("transitions", Some(index)), format!("transition `{}`", entry.name))?;
        let transition = builder.transition(resolver.transition(entry));
        resolver.scope.add_transition(&entry.name, transition);
    }
    if let Some(text) = &file.reward {
        resolver.enter(("reward", None), "the net".to_owned())?;
        if let Some(reward) = resolver.check("reward", resolver.scope.reward(text)) {
            builder.reward(reward.minimize(file.minimize));
        }
    } else if file.minimize {
        resolver.enter(("minimize", None), "the net".to_owned())?;
        resolver.note("`minimize` needs a `reward`");
    }
    let mut problems = resolver.problems;
    match builder.build() {
        Ok(net) if problems.is_empty() => return Ok(net),
        Ok(_) => {}
        Err(invalid) => problems.extend(
            invalid
                .faults
                .into_iter()
                .take(Scope::MAX_FAULTS)
                .map(|fault| Problem { entry: entry_of(fault.subject), message: fault.message }),
        ),
    }
    Err(problems)
}

fn entry_of(subject: Subject) -> EntryRef {
    match subject {
        Subject::Place(place) => ("places", Some(place.index())),
        Subject::Transition(transition) => ("transitions", Some(transition.index())),
        Subject::Reward => ("reward", None),
    }
}

fn constants(constants: &Pairs, set: &[(String, f64)]) -> Result<Scope, Vec<Problem>> {
    let texts: Vec<_> = constants.0.iter().map(|(_, value)| value.text()).collect();
    let definitions = constants.0.iter().zip(&texts);
    let definitions: Vec<_> = definitions
        .map(|((name, _), text)| (name.as_str(), text.as_str(), Dialect::Native))
        .collect();
    let mut scope = Scope::default();
    let faults = scope.define(&definitions, set);
    let problem = |(index, message)| Problem { entry: ("constants", index), message };
    if faults.is_empty() { Ok(scope) } else { Err(faults.into_iter().map(problem).collect()) }
}

/// Notes each fault and goes on with a harmless value, so that one run finds them all.
struct Resolver {
    scope: Scope,
    entry: EntryRef,
    owner: String,
    problems: Vec<Problem>,
}

impl Resolver {
    /// Turns to the next entry, unless there are too many faults to go on.
    fn enter(&mut self, entry: EntryRef, owner: String) -> Result<(), Vec<Problem>> {
        (self.entry, self.owner) = (entry, owner);
        if self.is_full() { Err(std::mem::take(&mut self.problems)) } else { Ok(()) }
    }

    fn is_full(&self) -> bool {
        self.problems.len() >= Scope::MAX_FAULTS
    }

    fn note(&mut self, cause: &str) {
        self.problems
            .push(Problem { entry: self.entry, message: format!("{}: {cause}", self.owner) });
    }

    fn check<T>(&mut self, field: &str, result: Result<T, SyntaxError>) -> Option<T> {
        result.map_err(|error| self.note(&error.in_field(field))).ok()
    }

    fn count(&mut self, field: &str, value: Option<&Value>) -> Option<u32> {
        self.check(field, self.scope.count(&value?.text(), Dialect::Native))
    }

    fn expr(&mut self, field: &str, value: &Value) -> Expr {
        self.check(field, self.scope.expr(&value.text(), Dialect::Native)).unwrap_or(1.into())
    }

    fn intensity(&mut self, field: &str, value: &Value) -> Expr {
        self.check(field, self.scope.intensity(&value.text(), Dialect::Native)).unwrap_or(1.into())
    }

    fn place(&mut self, entry: &PlaceEntry) -> Place {
        Place {
            name: entry.name.clone(),
            label: entry.label.clone(),
            initial: self.count("tokens", entry.tokens.as_ref()).unwrap_or(0),
            capacity: self.count("capacity", entry.capacity.as_ref()),
            bound_hint: self.count("bound_hint", entry.bound_hint.as_ref()),
        }
    }

    fn transition(&mut self, entry: &TransitionEntry) -> Transition {
        Transition {
            name: entry.name.clone(),
            label: entry.label.clone(),
            timing: self.timing(entry),
            guard: entry.guard.as_ref().map(|guard| self.expr("guard", guard)),
            inputs: self.arcs("inputs", &entry.inputs),
            outputs: self.arcs("outputs", &entry.outputs),
            inhibitors: self.arcs("inhibitors", &entry.inhibitors),
        }
    }

    fn timing(&mut self, entry: &TransitionEntry) -> Timing {
        if let Some(rate) = &entry.rate {
            if entry.weight.is_some() || entry.priority.is_some() {
                self.note("it has a `rate`, so it is timed and takes no `weight` or `priority`");
            }
            let servers = match &entry.servers {
                Some(Value::Word(Word::Infinite)) => Servers::Infinite,
                count => Servers::Finite(self.count("servers", count.as_ref()).unwrap_or(1)),
            };
            return Timing::Timed { rate: self.intensity("rate", rate), servers };
        }
        let priority = entry.priority.unwrap_or(1);
        match &entry.weight {
            None => self.note("give it a `rate`, a `weight`, or `weight: Decision`"),
            Some(_) if entry.servers.is_some() => self.note("`servers` needs a `rate`"),
            Some(Value::Word(Word::Decision)) => {}
            Some(weight) => match self.intensity("weight", weight) {
                Expr::Number(0.0) => {}
                weight => return Timing::Chance { weight, priority },
            },
        }
        Timing::Decision { priority }
    }

    fn arcs(&mut self, field: &str, pairs: &Pairs) -> Vec<Arc> {
        let mut arcs = Vec::new();
        for (name, weight) in &pairs.0 {
            if self.is_full() {
                break;
            }
            match self.scope.place(name) {
                Ok(place) => arcs.push(Arc { place, weight: self.expr(field, weight) }),
                Err(cause) => self.note(&format!("{field}: {cause}")),
            }
        }
        arcs
    }
}
