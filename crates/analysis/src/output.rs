//! What is asked of each figure, and what the analysis answers.

/// What the analysis does with a figure, beyond taking its mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// Its interval must be sound. It is watched as an `Aggregate` is, and held to stricter tests.
    Objective,
    /// A summary of the state, such as the work in process. It gets an interval, and the warm-up
    /// lasts until it has settled.
    Aggregate,
    /// A part of the state, such as one queue. The warm-up lasts until the parts as a whole have
    /// settled, and each is tested for drift and correlation.
    State,
    /// Nothing.
    Tally,
}

/// The long-run mean of a figure, per unit of time.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Mean {
    /// The estimate.
    pub value: f64,
    /// The ends of its 95% interval, for an [`Objective`](Role::Objective) or an
    /// [`Aggregate`](Role::Aggregate). The side on which the data have a long tail is the longer.
    pub interval: Option<(f64, f64)>,
}

/// Why the means may be biased, and the intervals may miss. A number is the position of a figure.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Doubt {
    /// The runs were too short to be tested.
    TooShort,
    /// The figure was still rising or falling: the warm-up has not ended.
    Drift(usize),
    /// The figure changes so slowly that the runs hold too few independent looks at it.
    Correlation(usize),
    /// A few rare events make up most of the figure's variance.
    Skewness(usize),
    /// The runs end up in different states for good, and there were too few of them, or they were
    /// too short, to tell how often in which.
    Replications,
}

/// What the runs say together.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Output {
    /// One for each figure.
    pub means: Vec<Mean>,
    /// `None` if every test was passed.
    pub doubt: Option<Doubt>,
    /// The figures that rose steadily from the start to the end of every run.
    pub growing: Vec<usize>,
    /// The runs that the means rest on.
    pub runs: u64,
    /// The share of them that ended in an absorbing state.
    pub absorbed: f64,
    /// All the events simulated, with the warm-up and the runs that were given up.
    pub events: u64,
}

impl Role {
    pub(crate) fn has_interval(self) -> bool {
        matches!(self, Self::Objective | Self::Aggregate)
    }
}

impl Mean {
    /// Whether the interval's half-width is below this share of the mean; never for a mean of 0.
    pub(crate) fn is_within(&self, share: f64) -> bool {
        self.interval.is_some_and(|(lower, upper)| upper - lower < 2.0 * share * self.value.abs())
    }
}

/// The positions of the figures whose role passes `test`.
pub(crate) fn figures(roles: &[Role], test: impl Fn(Role) -> bool) -> impl Iterator<Item = usize> {
    (0..roles.len()).filter(move |&figure| test(roles[figure]))
}
