//! Where one place is cut, and what the cut net's steady state says of that choice.
//!
//! The tokens from 0 to the cut are split in thirds. The tail of a stable queue falls about
//! geometrically, so the ratio of the top third's probability to the middle one's tells how much
//! lies beyond the cut. An unstable queue instead crowds against any cut.

use parsched_net::{Arc, BinaryOp, Expr, Net, NetBuilder, PlaceId, Servers, Timing, Transition};
use parsched_policy::Measures;

/// The lowest cut. A lower one fits more queues at once, but its thirds tell less.
const LOWEST: u32 = 12;
/// The highest. A single queue at a load of 0.9999 needs half of it.
pub(super) const HIGHEST: u32 = 500_000;
/// The least and the most that a cut grows by in one step. Longer steps save solves, and overshoot.
const GROWTH: (f64, f64) = (1.25, 4.0);
/// The share of a place's mean tokens that may lie beyond the cut: well below the digits printed.
const TOLERANCE: f64 = 1e-8;
/// A probability that the solver cannot tell from 0.
const NEGLIGIBLE: f64 = 1e-13;
/// A stable queue spends more than this share of time in the bottom third of any cut, unless its
/// load is as close as this to 1.
const NEVER: f64 = 1e-9;

#[derive(Clone, Copy, Debug)]
pub(super) struct Cut {
    pub(super) place: PlaceId,
    pub(super) tokens: u32,
    /// Whether the net stops for good at the cut, rather than refusing further tokens. For a place
    /// that is fed only early on, the steady state then gives the chance of ever reaching it.
    absorbs: bool,
}

/// How a place's tokens are spread in the long run.
#[derive(Clone, Copy, Debug)]
pub(super) struct Spread {
    pub(super) mean: f64,
    bottom: f64,
    middle: f64,
    top: f64,
}

impl Cut {
    /// The number of [`probes`](Self::probes).
    pub(super) const PROBES: usize = 3;

    /// A cut whose bottom third holds every count of the place that the net treats specially.
    pub(super) fn first(net: &Net, place: PlaceId) -> Self {
        let tokens = (3.0 * highest_threshold(net, place)).min(f64::from(HIGHEST)) as u32;
        Self { place, tokens: tokens.max(LOWEST).max(net[place].initial), absorbs: false }
    }

    pub(super) fn apply(&self, net: &mut NetBuilder) {
        if !self.absorbs {
            net.places_mut()[self.place.index()].capacity = Some(self.tokens);
            return;
        }
        for transition in net.transitions_mut() {
            let below = self.compare(BinaryOp::Less, self.tokens);
            let guard = transition.guard.take().unwrap_or(Expr::Number(1.0));
            transition.guard = Some(Expr::binary(BinaryOp::And, guard, below));
        }
    }

    /// The conditions whose probabilities [`spread`](Self::spread) needs.
    pub(super) fn probes(&self) -> [Expr; Self::PROBES] {
        let (low, high) = (self.tokens / 3, self.tokens - self.tokens / 3);
        [
            self.compare(BinaryOp::LessOrEqual, low),
            self.compare(BinaryOp::Greater, high - low),
            self.compare(BinaryOp::Greater, high),
        ]
    }

    fn compare(&self, op: BinaryOp, tokens: u32) -> Expr {
        Expr::binary(op, Expr::Tokens(self.place), Expr::Number(tokens.into()))
    }

    pub(super) fn spread(&self, measures: &Measures, probes: &[f64]) -> Spread {
        let mean = measures.mean_tokens[self.place.index()];
        Spread { mean, bottom: probes[0], middle: probes[1] - probes[2], top: probes[2] }
    }

    /// The share of the place's mean tokens that lies beyond the cut, if its tail falls.
    pub(super) fn error(&self, spread: &Spread) -> Option<f64> {
        if spread.top <= NEGLIGIBLE {
            return Some(0.0);
        }
        let beyond = spread.top * spread.decay()? / (1.0 - spread.decay()?);
        Some(beyond * f64::from(self.tokens) / spread.mean)
    }

    /// The cut to try next; `None` if this one will do.
    pub(super) fn next(&self, net: &Net, measures: &Measures, spread: &Spread) -> Option<Self> {
        let is_fed = fires_on(net, measures, |transition| &transition.outputs, self.place);
        if !self.absorbs && spread.top == 0.0 && !is_fed {
            return Some(Self { absorbs: true, ..*self });
        }
        let growth = match (self.error(spread), spread.decay()) {
            (Some(..=TOLERANCE), _) => return None,
            // The error falls by the decay with each third more. Aim a little lower than needed.
            (Some(error), Some(decay)) => 1.0 + (0.1 * TOLERANCE / error).ln() / decay.ln() / 3.0,
            _ => GROWTH.1,
        };
        let tokens = (f64::from(self.tokens) * growth.clamp(GROWTH.0, GROWTH.1)) as u32;
        Some(Self { tokens: tokens.min(HIGHEST), ..*self })
    }
}

impl Spread {
    /// The factor by which the probability falls from one third to the next, if it falls.
    fn decay(&self) -> Option<f64> {
        (self.top < self.middle).then(|| self.top / self.middle)
    }

    /// Whether the place never comes near to being empty.
    pub(super) fn is_saturated(&self) -> bool {
        self.bottom <= NEVER
    }

    /// Whether the place is nearly as often full as empty, as at a load of 1.
    pub(super) fn is_level(&self) -> bool {
        self.top >= 0.9 * self.bottom
    }
}

/// Whether a transition with one of these arcs on `place` fires in the long run.
pub(super) fn fires_on(
    net: &Net,
    measures: &Measures,
    arcs: fn(&Transition) -> &Vec<Arc>,
    place: PlaceId,
) -> bool {
    let mut transitions = net.transitions().iter().zip(&measures.firing_rates);
    transitions.any(|(transition, &rate)| rate > 0.0 && touches(arcs(transition), place))
}

pub(super) fn touches(arcs: &[Arc], place: PlaceId) -> bool {
    arcs.iter().any(|arc| arc.place == place)
}

/// The guard, the rate or weight, and the multiplicities.
pub(super) fn expressions(transition: &Transition) -> impl Iterator<Item = &Expr> {
    let multiplicities = transition.arcs().map(|arc| &arc.weight);
    multiplicities.chain(&transition.guard).chain(transition.intensity())
}

/// The largest count of `place` at which the net, or its reward, may change its behaviour.
fn highest_threshold(net: &Net, place: PlaceId) -> f64 {
    let mut highest = f64::from(net[place].initial);
    let mut pending = Vec::from_iter(net.reward().and_then(|reward| reward.rate.as_ref()));
    for transition in net.transitions() {
        let servers = match transition.timing {
            Timing::Timed { servers: Servers::Finite(servers), .. } => f64::from(servers),
            _ => 1.0,
        };
        for arc in transition.arcs().filter(|arc| arc.place == place) {
            highest = highest.max(servers * arc.weight.as_number().unwrap_or(1.0));
        }
        pending.extend(expressions(transition));
    }
    while let Some(expr) = pending.pop() {
        match expr {
            Expr::Unary(_, operand) => pending.push(operand),
            Expr::If(condition, then, otherwise) => {
                pending.extend([condition, then, otherwise].map(|e| &**e))
            }
            Expr::Binary(op, left, right) => {
                use BinaryOp::{Divide, Multiply, Power};
                if let Some(number) = left.as_number().or(right.as_number())
                    && !matches!(op, Multiply | Divide | Power)
                    && expr.places().contains(&place)
                {
                    highest = highest.max(number.abs());
                }
                pending.extend([&**left, &**right]);
            }
            _ => {}
        }
    }
    highest
}
