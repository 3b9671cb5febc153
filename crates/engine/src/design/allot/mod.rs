//! The buffer allocation problem: where a number of places earns the most.
//!
//! Marginal allocation gives one place after another to the station where it gains the most, which
//! also traces the curve of the reward against the total. A local search then moves places from one
//! station to another. Small lines are [solved](exact) and, if their allotments are few, all are tried.
//! Others are [raced](raced) on common random numbers.

mod exact;
mod raced;
mod space;

use parsched_crl::{Line, Room};
use space::{Places, Space};

use crate::{EngineError, Method, OptimizeOptions};

/// The curve has at most so many steps, and marginal allocation so many.
const CURVE_STEPS: u32 = 20;
const MARGINAL_STEPS: u32 = 60;
/// With more moves than this, only those between the likeliest stations are tried.
const MOST_MOVES: usize = 132;
const LIKELIEST: usize = 10;

/// What [`allot`] finds.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Allotments {
    /// How allotments were compared.
    pub method: Method,
    /// The best found for rising totals. The last has the total that was asked for.
    pub curve: Vec<Allotment>,
    /// The next best with that total. Under policies of their own, simulated ones may prove better.
    pub runners_up: Vec<Vec<u32>>,
    /// How many allotments of that total there are, without places at which no job can wait.
    pub possible: f64,
    /// How many of them were tried.
    pub tried: usize,
}

/// The places of each station.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Allotment {
    /// In the order of the rooms.
    pub places: Vec<u32>,
    /// Whether all allotments of its total were solved, and no policy on any other does better.
    pub is_proven: bool,
}

/// Compares allotments.
trait Judge {
    /// `field` from the best downward, without those that make no valid line. The first wins a tie.
    /// `share` is that of the budget left which it may take.
    fn rank(&mut self, field: Vec<Places>, share: f64) -> Result<Vec<Places>, EngineError>;
}

/// Shares `total` places among `rooms`, which are some of the [`Line::rooms`].
///
/// At a deadline it returns the best so far.
///
/// # Panics
/// If there are no `rooms`, or `total` is below the sum of their least.
pub fn allot(
    line: &Line,
    rooms: &[Room],
    total: u32,
    options: &OptimizeOptions,
) -> Result<Allotments, EngineError> {
    let space = Space::new(line, rooms, total, &options.run.control);
    rayon::scope(|_| match exact::Solver::new(&space, options)? {
        Some(solver) => solver.search(),
        None => raced::Racer::new(&space, options)?.search(),
    })
}

/// Marginal allocation. Returns the allotments on the curve, of which the last has all the places.
fn marginal(
    judge: &mut impl Judge,
    space: &Space<'_>,
    share: f64,
) -> Result<Vec<Places>, EngineError> {
    let (mut places, free) = (space.least(), space.free());
    let step = free.div_ceil(MARGINAL_STEPS).max(1);
    let between_points = free.div_ceil(CURVE_STEPS).max(1).next_multiple_of(step);
    let (mut curve, mut left, mut share) = (vec![places.clone()], free, share);
    while left > 0 {
        // Any odd places come first, so that the curve's totals count down evenly from the last.
        let more = (left - 1) % step + 1;
        let part = share / f64::from(left.div_ceil(step));
        share = (share - part) / (1.0 - part).max(f64::EPSILON);
        let field = space.additions(&places, more);
        places = judge.rank(field.clone(), part)?.into_iter().chain(field).next().unwrap_or(places);
        left -= more;
        curve.extend((left % between_points == 0).then(|| places.clone()));
        let done = u64::from(free - left);
        space.control.report_work(
            "allotting places",
            done,
            Some(free.into()),
            format_args!("{done} of {free}"),
        );
    }
    Ok(curve)
}

/// Moves `step` places at a time while that gains, for at most `rounds` that each take `share` of the
/// budget left. Returns the last round's field, the best first.
fn local_search(
    judge: &mut impl Judge,
    space: &Space<'_>,
    start: Places,
    step: u32,
    (rounds, share): (usize, f64),
) -> Result<Vec<Places>, EngineError> {
    let mut field = vec![start];
    for _ in 0..rounds {
        let places = field[0].clone();
        let mut moves = space.moves(&places, step);
        if moves.len() > MOST_MOVES {
            let mut likeliest = |field| -> Result<Vec<usize>, EngineError> {
                let ranked = judge.rank(field, share / 4.0)?.into_iter().take(LIKELIEST);
                Ok(ranked
                    .filter_map(|other| (0..other.len()).find(|&at| other[at] != places[at]))
                    .collect())
            };
            let (to, from) = (
                likeliest(space.additions(&places, step))?,
                likeliest(space.removals(&places, step))?,
            );
            moves.retain(|other| {
                to.iter().any(|&at| other[at] > places[at])
                    && from.iter().any(|&at| other[at] < places[at])
            });
        }
        let ranked = judge.rank([vec![places.clone()], moves].concat(), share)?;
        if !ranked.is_empty() {
            field = ranked;
        }
        if field[0] == places {
            break;
        }
    }
    Ok(field)
}

/// The sizes of the moves to try in turn, down to 1.
fn steps(space: &Space<'_>) -> impl Iterator<Item = u32> + use<> {
    let first = (space.free() / (4 * space.stations() as u32)).max(1);
    std::iter::successors(Some(first), |&step| (step > 1).then_some(step / 2))
}
