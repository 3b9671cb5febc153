//! A self-contained HTML report on a scheduling policy.
//!
//! Fill in a [`Report`], which is plain data, and [`render`] it. The page has no scripts, loads
//! nothing, prints well and reads on a phone. All text is escaped, and a section with nothing to
//! show is left out.
//!
//! ```
//! use parsched_report::{Baseline, Estimate, Method, Report, render};
//!
//! let mut report = Report::new("Cell 4", Method::Exact, Estimate::new(0.48, 0.48, 0.48));
//! report.optimum = Some(Estimate::new(0.5, 0.5, 0.5));
//! report.baselines.push(Baseline::new("LBFS", Estimate::new(0.4, 0.4, 0.4)));
//!
//! let page = render(&report);
//! assert!(page.contains(r#"data-figure="reward" data-value="0.48""#));
//! assert!(page.contains("4.00%") && page.contains("+20.0%"));
//! ```
//!
//! Programs can read the page's figures. An element with a `data-figure` holds the unrounded number
//! in `data-value`. The figures are `reward`, `optimum`, `optimum-never-waiting`, `gap`, `gain` (over
//! the best baseline), `common-gain` (over each [common](Baseline::is_common) one), `rules`, `wip`,
//! `baseline`, `period`, `size-reward`, `cap-reward`, `cycle-time`, `percentile`, `scrap` and `down`.
//! Gaps, gains and down time are in percent.
//! Estimates also have `data-lower` and `data-upper`. A gap or a gain that the bounds
//! or the intervals do not support has `data-unsupported`, and reads otherwise.

mod data;
mod difference;
pub mod number;
mod view;

pub use data::card::{Card, CardBody, Cards};
pub use data::flow::{ProductResult, ResourceTime, StationTime};
pub use data::line::{Line, Outcome, Product, Station, Step};
pub use data::net::{Measure, NetSummary};
pub use data::policy::{Outline, Supervisor};
pub use data::results::{
    Baseline, CapPoint, Checkpoint, Estimate, Method, Reduction, SizePoint, TradeOff,
};
pub use data::study::{Curve, DesignRow, DesignTable, Study};
pub use data::timeline::{Activity, Bar, Timeline};
pub use data::{Report, Units};
pub use difference::Difference;
pub use view::{render, render_cards, render_study};
