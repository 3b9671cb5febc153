//! The names that an expression may use.

use indexmap::IndexMap;

use super::lower::lower;
use super::parse::parse;
use super::reward::lower_reward;
use super::{Dialect, SyntaxError};
use crate::{Expr, MAX_TOKENS, Net, PlaceId, Reward, TransitionId};

/// The places, transitions and constants that expressions may name. A reader fills one while the
/// net does not exist yet.
#[derive(Clone, Debug, Default)]
pub struct Scope {
    places: IndexMap<String, (PlaceId, Option<u32>)>,
    transitions: IndexMap<String, TransitionId>,
    pub(super) constants: IndexMap<String, Constant>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Constant {
    pub(super) value: f64,
    pub(super) is_integer: bool,
}

impl Scope {
    /// A reader stops after this many faults. Each suggestion of a name looks at all the others,
    /// so without a limit a file full of faults would take quadratic time.
    pub const MAX_FAULTS: usize = 50;

    /// Lets `#name` mean the tokens of `place`, and `cap(name)` its capacity, or 0 without one.
    pub fn add_place(&mut self, name: &str, place: PlaceId, capacity: Option<u32>) {
        self.places.insert(name.to_owned(), (place, capacity));
    }

    /// Lets `X(name)` mean the firing rate of `transition`.
    pub(crate) fn add_transition(&mut self, name: &str, transition: TransitionId) {
        self.transitions.insert(name.to_owned(), transition);
    }

    /// Defines constants, each given as name, expression and dialect. They may use each other in
    /// any order, and `set` overrides their values.
    ///
    /// Returns the faults, each with the index of its definition, or none for a name in `set`.
    #[must_use]
    pub fn define(
        &mut self,
        definitions: &[(&str, &str, Dialect)],
        set: &[(String, f64)],
    ) -> Vec<(Option<usize>, String)> {
        let mut faults = super::constants::define(self, definitions, set);
        faults.truncate(Self::MAX_FAULTS);
        faults.sort_by_key(|&(index, _)| index);
        faults
    }

    /// Reads a function of the marking.
    pub fn expr(&self, text: &str, dialect: Dialect) -> Result<Expr, SyntaxError> {
        let expr = lower(self, &parse(text)?, dialect)?;
        if expr.as_number().is_some() {
            finite(&expr)?;
        }
        Ok(expr)
    }

    /// Reads a rate or a weight. Only a literal 0 gives the number 0; a constant or formula that
    /// works out to 0 gives [`Expr::computed_zero`].
    pub fn intensity(&self, text: &str, dialect: Dialect) -> Result<Expr, SyntaxError> {
        Ok(match self.expr(text, dialect)? {
            Expr::Number(0.0) if text.trim().parse() != Ok(0.0) => Expr::computed_zero(),
            other => other,
        })
    }

    /// Reads a constant whole number from 0 to [`MAX_TOKENS`].
    pub fn count(&self, text: &str, dialect: Dialect) -> Result<u32, SyntaxError> {
        let value = finite(&self.expr(text, dialect)?)?;
        if value.fract() == 0.0 && (0.0..=f64::from(MAX_TOKENS)).contains(&value) {
            return Ok(value as u32);
        }
        let message = format!("it must be a whole number from 0 to {MAX_TOKENS}, not {value}");
        Err(SyntaxError::new(1, message))
    }

    /// Reads a reward to maximise.
    pub fn reward(&self, text: &str) -> Result<Reward, SyntaxError> {
        lower_reward(self, &parse(text)?)
    }

    pub(crate) fn place(&self, name: &str) -> Result<PlaceId, String> {
        match self.places.get(name) {
            Some(&(place, _)) => Ok(place),
            None if self.transitions.contains_key(name) => {
                Err(format!("`{name}` is a transition, not a place"))
            }
            None => Err(unknown("place", name, self.places.keys())),
        }
    }

    pub(super) fn capacity(&self, name: &str) -> Result<u32, String> {
        self.place(name).map(|_| self.places[name].1.unwrap_or(0))
    }

    pub(super) fn transition(&self, name: &str) -> Result<TransitionId, String> {
        match self.transitions.get(name) {
            Some(&transition) => Ok(transition),
            None if self.places.contains_key(name) => {
                Err(format!("`{name}` is a place, not a transition"))
            }
            None => Err(unknown("transition", name, self.transitions.keys())),
        }
    }

    pub(super) fn constant(&self, name: &str) -> Result<Constant, String> {
        match self.constants.get(name) {
            Some(&constant) => Ok(constant),
            None if self.places.contains_key(name) => {
                Err(format!("`{name}` is a place; write #{name} for its tokens"))
            }
            None if self.transitions.contains_key(name) => {
                Err(format!("`{name}` is a transition; write X({name}) for its firing rate"))
            }
            None => Err(unknown("constant", name, self.constants.keys())),
        }
    }
}

impl From<&Net> for Scope {
    fn from(net: &Net) -> Self {
        let mut scope = Self::default();
        for id in net.place_ids() {
            scope.add_place(&net[id].name, id, net[id].capacity);
        }
        for id in net.transition_ids() {
            scope.add_transition(&net[id].name, id);
        }
        scope
    }
}

pub(super) fn finite(expr: &Expr) -> Result<f64, SyntaxError> {
    match expr.as_number() {
        Some(value) if value.is_finite() => Ok(value),
        Some(value) => Err(SyntaxError::new(1, format!("its value is {value}"))),
        None => Err(SyntaxError::new(1, "it must not depend on the marking")),
    }
}

/// Says that there is no `kind` of this name, and suggests a close one among `known`.
pub(super) fn unknown(
    kind: &str,
    name: &str,
    known: impl IntoIterator<Item = impl AsRef<str>>,
) -> String {
    /// Comparing names takes the square of their length.
    const LONGEST_COMPARED: usize = 100;
    let (lower_case, allowed) = (name.to_lowercase(), name.len().div_ceil(3));
    let closest = known
        .into_iter()
        .filter(|other| name.len().max(other.as_ref().len()) <= LONGEST_COMPARED)
        .map(|other| (strsim::osa_distance(&lower_case, &other.as_ref().to_lowercase()), other))
        .min_by_key(|&(distance, _)| distance)
        .filter(|&(distance, _)| distance <= allowed && distance < name.len());
    let advice = closest.map(|(_, other)| format!("; did you mean `{}`?", other.as_ref()));
    format!("there is no {kind} `{name}`{}", advice.unwrap_or_default())
}
