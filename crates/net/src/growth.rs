//! Proof that a firing sequence can be repeated for ever, piling up tokens.

use crate::{Expr, Marking, Net, PlaceId, Transition, TransitionId};

impl Net {
    /// A place that grows at each turn, if `sequence` can be fired from `start` again and again.
    ///
    /// The answer is a proof. More tokens can stop a sequence through inhibitor arcs, capacities,
    /// expressions and priorities; where one of those might, the result is `None`.
    pub fn grows_without_bound(
        &self,
        start: &Marking,
        sequence: &[TransitionId],
    ) -> Option<PlaceId> {
        let mut visited = vec![start.clone()];
        for (step, &id) in sequence.iter().enumerate() {
            visited.push(self.fire(&visited[step], id).ok()?);
        }
        let end = &visited[sequence.len()];
        if self.place_ids().any(|place| end[place] < start[place]) {
            return None;
        }
        let grows = |place: PlaceId| end[place] > start[place];
        let reads_growth = |expr: &Expr| expr.places().into_iter().any(grows);
        let stays_enabled = |transition: &Transition| {
            let weights = transition.arcs().map(|arc| &arc.weight);
            !transition.inhibitors.iter().any(|arc| grows(arc.place))
                && !transition
                    .outputs
                    .iter()
                    .any(|a| grows(a.place) && self[a.place].capacity.is_some())
                && !weights.chain(&transition.guard).chain(transition.intensity()).any(reads_growth)
        };
        let stays_disabled = |transition: &Transition, marking: &Marking| {
            let tokens = |place| marking[place];
            let fixed = |expr: &Expr| (!reads_growth(expr)).then(|| expr.evaluate(&tokens));
            let held = |place| Some(f64::from(marking[place]));
            transition.inputs.iter().any(|a| !grows(a.place) && fixed(&a.weight) > held(a.place))
                || (transition.inhibitors.iter())
                    .any(|arc| fixed(&arc.weight).is_some_and(|w| Some(w) <= held(arc.place)))
                || transition.guard.as_ref().and_then(fixed) == Some(0.0)
                || transition.intensity().and_then(fixed) == Some(0.0)
        };
        let repeats = sequence.iter().zip(&visited).all(|(&id, marking)| {
            let mut higher =
                self.transitions().iter().filter(|t| t.priority() > self[id].priority());
            stays_enabled(&self[id]) && higher.all(|other| stays_disabled(other, marking))
        });
        self.place_ids().find(|&place| repeats && grows(place))
    }
}
