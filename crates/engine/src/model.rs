//! What is scheduled, and what a schedule consists of.

use parsched_crl::{Dispatch, LineNet, Performance};
use parsched_net::{Count, Expr, Net};
use parsched_policy::{Measures, Paragraph, Policy, Ranking};

use crate::EngineError;

/// A supervised line or a plain net. Cloning is cheap.
#[derive(Clone, Debug)]
pub struct Model(Kind);

#[derive(Clone, Debug)]
enum Kind {
    Line(LineNet),
    /// With functions of its marking whose means are wanted.
    Net(Net, Vec<Expr>),
}

/// All that a controller must be told.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Plan {
    /// The choice at each conflict.
    pub policy: Policy,
    /// The most jobs in the line.
    pub wip: Option<u32>,
}

impl Plan {
    /// A policy with its cap.
    pub fn new(policy: Policy, wip: Option<u32>) -> Self {
        Self { policy, wip }
    }
}

impl From<LineNet> for Model {
    fn from(line: LineNet) -> Self {
        Self(Kind::Line(line))
    }
}

impl From<Net> for Model {
    fn from(net: Net) -> Self {
        Self::probed(net, Vec::new())
    }
}

impl Model {
    /// The net; for a line, with its supervisor and any cap.
    pub fn net(&self) -> &Net {
        match &self.0 {
            Kind::Line(line) => line.net(),
            Kind::Net(net, _) => net,
        }
    }

    /// The line, if it is one.
    pub fn line(&self) -> Option<&LineNet> {
        match &self.0 {
            Kind::Line(line) => Some(line),
            Kind::Net(..) => None,
        }
    }

    /// The same model with at most `wip` jobs in it, in place of any earlier cap.
    pub fn with_cap(&self, wip: Option<u32>) -> Result<Self, EngineError> {
        match (self.line(), wip) {
            (Some(line), _) => Ok(line.with_cap(wip).into()),
            (None, None) => Ok(self.clone()),
            (None, Some(_)) => Err(EngineError::NeedsLine("a cap on jobs")),
        }
    }

    /// A policy for this model in plain words; for a line, station by station.
    pub fn describe(&self, policy: &Policy) -> Vec<Paragraph> {
        parsched_policy::describe(policy, self.net(), |transition| {
            let line = self.line()?;
            Some(line.line().stations()[line.station_of(transition)].name.clone())
        })
    }

    /// An engineer's figures, from the measures that this crate gave for a line.
    pub fn performance(&self, measures: &Measures) -> Option<Performance> {
        let Measures { mean_tokens, firing_rates, probes, .. } = measures;
        self.line().map(|line| line.performance(mean_tokens, firing_rates, probes))
    }

    /// A warning for each product of which a policy makes next to nothing.
    pub(crate) fn starved_products(&self, measures: &Measures) -> Vec<String> {
        let flows = self.performance(measures).map(|all| all.products).unwrap_or_default();
        let products = self.line().map_or(&[][..], |line| line.line().products());
        let starved = products.iter().zip(flows).filter(|(_, flow)| flow.starved);
        let warning = |name| {
            format!(
                "Product {name} is starved: set a `mix`, or raise its `value`, to have it made."
            )
        };
        starved.map(|(product, _)| warning(&product.name)).collect()
    }

    pub(crate) fn dispatch(&self, rule: Dispatch) -> Result<Policy, EngineError> {
        let line = self.line().ok_or(EngineError::NeedsLine("a dispatching rule"))?;
        Ok(Policy::ranked(Ranking::from_order(line.net(), &line.order(rule))))
    }

    /// What a rule may test, the simplest first.
    pub(crate) fn counts(&self) -> Vec<Count> {
        self.line().map_or_else(|| Count::per_place(self.net()), LineNet::counts)
    }

    pub(crate) fn probed(net: Net, probes: Vec<Expr>) -> Self {
        Self(Kind::Net(net, probes))
    }

    /// What must be measured besides; for a line, what [`performance`](Self::performance) needs.
    pub(crate) fn probes(&self) -> Vec<Expr> {
        match &self.0 {
            Kind::Line(line) => line.probes(),
            Kind::Net(_, probes) => probes.clone(),
        }
    }
}
