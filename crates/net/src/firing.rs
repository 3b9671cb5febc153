//! The firing rule, stated plainly. [`crate::packed`] falls back on it for expressions.

use crate::{Arc, MAX_TOKENS, Marking, Net, PlaceId, Servers, Timing, TransitionId};

/// Why a net could not go on from a marking.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum FiringError {
    /// A place outgrew its field in a packed marking; see [`crate::packed::with_packed`].
    #[error("place number {} outgrew its field in a packed marking", .0.index())]
    Overflow(PlaceId),
    /// A place would pass [`MAX_TOKENS`].
    #[error("place `{0}` would hold more than {MAX_TOKENS} tokens, and may be unbounded")]
    TooManyTokens(Box<str>),
    /// An expression has a value that makes no sense, or a transition is not enabled.
    #[error("{0}")]
    Undefined(Box<str>),
}

impl Net {
    /// The transitions that may fire next, in the order of their ids: the enabled untimed ones of
    /// the highest priority or, if there are none, the enabled timed ones.
    pub fn enabled(&self, marking: &Marking) -> Result<Vec<TransitionId>, FiringError> {
        let mut enabled = Vec::new();
        let mut by_priority: Vec<_> = self.transition_ids().collect();
        by_priority.sort_by_key(|&id| std::cmp::Reverse(self[id].priority()));
        for id in by_priority {
            if enabled
                .first()
                .is_some_and(|&first: &TransitionId| self[first].priority() != self[id].priority())
            {
                break;
            }
            if self.intensity_at(id, &|place| marking[place])? > 0.0 {
                enabled.push(id);
            }
        }
        Ok(enabled)
    }

    /// A timed transition's rate, a chance transition's weight, or 1 for a decision; 0 if its
    /// arcs, its guard or a capacity disable it. Priorities are not considered.
    pub fn intensity(&self, marking: &Marking, id: TransitionId) -> Result<f64, FiringError> {
        self.intensity_at(id, &|place| marking[place])
    }

    /// The marking after firing `id`. Priorities are not considered.
    pub fn fire(&self, marking: &Marking, id: TransitionId) -> Result<Marking, FiringError> {
        let tokens = |place| marking[place];
        if self.intensity_at(id, &tokens)? == 0.0 {
            return Err(self.undefined(id, "is not enabled", &tokens));
        }
        let mut next = marking.clone();
        for arc in &self[id].inputs {
            next[arc.place] -= self.multiplicity(id, arc, &tokens)?;
        }
        for arc in &self[id].outputs {
            next[arc.place] += self.multiplicity(id, arc, &tokens)?;
            if next[arc.place] > MAX_TOKENS {
                return Err(FiringError::TooManyTokens(self[arc.place].name.as_str().into()));
            }
        }
        Ok(next)
    }

    /// The reward earned per unit of time in a tangible marking, without impulses.
    pub fn reward_rate(&self, tokens: &impl Fn(PlaceId) -> u32) -> Result<f64, FiringError> {
        let rate = self.reward().and_then(|reward| reward.rate.as_ref());
        let value = rate.map_or(0.0, |rate| rate.evaluate(tokens));
        if value.is_finite() {
            return Ok(value);
        }
        let marking = self.describe(&self.place_ids().map(tokens).collect());
        Err(FiringError::Undefined(format!("the reward is {value} at marking {marking}").into()))
    }

    pub(crate) fn intensity_at(
        &self,
        id: TransitionId,
        tokens: &impl Fn(PlaceId) -> u32,
    ) -> Result<f64, FiringError> {
        let degree = self.enabling_degree(id, tokens)?;
        if degree == 0 {
            return Ok(0.0);
        }
        let (what, value, busy) = match &self[id].timing {
            Timing::Decision { .. } => return Ok(1.0),
            Timing::Chance { weight, .. } => ("weight", weight, 1),
            Timing::Timed { rate, servers: Servers::Infinite } => ("rate", rate, degree),
            Timing::Timed { rate, servers: Servers::Finite(k) } => ("rate", rate, degree.min(*k)),
        };
        let value = value.evaluate(tokens) * f64::from(busy);
        if value.is_finite() && value >= 0.0 {
            Ok(value)
        } else {
            Err(self.undefined(id, &format!("has the {what} {value}"), tokens))
        }
    }

    /// How many times over the input arcs are satisfied; 0 if anything else disables `id`.
    fn enabling_degree(
        &self,
        id: TransitionId,
        tokens: &impl Fn(PlaceId) -> u32,
    ) -> Result<u32, FiringError> {
        let transition = &self[id];
        let starved = |arc: &Arc| arc.weight.as_number() > Some(f64::from(tokens(arc.place)));
        // These come first because they often keep a multiplicity from being negative.
        if transition.inputs.iter().any(starved)
            || transition.guard.as_ref().is_some_and(|guard| guard.evaluate(tokens) == 0.0)
        {
            return Ok(0);
        }
        for arc in &transition.inhibitors {
            if tokens(arc.place) >= self.multiplicity(id, arc, tokens)? {
                return Ok(0);
            }
        }
        let mut degree = u32::MAX;
        for arc in &transition.inputs {
            let times = tokens(arc.place).checked_div(self.multiplicity(id, arc, tokens)?);
            degree = degree.min(times.unwrap_or(u32::MAX));
        }
        if degree == 0 {
            return Ok(0);
        }
        for arc in &transition.outputs {
            let Some(capacity) = self[arc.place].capacity else { continue };
            let taken = transition.inputs.iter().find(|input| input.place == arc.place);
            let taken = taken.map_or(Ok(0), |input| self.multiplicity(id, input, tokens))?;
            if tokens(arc.place) - taken + self.multiplicity(id, arc, tokens)? > capacity {
                return Ok(0);
            }
        }
        Ok(if degree == u32::MAX { 1 } else { degree })
    }

    fn multiplicity(
        &self,
        id: TransitionId,
        arc: &Arc,
        tokens: &impl Fn(PlaceId) -> u32,
    ) -> Result<u32, FiringError> {
        let value = arc.weight.evaluate(tokens);
        if value.fract() == 0.0 && (0.0..=f64::from(MAX_TOKENS)).contains(&value) {
            return Ok(value as u32);
        }
        let problem = format!("has the weight {value} on its arc with `{}`", self[arc.place].name);
        Err(self.undefined(id, &problem, tokens))
    }

    #[cold]
    fn undefined(
        &self,
        id: TransitionId,
        problem: &str,
        tokens: &impl Fn(PlaceId) -> u32,
    ) -> FiringError {
        let marking = self.describe(&self.place_ids().map(tokens).collect());
        let message = format!("transition `{}` {problem} at marking {marking}", self[id].name);
        FiringError::Undefined(message.into())
    }
}
