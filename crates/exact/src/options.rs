//! What every exact computation takes.

use parsched_net::{Control, Expr};

/// Limits and precision.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The most markings to build; [`parsched_reach::DEFAULT_MAX_STATES`] by default.
    pub max_states: usize,
    /// The width of the bounds as a share of the reward; 1e-7 by default. A reward that is 0 up to
    /// rounding has bounds on either side of 0 instead.
    pub precision: f64,
    /// An error in mean tokens that is not worth more work; 0 by default. Beyond it, each figure
    /// is solved to six digits of its own size, however small that is.
    pub negligible_tokens: f64,
    /// The same for the probes.
    pub negligible_probes: f64,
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
            negligible_tokens: 0.0,
            negligible_probes: 0.0,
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
