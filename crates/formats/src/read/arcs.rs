//! From the arcs of a file to those of a net, which has inputs, outputs and inhibitors only.

use indexmap::IndexMap;
use parsched_net::{
    BinaryOp, Expr, Net, NetBuilder, PlaceId, Servers, Timing, Transition, TransitionId, UnaryOp,
};

use super::draft::{ArcDraft, ArcKind};
use crate::conditions::{join, whole_rate};

pub(super) type Ids<'a> = IndexMap<&'a str, usize>;

/// The kind and the ends of an arc, or why it has none. Some writers give a place and a transition
/// the same id. Unless `is_directed`, an arc that moves no tokens one way may point either way.
pub(super) fn ends(
    arc: &ArcDraft,
    places: &Ids<'_>,
    transitions: &Ids<'_>,
    is_directed: bool,
) -> Result<(ArcKind, PlaceId, TransitionId), String> {
    let (source, target) = (arc.source.as_str(), arc.target.as_str());
    let pair = |place, transition| {
        let transition = TransitionId::new(*transitions.get(transition)?);
        Some((PlaceId::new(*places.get(place)?), transition))
    };
    let is_unknown = |id: &&str| !places.contains_key(id) && !transitions.contains_key(id);
    let (kind, (place, transition)) = match (arc.kind, pair(source, target), pair(target, source)) {
        (_, None, None) => {
            return Err(match [source, target].into_iter().find(is_unknown) {
                Some(id) => format!("there is no place or transition `{id}`"),
                None => "an arc must join a place and a transition".to_owned(),
            });
        }
        (ArcKind::Normal, Some(_), Some(_)) => {
            return Err("its ends are places as well as transitions".to_owned());
        }
        (ArcKind::Normal | ArcKind::Output, _, Some(ends)) => (ArcKind::Output, ends),
        (ArcKind::Output, ..) => return Err("an output arc must start at a transition".to_owned()),
        (ArcKind::Normal, Some(ends), _) => (ArcKind::Input, ends),
        (kind, Some(ends), _) => (kind, ends),
        (kind, _, Some(ends)) if !is_directed => (kind, ends),
        _ => return Err("an input or inhibitor arc must start at a place".to_owned()),
    };
    Ok((kind, place, transition))
}

/// A transition that is being given its arcs.
pub(super) struct Wiring {
    transition: Option<Transition>,
    /// What it needs besides its guard.
    conditions: Vec<Expr>,
    resets: Vec<PlaceId>,
}

impl Wiring {
    pub(super) fn new(transition: Transition) -> Self {
        Self { transition: Some(transition), conditions: Vec::new(), resets: Vec::new() }
    }

    pub(super) fn add(&mut self, kind: ArcKind, place: PlaceId, weight: Expr) {
        self.transition = self.transition.take().map(|transition| match kind {
            ArcKind::Normal | ArcKind::Input => transition.input(place, weight),
            ArcKind::Output => transition.output(place, weight),
            ArcKind::Inhibitor => transition.inhibitor(place, weight),
            ArcKind::Biflow => transition.input(place, weight.clone()).output(place, weight),
            ArcKind::Read => {
                self.conditions.push(holds_at_least(place, weight));
                transition
            }
            ArcKind::Reset => {
                self.resets.push(place);
                transition
            }
        });
    }

    /// Adds an arc by PIPE's rules, and returns whether they made a difference.
    ///
    /// There an input place must hold a token whatever the arc's weight, and must hold that weight
    /// before its fraction is dropped. An infinite server stands still if an arc takes nothing.
    pub(super) fn add_as_in_pipe(&mut self, kind: ArcKind, place: PlaceId, weight: Expr) -> bool {
        let is_plain =
            |number: f64| number.fract() == 0.0 && (number != 0.0 || kind != ArcKind::Input);
        let is_flow = matches!(kind, ArcKind::Input | ArcKind::Output);
        if !is_flow || weight.as_number().is_some_and(is_plain) {
            self.add(kind, place, weight);
            return false;
        }
        let is_cut = !is_whole(&weight);
        let whole =
            if is_cut { Expr::unary(UnaryOp::Floor, weight.clone()) } else { weight.clone() };
        if kind == ArcKind::Input {
            self.conditions.push(holds_at_least(place, 1.into()));
            if is_cut {
                self.conditions.push(holds_at_least(place, weight));
            }
            let timing = self.transition.as_ref().map(|transition| &transition.timing);
            if let Some(Timing::Timed { servers: Servers::Infinite, .. }) = timing {
                self.conditions.push(Expr::binary(BinaryOp::Greater, whole.clone(), 0.into()));
            }
        }
        self.add(kind, place, whole);
        is_cut || kind == ArcKind::Input
    }

    /// The transition, and the places that [`with_resets`] must let it empty.
    pub(super) fn finish(mut self) -> (Transition, Vec<PlaceId>) {
        let mut transition = self.transition.expect("it is taken only to be put back");
        if !self.conditions.is_empty() {
            let guard = transition.guard.take().filter(|guard| guard.as_number() != Some(1.0));
            self.conditions.splice(..0, guard);
            transition.guard = Some(join(BinaryOp::And, self.conditions, 1));
        }
        self.resets.sort_unstable();
        self.resets.dedup();
        (transition, self.resets)
    }
}

/// Makes each reset an input arc that takes all of its place. The busy servers go into the rate
/// first, since such an arc would limit them to one.
pub(super) fn with_resets(net: &Net, resets: &[Vec<PlaceId>]) -> NetBuilder {
    let mut builder = net.to_builder();
    for (transition, resets) in builder.transitions_mut().iter_mut().zip(resets) {
        if resets.is_empty() {
            continue;
        }
        let mut changed = transition.clone();
        if let Timing::Timed { rate, servers } = &transition.timing {
            let rate = whole_rate(transition, rate, *servers);
            changed.timing = Timing::Timed { rate, servers: Servers::Finite(1) };
        }
        for &place in resets {
            match transition.inputs.binary_search_by_key(&place, |arc| arc.place) {
                Ok(at) => {
                    let needed = transition.inputs[at].weight.clone();
                    changed.inputs[at].weight =
                        Expr::binary(BinaryOp::Max, needed, Expr::Tokens(place));
                }
                Err(_) => changed = changed.input(place, Expr::Tokens(place)),
            }
        }
        *transition = changed;
    }
    builder
}

fn holds_at_least(place: PlaceId, tokens: Expr) -> Expr {
    Expr::binary(BinaryOp::GreaterOrEqual, Expr::Tokens(place), tokens)
}

/// Whether its form shows that it has no fraction at any marking.
fn is_whole(expr: &Expr) -> bool {
    use BinaryOp::{Add, Max, Min, Multiply, Subtract};
    match expr {
        Expr::Number(value) => value.fract() == 0.0,
        Expr::Tokens(_) | Expr::Unary(UnaryOp::Floor | UnaryOp::Ceil, _) => true,
        Expr::Binary(Add | Subtract | Multiply | Min | Max, a, b) => is_whole(a) && is_whole(b),
        _ => false,
    }
}
