//! A policy's choice at a marking.

use std::sync::{Arc, OnceLock};

use parsched_net::packed::{PackedNet, Word};
use parsched_net::{FiringError, TransitionId};
use parsched_refine::{RefineError, Refiner};
use rustc_hash::FxHashMap;

use crate::ranking::Scores;
use crate::{Action, InvalidPolicy, Policy, Space, Switch, Tree};

/// Applies a policy to packed markings. Clone it for each thread.
#[derive(Clone, Debug)]
pub struct Chooser {
    tables: Arc<Tables>,
    /// Made on first use: in a large net that takes long, and a ranking may never need it.
    refiner: Option<Refiner>,
    choice: Vec<(Action, f64)>,
}

#[derive(Debug)]
struct Tables {
    packed: PackedNet,
    space: Space,
    markings: FxHashMap<Vec<Word>, Vec<f64>>,
    switches: FxHashMap<Switch, Tree>,
    scores: Option<Scores>,
    may_wait: bool,
    paid: Vec<TransitionId>,
    /// What the clones of a chooser copy their refiners from.
    blank_refiner: OnceLock<Refiner>,
}

impl Chooser {
    /// The options that the policy may take at `marking`, each with its probability, which is
    /// above 0. Empty at a tangible marking, and where the policy waits.
    #[inline]
    pub fn choose(&mut self, marking: &[Word]) -> Result<&[(Action, f64)], RefineError> {
        let Self { tables, refiner, choice } = self;
        let refiner = refiner.get_or_insert_with(|| tables.new_refiner());
        let options = match tables.space {
            Space::Refined => refiner.refine(marking)?,
            Space::Unrefined => refiner.options(marking)?,
        };
        choice.clear();
        match options {
            [] => {}
            [only] if !tables.may_wait => choice.push((*only, 1.0)),
            _ => tables.choose(marking, options, choice)?,
        }
        Ok(choice)
    }

    /// As [`choose`](Self::choose), but quicker for a caller that knows all the `options` at
    /// `marking`, unrefined and sorted.
    #[inline]
    pub fn choose_among(
        &mut self,
        marking: &[Word],
        options: &[Action],
    ) -> Result<&[(Action, f64)], RefineError> {
        self.choice.clear();
        match (options, self.tables.space) {
            ([], _) => {}
            ([only], _) if !self.tables.may_wait => self.choice.push((*only, 1.0)),
            (_, Space::Unrefined) => self.tables.choose(marking, options, &mut self.choice)?,
            (_, Space::Refined) => return self.choose(marking),
        }
        Ok(&self.choice)
    }

    /// Makes a choice fail at once, with [`RefineError::TooLarge`], if refining it takes more than
    /// this many markings.
    pub fn limit_search(&mut self, markings: usize) {
        self.refiner.get_or_insert_with(|| self.tables.new_refiner()).limit_search(markings);
    }

    /// Makes a choice that takes long to refine fail with [`RefineError::Stopped`] once `control`
    /// says so.
    pub fn obey(&mut self, control: &parsched_net::Control) {
        if self.tables.space == Space::Refined {
            self.refiner.get_or_insert_with(|| self.tables.new_refiner()).obey(control);
        }
    }

    /// Prepares `policy` for markings packed by `packed`, after [`Policy::check`].
    pub fn new(packed: &PackedNet, policy: &Policy) -> Result<Self, InvalidPolicy> {
        policy.check(packed.net())?;
        // A marking that does not fit the packing cannot be met under it.
        let markings = (policy.markings.iter())
            .filter_map(|(marking, shares)| Some((packed.pack(marking).ok()?, shares.clone())));
        let tables = Tables {
            packed: packed.clone(),
            space: policy.space,
            markings: markings.collect(),
            switches: policy.switches.clone().into_iter().collect(),
            scores: policy.ranking.as_ref().map(Scores::new),
            may_wait: policy.may_wait(),
            paid: policy.paid.clone(),
            blank_refiner: OnceLock::new(),
        };

        Ok(Self { tables: Arc::new(tables), refiner: None, choice: Vec::new() })
    }
}

impl Tables {
    #[cold]
    fn new_refiner(&self) -> Refiner {
        self.blank_refiner.get_or_init(|| Refiner::keeping(&self.packed, &self.paid)).clone()
    }

    fn choose(
        &self,
        marking: &[Word],
        options: &[Action],
        choice: &mut Vec<(Action, f64)>,
    ) -> Result<(), FiringError> {
        let tokens = |place| self.packed.tokens(marking, place);
        let listed = self.markings.get(marking).map(Vec::as_slice);
        if let Some(shares) = listed.or_else(|| Some(self.switches.get(options)?.shares(tokens))) {
            if shares.len() != options.len() {
                let marking = self.packed.net().describe(&self.packed.unpack(marking));
                let message = format!("the policy needs {} shares at {marking}", options.len());
                return Err(FiringError::Undefined(message.into()));
            }
            let pairs = options.iter().copied().zip(shares.iter().copied());
            choice.extend(pairs.filter(|&(_, share)| share > 0.0));
        } else if let Some(scores) = &self.scores {
            let (best, is_held) = scores.best(options, tokens);
            if !(is_held && self.packed.can_time_pass(marking)?) {
                choice.push((options[best], 1.0));
            }
        } else {
            choice.extend(options.iter().map(|&action| (action, 1.0 / options.len() as f64)));
        }
        Ok(())
    }
}
