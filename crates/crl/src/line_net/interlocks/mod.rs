//! The supervisor as interlocks that a person can follow.

mod condition;
mod cover;
mod general;
mod kinds;
mod names;
mod shorten;
mod space;
mod words;

use std::collections::BTreeSet;

use indexmap::IndexMap;
use kinds::Kinds;
use names::Names;
use parsched_net::TransitionId;
use shorten::{Limits, Shortener};
use words::Words;

use super::LineNet;
use crate::supervisor::Recogniser;

/// What the loops of a line may together spend on one attempt at unit weights, in numbers read: some
/// tenths of a second. More would shorten the interlocks of larger loops.
const MAX_WORK: usize = 80_000_000;

/// What the supervisor forbids, action by action.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Interlocks {
    /// The rules that each stand for many inequalities.
    pub general: Vec<GeneralInterlock>,
    /// The others, by their first action in the net's order.
    pub particular: Vec<Interlock>,
}

/// A rule in general words.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct GeneralInterlock {
    /// The actions that it can forbid, at any stations, in the net's order.
    pub actions: Vec<TransitionId>,
    /// The rule, and then how to check it.
    pub sentences: Vec<String>,
}

/// Some actions are forbidden while a condition is met.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Interlock {
    /// Of one [actor](crate::ActionGroup::actor), in the net's order.
    pub actions: Vec<TransitionId>,
    /// Words to go after "while", about the state before the action. A job is *at* a step or a
    /// station from its load or move there until it moves on, whether it waits, is in service or is
    /// done. It is at a robot, and at that *transfer*, from when the robot is sent for it until the robot
    /// begins to set it down.
    pub condition: String,
    /// The sums that the condition compares with a threshold.
    pub tests: usize,
    /// The thresholds and weights that its words have as numbers.
    pub numbers: usize,
}

/// The work that is left. It is counted rather than timed, so that a line always gets the same words.
#[derive(Clone, Copy)]
struct Work(usize);

impl Work {
    fn spend(&mut self, amount: usize) -> Option<()> {
        self.0 = self.0.saturating_sub(amount);
        (self.0 > 0).then_some(())
    }
}

impl LineNet {
    /// The supervisor in words. In every state that the line can reach, the interlocks forbid the
    /// same actions as its inequalities. The room at the stations, the mix and the cap are no part
    /// of them. The effort is bounded, and the same line and supervisor always give the same words.
    ///
    /// ```
    /// use parsched_crl::{Line, LineNet};
    ///
    /// let (line, _) = Line::from_table("station,slots,rate\nRobot,1,5\nLathe,2,1\nRobot,1,5\n")?;
    /// let model = LineNet::new(&line);
    /// let interlock = &model.interlocks().particular[0];
    /// assert_eq!(model.net()[interlock.actions[0]].words(), "load a job");
    /// assert_eq!(interlock.condition, "Lathe is full");
    /// # Ok::<(), parsched_text::Faults>(())
    /// ```
    pub fn interlocks(&self) -> Interlocks {
        if !self.line().has_equipment() {
            return self.interlocks_within(Limits::USUAL);
        }
        let bare = Self::assemble(&self.line().bare_allocation(), self.supervisor().clone());
        let Interlocks { mut general, particular } = bare.interlocks_within(Limits::USUAL);
        let groups = |actions: &[TransitionId]| {
            let moves: Vec<_> =
                actions.iter().map(|&id| Some((bare.role(id), bare.outcome_of(id)))).collect();
            self.action_groups().iter().filter(move |group| moves.contains(&group.in_allocation))
        };
        for rule in &mut general {
            rule.actions = groups(&rule.actions).flat_map(|group| group.transitions()).collect();
        }
        let mut by_actor = IndexMap::<_, Interlock>::new();
        for (position, interlock) in particular.iter().enumerate() {
            for group in groups(&interlock.actions) {
                let blank = || Interlock { actions: Vec::new(), ..interlock.clone() };
                by_actor
                    .entry((position, group.actor))
                    .or_insert_with(blank)
                    .actions
                    .extend(group.transitions());
            }
        }
        let mut particular: Vec<_> = by_actor.into_values().collect();
        particular.sort_by_key(|interlock| interlock.actions[0]);
        Interlocks { general, particular }
    }

    fn interlocks_within(&self, limits: Limits) -> Interlocks {
        let kinds = Kinds::of(self);
        let words = Words { kinds: &kinds, names: Names::of(self.line()) };
        let recogniser = Recogniser::new(self.line(), self.supervisor());
        let loops = recogniser.loops();
        let (mut general, mut particular) = (IndexMap::<_, BTreeSet<_>>::new(), Vec::new());
        for of in &loops {
            let work = Work(MAX_WORK / loops.len());
            let (rule, rest) =
                Shortener { words: &words, recogniser: &recogniser, of, work }.shortest(limits);
            if let Some(rule) = rule {
                let actions = kinds.raising(&rule.inequalities).map(|(action, _)| action);
                general.entry(words.sentences(&rule.form)).or_default().extend(actions);
            }
            for ((_, wording), actions) in rest {
                let (condition, tests, numbers) = (wording.text, wording.tests, wording.numbers);
                particular.push(Interlock { actions, condition, tests, numbers });
            }
        }
        particular.sort_by_key(|interlock| interlock.actions[0]);
        let general = general.into_iter().map(|(sentences, actions)| GeneralInterlock {
            actions: actions.into_iter().collect(),
            sentences,
        });
        Interlocks { general: general.collect(), particular }
    }
}

#[cfg(test)]
mod tests;
