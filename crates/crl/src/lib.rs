//! Capacitated re-entrant lines and cells: their description, deadlock supervisor and net.
//!
//! A [`Line`] comes from a table, from RON or from [code](Line::builder). [`LineNet`] makes it deadlock-free
//! with a [`Supervisor`] and builds the GSPN of Li and Reveliotis, which knows what each place
//! and transition means on the floor.
//!
//! ```
//! use parsched_crl::{Dispatch, Line, LineNet};
//!
//! let (line, _warnings) = Line::from_table("station,slots,rate\nWS1,2,1\nWS2,2,1\nWS1,2,1\n")?;
//! let model = LineNet::new(&line);
//!
//! let supervisor = model.supervisor();
//! assert!(supervisor.is_maximally_permissive());
//! assert_eq!(supervisor.inequalities()[0].describe(&line), "stage 1 + stage 2 ≤ 3");
//!
//! let preferred = model.order(Dispatch::Lbfs)[0];
//! assert_eq!(model.net()[preferred].words(), "move a job into stage 3");
//! # Ok::<(), parsched_text::Faults>(())
//! ```
//!
//! Stations, products and steps are known by their positions in [`Line::stations`],
//! [`Line::products`] and [`Line::steps`].

#[cfg(test)]
#[path = "../tests/it/cells.rs"]
mod cells;
mod line;
mod line_net;
mod supervisor;
mod table;

pub use line::{
    Bottleneck, Breakdowns, DemandPeriod, Equipment, Line, LineBuilder, LineFile, Load, Outcome,
    Phase, Product, ProductSpec, Resource, Robot, Spot, Station, StationSpec, Step, StepSpec, Time,
    TimeUnit,
};
pub use line_net::{
    ActionGroup, Cut, Details, Dispatch, Fill, GeneralInterlock, ImpossibleState, Interlock,
    Interlocks, Interruption, Jobs, LineNet, LineState, Operation, OperationKind, Performance,
    Probe, ProductFlow, ResourceNodes, ResourceShares, Role, StationNodes, StationShares,
    StepNodes, Transfer,
};
pub use supervisor::{ForeignSupervisor, Inequality, StateCounts, Supervisor};
pub use table::{Change, ColumnReading, Room, Table, TableOptions};
