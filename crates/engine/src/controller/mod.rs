//! A policy at work: a state in, the actions to take now out.

mod conservation;

use conservation::Conservation;
use parsched_crl::{Interruption, LineNet, LineState};
use parsched_floor::Fifo;
use parsched_net::packed::{CausedByFiring, PackedNet};
use parsched_net::{FiringError, Marking, PlaceId, TransitionId};
use parsched_policy::{Action, Chooser};
use parsched_refine::RefineError;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::{EngineError, Model, PolicyFile};

/// The most actions in one answer.
const MAX_ACTIONS: usize = 100_000;

/// Answers states with actions. It keeps no state of the floor between calls.
#[derive(Clone, Debug)]
pub struct Controller {
    file: PolicyFile,
    packed: PackedNet,
    chooser: Chooser,
    fifo: Option<Fifo>,
    interruptions: Vec<Interruption>,
    /// Only for a net; a line's states are checked in its own terms.
    conservation: Option<Conservation>,
    random: Xoshiro256PlusPlus,
}

/// What to do now.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Decision {
    /// The step of each service to interrupt, before the actions. Its job goes back to the head of its queue.
    pub interrupted: Vec<usize>,
    /// The untimed transitions to fire, in this order. Empty if there is nothing to do but wait.
    pub actions: Vec<TransitionId>,
    /// The marking after them.
    pub marking: Marking,
    /// Whether chance must draw at that marking. Ask again once it has.
    pub awaits_chance: bool,
    /// The actions that are possible at that marking, but that the policy holds.
    pub held: Vec<TransitionId>,
}

impl Controller {
    /// `seed` matters only to a policy that chooses at random.
    pub fn new(file: &PolicyFile, seed: u64) -> Self {
        let model = file.model();
        let packed = PackedNet::new(model.net());
        Self {
            chooser: Chooser::new(&packed, &file.plan().policy).expect("the file was checked"),
            packed,
            fifo: model.line().filter(|_| file.plan().is_fifo).map(Fifo::new),
            interruptions: model.line().map(LineNet::interruptions).unwrap_or_default(),
            conservation: model.line().is_none().then(|| Conservation::of(model.net())),
            random: Xoshiro256PlusPlus::seed_from_u64(seed),
            file: file.clone(),
        }
    }

    /// The model, under the policy's cap.
    pub fn model(&self) -> &Model {
        self.file.model()
    }

    /// The actions for a line with these jobs. They never break the supervisor or the cap.
    pub fn decide_jobs(&mut self, state: &LineState) -> Result<Decision, EngineError> {
        self.decide_waited(state, &[])
    }

    /// As [`decide_jobs`](Self::decide_jobs), with the place of each waiting or done job and how
    /// long it has been there; for a new job, `None`. Only [FIFO](Fifo) reads these. A job that is
    /// left out has just come.
    pub fn decide_waited(
        &mut self,
        state: &LineState,
        waited: &[(Option<PlaceId>, f64)],
    ) -> Result<Decision, EngineError> {
        let line = self.model().line().ok_or(EngineError::NeedsLine("a state in jobs"))?;
        let marking = marking_of(line, state)?;
        self.act(&marking, waited)
    }

    /// The actions at a marking. The place of a line's cap may be left empty.
    ///
    /// # Errors
    /// The marking breaks a capacity, the supervisor, or a sum of tokens that every firing keeps.
    pub fn decide(&mut self, marking: &Marking) -> Result<Decision, EngineError> {
        let net = self.model().net();
        if marking.len() != net.places().len() {
            let (given, places) = (marking.len(), net.places().len());
            return Err(impossible(format!("it has {given} places, and the net has {places}")));
        }
        if let Some(line) = self.model().line() {
            let marking = checked(line, marking)?;
            return self.act(&marking, &[]);
        }
        if let Some(conservation) = &self.conservation {
            conservation.check(net, marking).map_err(impossible)?;
        }
        self.act(marking, &[])
    }

    fn act(
        &mut self,
        marking: &Marking,
        waited: &[(Option<PlaceId>, f64)],
    ) -> Result<Decision, EngineError> {
        if let Some(fifo) = &self.fifo {
            let (actions, mut marking) = (fifo.decide(marking, waited), marking.clone());
            for &action in &actions {
                marking = self.model().net().fire(&marking, action)?;
            }
            let (interrupted, held) = Default::default();
            return Ok(Decision { interrupted, actions, marking, awaits_chance: false, held });
        }
        // A station that preempts chooses afresh. What it starts again was never interrupted.
        let mut marking = marking.clone();
        let in_service: Vec<_> =
            self.interruptions.iter().map(|step| step.apply(&mut marking)).collect();
        let mut decision = self.choose(&marking)?;
        for (step, mut jobs) in self.interruptions.iter().zip(in_service) {
            decision.actions.retain(|&action| {
                let goes_on = action == step.start && jobs > 0;
                jobs -= u32::from(goes_on);
                !goes_on
            });
            decision.interrupted.extend(std::iter::repeat_n(step.step, jobs as usize));
        }
        Ok(decision)
    }

    fn choose(&mut self, marking: &Marking) -> Result<Decision, EngineError> {
        loop {
            let result = self.follow(marking);
            let cause = result.as_ref().err().and_then(RefineError::firing_error);
            let Some(&FiringError::Overflow(place)) = cause else { return Ok(result?) };
            self.packed = self.packed.widened(place)?;
            self.chooser = Chooser::new(&self.packed, &self.file.plan().policy)?;
        }
    }

    fn follow(&mut self, start: &Marking) -> Result<Decision, RefineError> {
        let mut marking = self.packed.pack(start)?;
        let mut actions = Vec::new();
        while actions.len() < MAX_ACTIONS {
            let options = self.chooser.choose(&marking)?;
            let mut draw = if options.len() > 1 { self.random.random() } else { 0.0 };
            let drawn = options.iter().find(|(_, share)| {
                draw -= share;
                draw < 0.0
            });
            let action = drawn.or(options.last()).map(|&(action, _)| action);
            let Some(Action::Fire(transition)) = action else {
                let marking = self.packed.unpack(&marking);
                let awaits_chance = action.is_some();
                let held = if awaits_chance { Vec::new() } else { self.held(&marking)? };
                return Ok(Decision {
                    interrupted: Vec::new(),
                    actions,
                    marking,
                    awaits_chance,
                    held,
                });
            };
            self.packed.fire(&mut marking, transition)?;
            actions.push(transition);
        }
        Err(RefineError::endless(self.packed.net(), start))
    }

    /// At a marking where the policy takes no action.
    fn held(&self, marking: &Marking) -> Result<Vec<TransitionId>, FiringError> {
        let net = self.model().net();
        if !self.file.plan().policy.may_wait() {
            return Ok(Vec::new());
        }
        let mut enabled = net.enabled(marking)?;
        enabled.retain(|&id| net[id].is_decision());
        Ok(enabled)
    }
}

fn impossible(cause: impl ToString) -> EngineError {
    EngineError::ImpossibleState(cause.to_string())
}

fn marking_of(line: &LineNet, state: &LineState) -> Result<Marking, EngineError> {
    line.marking_of(state).map_err(impossible)
}

/// The marking of the jobs in `given`, if its other places agree with them.
fn checked(line: &LineNet, given: &Marking) -> Result<Marking, EngineError> {
    let (net, marking) = (line.net(), marking_of(line, &line.jobs_at(given))?);
    let is_phase = |place| {
        line.operations().iter().any(|run| run.places.len() > 1 && run.places.contains(&place))
    };
    let unstated_cap =
        net.place_ids().next_back().filter(|&p| line.cap().is_some() && given[p] == 0);
    let mut wrong = net.place_ids().filter(|&place| given[place] != marking[place]);
    match wrong.find(|&place| !is_phase(place) && Some(place) != unstated_cap) {
        None => Ok(marking),
        Some(place) => Err(impossible(format!(
            "with these jobs, {} ({}) must hold {}, not {}",
            net[place].name,
            net[place].words(),
            marking[place],
            given[place]
        ))),
    }
}
