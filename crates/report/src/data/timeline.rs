//! What each server did in a short run.

/// A short run of the report's line, from time 0.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Timeline {
    /// The time at which it ends.
    pub length: f64,
    /// In any order. A server without a bar is starved.
    pub bars: Vec<Bar>,
}

impl Timeline {
    /// A run of this length.
    pub fn new(length: f64, bars: Vec<Bar>) -> Self {
        Self { length, bars }
    }
}

/// A stretch of time that one server spends on one job.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Bar {
    /// An index into the line's stations, and beyond them into its resources.
    pub station: usize,
    /// Which of the station's servers, from 0.
    pub server: u32,
    /// Any number that tells the job from the others. The page numbers them anew. A robot's
    /// bar with 0 has no job.
    pub job: u64,
    /// The name of the job's step; may be empty.
    pub step: String,
    /// What the server does.
    pub activity: Activity,
    /// When it begins.
    pub start: f64,
    /// When it ends.
    pub end: f64,
}

impl Bar {
    /// A bar without the name of a step.
    pub fn new(
        station: usize,
        server: u32,
        job: u64,
        activity: Activity,
        time: std::ops::Range<f64>,
    ) -> Self {
        Self {
            station,
            server,
            job,
            step: String::new(),
            activity,
            start: time.start,
            end: time.end,
        }
    }
}

/// What a server does with a job.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Activity {
    /// It works on it.
    Busy,
    /// It has finished it, and the job cannot move on.
    Blocked,
    /// It has failed, and the job waits for the repair.
    Down,
    /// It changes its family, or sets up a server.
    SettingUp,
    /// It waits to be unloaded; a robot, for its job or for room.
    Waiting,
    /// It travels.
    Travelling,
}
