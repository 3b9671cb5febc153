//! The choice between the two methods.

use parsched_net::Stop;
use parsched_reach::ReachError;
use parsched_refine::RefineError;

use crate::{EngineError, Method, Options};

/// The share of the time allowed that the exact method gets to show that it can finish.
const TRIAL_SHARE: f64 = 0.5;

/// Runs the method asked for. Without one it tries `exact`, and turns to `simulate`, with a
/// sentence on why, if the model is too large or too slow. `exact` gets the options for its
/// first solve.
pub(crate) fn by_method<T>(
    options: &Options,
    exact: impl FnOnce(&Options) -> Result<T, EngineError>,
    simulate: impl FnOnce(Option<String>) -> Result<T, EngineError>,
) -> Result<T, EngineError> {
    match options.method {
        Some(Method::Exact) => return exact(options),
        Some(Method::Simulate) => return simulate(None),
        None => {}
    }
    let control = options.control.for_share_of_time(TRIAL_SHARE);
    let reason = match exact(&Options { control, ..options.clone() }) {
        Err(error @ EngineError::Reach(ReachError::Unbounded { .. })) => error.to_string(),
        Err(EngineError::Reach(ReachError::Untimed {
            error: RefineError::TooLarge(_), ..
        })) => "its conflicts are too many to refine".to_owned(),
        Err(error) if error.is_too_large() => error.to_string(),
        Err(EngineError::Stopped(Stop::Deadline)) => "the exact method needs more time".to_owned(),
        result => return result,
    };
    tracing::info!("simulating, because {reason}");
    simulate(Some(format!("Simulated, because {reason}.")))
}
