//! What every exact computation takes.

use parsched_net::{Control, Expr};

/// Limits and precision.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The most markings to build; [`parsched_reach::DEFAULT_MAX_STATES`] by default.
    pub max_states: usize,
    /// The width of the bounds as a share of the reward; 1e-7 by default. Where rounding stands
    /// in the way, a reward counts as at least 1e-4 of the largest reward rate of any marking.
    pub precision: f64,
    /// Functions of the marking whose long-run means are wanted too; none by default.
    pub probes: Vec<Expr>,
    /// Progress and stopping.
    pub control: Control,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            max_states: parsched_reach::DEFAULT_MAX_STATES,
            precision: 1e-7,
            probes: Vec::new(),
            control: Control::default(),
        }
    }
}

impl Options {
    pub(crate) fn for_reach(&self) -> parsched_reach::Options {
        let mut options = parsched_reach::Options::default();
        options.max_states = self.max_states;
        options.control = self.control.clone();
        options
    }
}
