//! What is scheduled, and what a schedule consists of.

use parsched_crl::{Dispatch, LineNet, Performance};
use parsched_net::{Count, Expr, Net, PlaceId};
use parsched_policy::{Effect, Exception, Measures, Paragraph, Policy, Ranking, Space};

use crate::{Candidate, EngineError, cards};

/// The words of a policy that makes no choice.
pub(crate) const AT_RANDOM: &str = "In any conflict, choose at random.";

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
    /// Whether the job that has waited longest goes first, in place of `policy`. No policy of the
    /// net can say that, since a marking does not show who came first.
    pub is_fifo: bool,
}

impl Plan {
    /// A policy with its cap.
    pub fn new(policy: Policy, wip: Option<u32>) -> Self {
        Self { policy, wip, is_fifo: false }
    }

    /// [First in, first out](parsched_floor::Fifo), for a line.
    pub fn fifo(wip: Option<u32>) -> Self {
        Self { policy: Policy::uniform(Space::Unrefined), wip, is_fifo: true }
    }

    /// What to [`evaluate`](crate::evaluate()) for it, on a model under its cap.
    pub fn candidate(&self) -> Candidate {
        if self.is_fifo { Candidate::Fifo } else { Candidate::Policy(self.policy.clone().into()) }
    }

    /// All of it in plain words: for a line, its [cards](Self::cards) if it has any.
    pub fn describe(&self, model: &Model) -> Vec<Paragraph> {
        if let Some(cards) = self.cards(model) {
            return cards.paragraphs();
        }
        let sentence = |text: &str| Paragraph::new(text, Vec::new());
        let mut paragraphs = Vec::new();
        if let Some(line) = model.line() {
            paragraphs.push(sentence(
                "This policy has the paper's form, not that of cards: it is told conflict by \
                 conflict, and it takes refinement, as in `decide`, to find the conflict at hand.",
            ));
            paragraphs.extend(cards::limits(&line.with_cap(self.wip)));
        }
        let choices = model.describe(&self.policy);
        if choices.is_empty() {
            paragraphs.push(sentence(AT_RANDOM));
        }
        paragraphs.extend(choices);
        paragraphs
    }

    /// A policy of the net that does the same. FIFO has one only where nothing conflicts.
    pub(crate) fn policy_on(&self, model: &Model) -> Result<Policy, EngineError> {
        if self.is_fifo { model.dispatch(Dispatch::Lbfs) } else { Ok(self.policy.clone()) }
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

    /// The same model with this share of each product's arrivals, which must be above 0 and at most 1.
    #[must_use]
    pub fn with_share_of_arrivals(&self, share: f64) -> Self {
        let Some(line) = self.line().filter(|_| share != 1.0) else { return self.clone() };
        let fewer = LineNet::with_supervisor(
            &line.line().with_share_of_arrivals(share),
            line.supervisor().clone(),
        );
        fewer.expect("rates do not bear on the supervisor").with_cap(line.cap()).into()
    }

    /// Checks a cap that a user has set.
    ///
    /// # Errors
    /// A least batch can never fill under it, or it cannot hold the arrivals back.
    pub fn check_cap(&self, wip: Option<u32>) -> Result<(), EngineError> {
        let checked = self.line().zip(wip).map(|(line, cap)| line.line().check_cap(cap));
        checked.unwrap_or(Ok(())).map_err(EngineError::CapTooLow)
    }

    /// The lowest cap worth trying.
    pub(crate) fn least_cap(&self) -> u32 {
        self.line().map_or(1, |line| line.line().least_cap())
    }

    pub(crate) fn has_equipment(&self) -> bool {
        self.line().is_some_and(|line| line.line().has_equipment())
    }

    /// A policy for this model in plain words, conflict by conflict. It leaves out a line's
    /// interlocks and cap, which [`Plan::describe`] has.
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

    pub(crate) fn cap(&self) -> Option<u32> {
        self.line()?.cap()
    }

    /// The line, if it has arrivals.
    pub(crate) fn open_line(&self) -> Option<&LineNet> {
        self.line().filter(|line| line.line().has_arrivals())
    }

    /// Whether it is a net, or a line whose buffers or cap limit the jobs that are at hand.
    pub(crate) fn is_bounded(&self) -> bool {
        self.line().is_none_or(|line| {
            line.max_jobs() < u32::MAX || line.cap().is_some() || !line.line().has_jobs_at_hand()
        })
    }

    /// Whether it is a line with a time that its net only approximates.
    pub(crate) fn is_fit(&self) -> bool {
        self.line().is_some_and(|line| line.line().fitted_steps().next().is_some())
    }

    /// Why the exact method cannot give the figures of a policy, or of FIFO, at any size.
    pub(crate) fn why_not_exact(&self, is_fifo: bool) -> Option<String> {
        let line = self.line()?.line();
        let mut fitted = line.fitted_steps().map(|step| &line.steps()[step]);
        let Some(step) = fitted.next() else {
            let why = "no Markov chain of the line shows which job came first";
            return (is_fifo && self.may_conflict()).then(|| why.to_owned());
        };
        let others = match fitted.count() {
            0 => String::new(),
            1 => " or that of one other step".to_owned(),
            more => format!(" or those of {more} other steps"),
        };
        Some(match step.time.is_held_by_net() {
            true if line.stations()[step.station].preempts && step.time.scv() != 1.0 => {
                format!(
                    "the net cannot interrupt the time of {} ({}){others}",
                    step.name, step.time
                )
            }
            true => format!(
                "no Markov chain holds the constant handling times of {}{others}",
                step.name
            ),
            false => {
                format!("no Markov chain holds the time of {} ({}){others}", step.name, step.time)
            }
        })
    }

    /// False only if no two actions can ever compete, as in a serial line: each station has one
    /// step with one way in, no job has a choice, and the release has neither a choice nor a cost.
    pub(crate) fn may_conflict(&self) -> bool {
        let Some(net) = self.line().filter(|_| !self.has_equipment()) else { return true };
        let line = net.line();
        let mut has_step = vec![false; line.stations().len()];
        let competes = line.steps().iter().zip(net.steps()).any(|(step, nodes)| {
            std::mem::replace(&mut has_step[step.station], true)
                || usize::from(step.first) + nodes.moves.len() > 1
                || step.outcomes.iter().any(|o| o.next.len() + usize::from(o.may_end) > 1)
        });
        let entries = line.steps().iter().filter(|step| step.first).count();
        let at_hand = || line.products().iter().filter(|product| product.arrivals.is_none());
        // To hold a job back can then pay.
        let costs_from_load = at_hand().any(|product| product.holding_cost > 0.0);
        competes
            || costs_from_load
            || entries > if line.turns().is_empty() { 1 } else { at_hand().count() }
    }

    /// A warning for each product of which a policy makes next to nothing, for each step with short
    /// batches, and for each place at which it leaves jobs for ever.
    pub(crate) fn starvation(&self, measures: &Measures) -> Vec<String> {
        let (Some(line), Some(performance)) = (self.line(), self.performance(measures)) else {
            return Vec::new();
        };
        let (mut warnings, products) = (Vec::new(), line.line().products());
        let at_hand = products.iter().filter(|product| product.arrivals.is_none()).count();
        let remedy =
            if at_hand > 1 { "set a `mix`, or raise its `value`," } else { "raise its `value`" };
        for (product, flow) in products.iter().zip(performance.products) {
            if flow.starved {
                warnings.push(format!(
                    "Product {} is starved: {remedy} to have it made.",
                    product.name
                ));
            }
        }
        for (step, share) in performance.short_batches {
            let step = &line.line().steps()[step];
            warnings.push(format!(
                "{:.2}% of the batches of {} start with fewer than its least of {} jobs, \
             since the line would otherwise lock up. The figures count them. More room or \
             a higher cap may prevent that.",
                100.0 * share,
                step.name,
                step.equipment.min_batch
            ));
        }
        for place in self.stranded(measures) {
            warnings.push(format!(
                "The {} never get their turn under this policy, and stay in the line.",
                line.net()[place].words()
            ));
        }
        warnings
    }

    /// The places of a line that hold jobs, and that no job ever leaves.
    pub(crate) fn stranded(&self, measures: &Measures) -> Vec<PlaceId> {
        let mut is_left = vec![false; self.net().places().len()];
        let rates = self.net().transitions().iter().zip(&measures.firing_rates);
        for arc in rates.filter(|(_, rate)| **rate > 0.0).flat_map(|(fired, _)| &fired.inputs) {
            is_left[arc.place.index()] = true;
        }
        let Some(line) = self.line() else { return Vec::new() };
        // To resume a service is no firing, so interrupted jobs seem never to leave their queue.
        for (step, nodes) in line.line().steps().iter().zip(line.steps()) {
            let is_served = nodes.in_service.iter().any(|place| is_left[place.index()]);
            if let Some(queue) =
                nodes.waiting.filter(|_| line.line().stations()[step.station].preempts)
            {
                is_left[queue.index()] |= is_served;
            }
        }
        let places =
            line.steps().iter().flat_map(|step| step.waiting.into_iter().chain(step.finished()));
        places.filter(|at| !is_left[at.index()] && measures.mean_tokens[at.index()] > 0.5).collect()
    }

    pub(crate) fn dispatch(&self, rule: Dispatch) -> Result<Policy, EngineError> {
        let line = self.line().ok_or(EngineError::NeedsLine("a dispatching rule"))?;
        let (mut ranking, held) =
            (Ranking::from_order(line.net(), &line.order(rule)), line.held_by(rule));
        ranking
            .exceptions
            .extend((!held.is_empty()).then(|| Exception::new(held, Vec::new(), Effect::Hold)));
        Ok(Policy::ranked(ranking))
    }

    /// Whether some batches start short, by these measures.
    pub(crate) fn has_short_batches(&self, measures: &Measures) -> bool {
        self.least_cap() > 1
            && self.performance(measures).is_some_and(|line| !line.short_batches.is_empty())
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
