//! The whole job without any I/O: from a line or a net to a policy, its evidence, its file and a
//! controller that runs it.
//!
//! ```
//! use parsched_crl::{Jobs, Line, LineNet, LineState};
//! use parsched_engine::{Controller, Model, OptimizeOptions, PolicyFile, optimize};
//!
//! let (line, _warnings) = Line::from_table("station,slots,rate\nWS1,2,1\nWS2,2,1\nWS1,2,1\n")?;
//! let model = Model::from(LineNet::new(&line));
//!
//! let result = optimize(&model, &OptimizeOptions::default())?;
//! assert!(result.reward.contains(0.48) && result.optimum.unwrap().contains(0.48));
//!
//! let text = PolicyFile::new(&model, result.plan)?.to_ron();
//! let mut controller = Controller::new(&PolicyFile::from_ron(&text)?, 0);
//! let decision = controller.decide_jobs(&LineState::new(vec![Jobs::default(); 3]))?;
//! assert_eq!(model.net()[decision.actions[0]].words(), "load a job");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod cards;
mod carry;
mod controller;
mod demand;
mod design;
mod error;
mod evaluate;
mod evaluated;
mod explain;
mod fallback;
mod model;
mod open;
mod optimize;
mod optimized;
mod options;
mod policy_file;
mod pressure;
mod rules;
mod simulated;
mod size;
mod solved;
mod truncation;
mod unlimited;

pub use cards::{
    Card, CardException, CardSection, Cards, LevelPoints, Numbered, PointsColumn, PointsTable,
    Restriction, SectionBody,
};
pub use controller::{Controller, Decision};
pub use design::{Allotment, Allotments, Design, Merit, allot, optimize_design};
pub use error::EngineError;
pub use evaluate::{evaluate, timeline};
pub use evaluated::{Candidate, Evaluated};
pub use explain::{Conflict, Conflicts, Explained, Opening, conflicts, explain, explain_with};
pub use model::{Model, Plan};
pub use optimize::optimize;
pub use optimized::{Baseline, CapPoint, Optimized};
pub use options::{Method, OptimizeOptions, Options, Wait, Wip};
pub use parsched_floor::{Activity, Bar, CycleTimes, Percentiles, Timeline};
pub use policy_file::PolicyFile;
pub use size::{Size, SizePoint};
