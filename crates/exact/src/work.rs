//! What each kind of work counts toward a [limit](parsched_net::Control::limit_work).
//!
//! The weights are nanoseconds of one core, fitted to the solves and searches of twenty lines of
//! up to half a million markings. Their sum is mostly within a third of the true time.

/// An entry of the matrix that a Krylov step visits, and one of the factors.
pub(crate) const PER_ENTRY: u64 = 2;
/// A multiplication of a dense elimination.
pub(crate) const PER_PRODUCT: f64 = 0.25;
/// An entry of the matrix, in finding the order of elimination.
pub(crate) const PER_ENTRY_DISSECTED: u64 = 130;
/// An arc of the graph: in a sweep of value iteration, in building a chain, and in the drifts.
pub(crate) const PER_ARC_SWEPT: u64 = 3;
pub(crate) const PER_ARC_CHAINED: u64 = 10;
pub(crate) const PER_ARC_OF_DRIFTS: u64 = 30;
/// A place of a marking, in summing the figures.
pub(crate) const PER_PLACE_SUMMED: u64 = 8;
/// A count at a choice, in preparing the tests of the search.
pub(crate) const PER_COUNT: u64 = 30;
/// In the search for a ranking: an event with the actions that follow it, an option of a sample, a
/// count at one of its nodes, a choice made there, and a bin of a histogram.
pub(crate) const PER_ARC_FOLLOWED: u64 = 200;
pub(crate) const PER_ARC_UNFOLDED: u64 = 60;
pub(crate) const PER_COUNT_SUMMED: u64 = 2;
pub(crate) const PER_CHOICE: u64 = 25;
pub(crate) const PER_BIN: u64 = 1;
