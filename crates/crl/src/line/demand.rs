//! Arrivals and holding costs, and whether the stations can keep up with the arrivals.

use super::bottleneck::{Goal, Round};
use super::file::ProductEntry;
use super::findings::{FieldRef, Findings, Owner};
use super::model::{Line, Parts, Product, Station, Step};
use super::route_costs::Choices;
use super::time::rounded;

/// A load this close to 1 is 1, up to the rounding of the rates in a table.
const FULL: f64 = 1.0 - 1e-9;

/// The share of its capacity that the arrivals need of the busiest part of a line, on the best routes.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Load {
    /// Below 1. Blocking, set-ups and batches that are not full may take more.
    pub share: f64,
    /// The stations that have this load together.
    pub stations: Vec<usize>,
    /// And the [resources](Line::resources).
    pub resources: Vec<usize>,
}

impl Line {
    /// Whether the jobs of some product arrive, so that the reward is a cost.
    pub fn has_arrivals(&self) -> bool {
        self.products().iter().any(|product| product.arrivals.is_some())
    }

    /// Whether some product has a holding cost.
    pub fn has_holding_costs(&self) -> bool {
        self.products().iter().any(|product| product.holding_cost > 0.0)
    }

    /// What a dispatching rule weighs the jobs of `product` by: their holding cost, or 1 if no product has any.
    pub fn weight_of(&self, product: usize) -> f64 {
        if self.has_holding_costs() { self.products()[product].holding_cost } else { 1.0 }
    }

    /// Whether the jobs of some product are always at hand.
    pub fn has_jobs_at_hand(&self) -> bool {
        self.products().iter().any(|product| product.arrivals.is_none())
    }

    /// Whether jobs of `product` arrive, and then wait outside until they are loaded.
    pub fn waits_outside(&self, product: usize) -> bool {
        let product = &self.products()[product];
        product.arrivals.is_some() && !self.steps()[product.steps.start].takes_arrivals
    }

    /// Whether a cap on jobs counts those of `product`. Beside products that are at hand, it leaves out
    /// those that arrive: they would only wait outside, at the same cost.
    pub fn is_capped(&self, product: usize) -> bool {
        match self.products()[product].arrivals {
            None => true,
            Some(_) => !self.has_jobs_at_hand() && self.waits_outside(product),
        }
    }

    /// The highest load; `None` without arrivals.
    pub fn load(&self) -> Option<Load> {
        let rates = self.products().iter().enumerate();
        let jobs: Vec<_> =
            rates.filter_map(|(at, product)| Some((at, product.arrivals?))).collect();
        if jobs.is_empty() {
            return None;
        }
        // A round is the arrivals of one unit of time, so the load is one over the most rounds.
        let rounds = vec![Round { jobs, worth: 1.0 }];
        let most = self.tightest_bound(&Goal { rounds, values: vec![0.0; self.products().len()] });
        Some(Load { share: most.bound.recip(), stations: most.stations, resources: most.resources })
    }

    /// For each product, the share of its jobs that end as good ones, on the route that is listed first.
    pub fn good_shares(&self) -> Vec<f64> {
        let prospects = Choices::first(self).prospects(self, &vec![0.0; self.steps().len()]);
        self.products().iter().map(|product| prospects[product.steps.start].good).collect()
    }

    /// The same line with this share of each product's arrivals. It has the same supervisor.
    ///
    /// # Panics
    /// Unless the share is above 0 and at most 1.
    #[must_use]
    pub fn with_share_of_arrivals(&self, share: f64) -> Self {
        assert!(share > 0.0 && share <= 1.0, "{share} is no share");
        let mut parts = Parts::clone(&self.0);
        for (entry, product) in parts.file.products.iter_mut().zip(&mut parts.products) {
            product.arrivals = product.arrivals.map(|rate| share * rate);
            entry.arrivals = product.arrivals;
        }
        Self::from_parts(parts)
    }

    /// "S1", or "S1 and S2 together".
    pub fn busiest(&self, load: &Load) -> String {
        let stations = load.stations.iter().map(|&at| &*self.stations()[at].name);
        let resources = load.resources.iter().map(|&at| &*self.resources()[at].name);
        match &stations.chain(resources).collect::<Vec<_>>()[..] {
            [rest @ .., last] if !rest.is_empty() => {
                format!("{} and {last} together", rest.join(", "))
            }
            only => only.concat(),
        }
    }
}

/// Its arrivals and its holding cost.
pub(super) fn of_product(
    entry: &ProductEntry,
    owner: Owner,
    findings: &mut Findings,
) -> (Option<f64>, f64) {
    match entry.arrivals {
        Some(0.0) => findings.fault(
            FieldRef(owner, "arrivals"),
            "`arrivals` must be above 0; leave it out for a product that is always at hand, or remove a product that is not made",
        ),
        Some(rate) if !(rate > 0.0 && rate.is_finite()) => {
            findings.fault(FieldRef(owner, "arrivals"), format!("`arrivals` must be a positive number, not {rate}"));
        }
        Some(rate) => findings.positive(FieldRef(owner, "arrivals"), rate),
        None => {}
    }
    if let Some(cost) = entry.holding_cost.filter(|&cost| cost != 0.0) {
        findings.positive(FieldRef(owner, "holding_cost"), cost);
    }
    if entry.arrivals.is_some() && entry.holding_cost == Some(0.0) {
        let message = format!(
            "with `arrivals`, the `holding_cost` of `{}` must be above 0, or nothing speaks against letting its jobs wait for ever",
            entry.name
        );
        findings.fault(FieldRef(owner, "holding_cost"), message);
    }
    (entry.arrivals, entry.holding_cost.unwrap_or(f64::from(entry.arrivals.is_some())))
}

pub(super) fn warn_of_unused_values(entries: &[ProductEntry], findings: &mut Findings) {
    let mut valued =
        (0..entries.len()).filter(|&at| entries[at].arrivals.and(entries[at].value).is_some());
    let Some(first) = valued.next() else { return };
    let others = if valued.next().is_some() { ", or of any product with arrivals," } else { "" };
    let message = format!(
        "the `value` of `{}`{others} is not used: all its arrivals are served, under any policy",
        entries[first].name
    );
    findings.warn(FieldRef(Owner::Product(first), "value"), message);
}

/// Sets [`Step::takes_arrivals`].
pub(super) fn mark_entries(steps: &mut [Step], stations: &[Station], products: &[Product]) {
    for product in products.iter().filter(|product| product.arrivals.is_some()) {
        let [first, others @ ..] = &mut steps[product.steps.clone()] else { continue };
        first.takes_arrivals = stations[first.station].slots == Station::UNLIMITED
            && first.equipment.moved_by.is_none()
            && others.iter().all(|step| !step.first);
    }
}

/// Refuses arrivals that no policy could keep up with.
pub(super) fn check_load(line: &Line, findings: &mut Findings) {
    let Some(load) = line.load().filter(|load| load.share >= FULL) else { return };
    let visits_it = |product: &Product| {
        line.steps()[product.steps.clone()].iter().any(|step| load.stations.contains(&step.station))
    };
    let arriving =
        line.products().iter().enumerate().filter(|(_, product)| product.arrivals.is_some());
    let (blamed, _) =
        arriving.min_by_key(|(_, product)| !visits_it(product)).expect("there are arrivals");
    let message = format!(
        "the demand cannot be met: the arrivals put a load of {}% on {}, so queues would grow for ever; a load must be below 100%",
        rounded(100.0 * load.share),
        line.busiest(&load)
    );
    findings.fault(FieldRef(Owner::Product(blamed), "arrivals"), message);
}
