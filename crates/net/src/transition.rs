//! Transitions and their arcs.

use crate::{Expr, PlaceId};

/// A transition, as given to [`NetBuilder::transition`](crate::NetBuilder::transition).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Transition {
    /// Unique among the net's transitions.
    pub name: String,
    /// What the transition does, in words.
    pub label: Option<String>,
    /// When it fires.
    pub timing: Timing,
    /// Tokens that it needs and takes. In a built net: sorted by place, one arc a place.
    pub inputs: Vec<Arc>,
    /// Tokens that it gives. In a built net: sorted by place, one arc a place.
    pub outputs: Vec<Arc>,
    /// It is disabled while one of these places holds at least the arc's weight.
    pub inhibitors: Vec<Arc>,
    /// It is disabled while this is zero.
    pub guard: Option<Expr>,
}

/// When an enabled transition fires.
///
/// Untimed transitions fire before timed ones, and only those of the highest priority compete.
/// A rate or weight that is an expression disables its transition where it is zero; see
/// [`Expr::computed_zero`].
#[derive(Clone, Debug, PartialEq)]
pub enum Timing {
    /// After an exponential delay.
    Timed {
        /// The rate of one server.
        rate: Expr,
        /// How many firings may be under way at once.
        servers: Servers,
    },
    /// At once, if the policy chooses it.
    Decision {
        /// Higher wins.
        priority: u32,
    },
    /// At once, drawn by weight among the enabled chance transitions.
    Chance {
        /// Its share of the draw.
        weight: Expr,
        /// Higher wins.
        priority: u32,
    },
}

/// A timed transition's rate is multiplied by the smaller of its servers and its enabling degree:
/// how many times over its input arcs are satisfied (1 if it has none).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Servers {
    /// This many, at least 1.
    Finite(u32),
    /// As many as the enabling degree.
    Infinite,
}

/// An arc between a transition and a place.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Arc {
    /// The place at its other end.
    pub place: PlaceId,
    /// Its multiplicity, evaluated in the marking before the firing.
    pub weight: Expr,
}

impl Transition {
    /// A transition without arcs.
    pub fn new(name: impl Into<String>, timing: Timing) -> Self {
        Self {
            name: name.into(),
            label: None,
            timing,
            inputs: Vec::new(),
            outputs: Vec::new(),
            inhibitors: Vec::new(),
            guard: None,
        }
    }

    /// A timed transition with one server.
    pub fn timed(name: impl Into<String>, rate: impl Into<Expr>) -> Self {
        Self::served(name, rate, Servers::Finite(1))
    }

    /// A timed transition with these servers.
    pub fn served(name: impl Into<String>, rate: impl Into<Expr>, servers: Servers) -> Self {
        Self::new(name, Timing::Timed { rate: rate.into(), servers })
    }

    /// A decision of priority 1.
    pub fn decision(name: impl Into<String>) -> Self {
        Self::new(name, Timing::Decision { priority: 1 })
    }

    /// A chance transition of priority 1.
    pub fn chance(name: impl Into<String>, weight: impl Into<Expr>) -> Self {
        Self::new(name, Timing::Chance { weight: weight.into(), priority: 1 })
    }

    /// Sets the label.
    pub fn label(self, label: impl Into<String>) -> Self {
        Self { label: Some(label.into()), ..self }
    }

    /// Sets the guard.
    pub fn guard(self, guard: Expr) -> Self {
        Self { guard: Some(guard), ..self }
    }

    /// Adds an input arc.
    pub fn input(mut self, place: PlaceId, weight: impl Into<Expr>) -> Self {
        self.inputs.push(Arc { place, weight: weight.into() });
        self
    }

    /// Adds an output arc.
    pub fn output(mut self, place: PlaceId, weight: impl Into<Expr>) -> Self {
        self.outputs.push(Arc { place, weight: weight.into() });
        self
    }

    /// Adds an inhibitor arc.
    pub fn inhibitor(mut self, place: PlaceId, weight: impl Into<Expr>) -> Self {
        self.inhibitors.push(Arc { place, weight: weight.into() });
        self
    }

    /// The label, or else the name.
    pub fn words(&self) -> &str {
        self.label.as_deref().unwrap_or(&self.name)
    }

    /// Whether it fires after a delay.
    pub fn is_timed(&self) -> bool {
        matches!(self.timing, Timing::Timed { .. })
    }

    /// Whether a policy chooses it.
    pub fn is_decision(&self) -> bool {
        matches!(self.timing, Timing::Decision { .. })
    }

    /// The priority of an untimed transition; `None`, which sorts lowest, for a timed one.
    pub fn priority(&self) -> Option<u32> {
        match self.timing {
            Timing::Timed { .. } => None,
            Timing::Decision { priority } | Timing::Chance { priority, .. } => Some(priority),
        }
    }

    /// The rate of a timed transition or the weight of a chance one.
    pub fn intensity(&self) -> Option<&Expr> {
        match &self.timing {
            Timing::Timed { rate, .. } => Some(rate),
            Timing::Chance { weight, .. } => Some(weight),
            Timing::Decision { .. } => None,
        }
    }

    /// Whether its rate or weight works out to 0 at every marking.
    pub fn has_zero_intensity(&self) -> bool {
        self.intensity() == Some(&Expr::computed_zero())
    }

    /// Whether constant arcs alone say when it is enabled and what it does.
    pub fn is_structural(&self) -> bool {
        self.guard.is_none()
            && self.intensity().is_none_or(|value| value.as_number().is_some())
            && self.arcs().all(|arc| arc.weight.as_number().is_some())
    }

    /// Its input, output and inhibitor arcs.
    pub fn arcs(&self) -> impl Iterator<Item = &Arc> {
        self.inputs.iter().chain(&self.outputs).chain(&self.inhibitors)
    }

    /// The net change in each place whose tokens it changes, sorted by place; `None` if that
    /// depends on the marking.
    pub fn effect(&self) -> Option<Vec<(PlaceId, i64)>> {
        let mut change = std::collections::BTreeMap::new();
        for (arcs, sign) in [(&self.inputs, -1), (&self.outputs, 1)] {
            for arc in arcs {
                *change.entry(arc.place).or_insert(0) += sign * arc.weight.as_number()? as i64;
            }
        }
        Some(change.into_iter().filter(|&(_, tokens)| tokens != 0).collect())
    }
}
