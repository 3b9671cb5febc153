//! Interrupting services, and resuming them where they stopped.

use super::{EventKind, Floor, Observer};
use crate::compiled::CompiledLine;
use crate::rule::Points;

/// The jobs of one step that can be interrupted, and that have begun.
#[derive(Clone, Debug, Default)]
pub(crate) struct Begun {
    /// The leaves of those in service in the event list, the oldest first.
    pub running: Vec<usize>,
    /// The work that is left of each interrupted one, the oldest last. They stand first in their queue.
    pub work_left: Vec<f64>,
}

/// Whether an action is free of holds, its score, and its precedence in a tie. More is better.
type Standing = (bool, f64, std::cmp::Reverse<usize>);

impl Floor {
    pub(crate) fn interrupt_all(&mut self, compiled: &CompiledLine, observer: &mut impl Observer) {
        for index in 0..self.begun.len() {
            while !self.begun[index].running.is_empty() {
                self.interrupt(compiled, index, observer);
            }
        }
    }

    /// Sends the youngest job in service back to the head of its queue.
    fn interrupt(&mut self, compiled: &CompiledLine, index: usize, observer: &mut impl Observer) {
        let (step, begun) = (compiled.interruptions[index], &mut self.begun[index]);
        let (due, event) = self.events.remove(begun.running.pop().expect("a job is in service"));
        debug_assert!(!matches!(event.kind, EventKind::Repair));
        begun.work_left.push((due - self.now).max(0.0) + event.work_left);
        self.state.fire(&compiled.firings[step.firing]);
        self.state.queues[step.queue].push_front(event.job);
        observer.fired(step.firing, &event.job, self.time(), &self.state);
    }

    /// In a [separable](CompiledLine::is_separable) line at which `rule` has done all else: lets each
    /// unsettled station interrupt what is held, or outranked by a job that waits.
    #[inline(always)]
    pub(super) fn review(
        &mut self,
        compiled: &CompiledLine,
        rule: &Points,
        observer: &mut impl Observer,
    ) {
        let mut unsettled = self.unsettled;
        while unsettled != 0 {
            for station in
                (unsettled.trailing_zeros() as usize..compiled.preempting.len()).step_by(64)
            {
                while self.improve(compiled, station, rule, observer) {}
            }
            unsettled &= unsettled - 1;
        }
        self.unsettled = 0;
        observer.settled(self.time(), &self.state);
    }

    /// Makes one change at a station. Returns whether it may need another.
    #[inline(always)]
    fn improve(
        &mut self,
        compiled: &CompiledLine,
        station: usize,
        rule: &Points,
        observer: &mut impl Observer,
    ) -> bool {
        let (mut worst, mut best) = (None::<(Standing, usize)>, None::<(Standing, usize)>);
        let (steps, mut busy, mut present) = (compiled.preempting[station].clone(), 0, 0);
        for index in steps.clone() {
            let running = self.begun[index].running.len();
            busy += running;
            present += usize::from(
                (running > 0) | (self.state.counters[compiled.interruptions[index].queue] > 0),
            );
        }
        if busy == 0 || (present == 1 && !rule.may_wait()) {
            return false;
        }
        for index in steps {
            let step = &compiled.interruptions[index];
            let (running, waits) =
                (self.begun[index].running.len(), self.state.counters[step.queue] > 0);
            if running == 0 && !waits {
                continue;
            }
            let (is_held, score) = rule.standing(step.start, &self.state);
            let standing = (!is_held, score, std::cmp::Reverse(step.start));
            if running > 0 && worst.is_none_or(|worst| standing < worst.0) {
                worst = Some((standing, index));
            }
            if waits && !is_held && best.is_none_or(|best| standing > best.0) {
                best = Some((standing, index));
            }
        }
        let is_outranked = |worst: Standing| !worst.0 || best.is_some_and(|best| best.0 > worst);
        let Some((_, worst)) = worst.filter(|worst| is_outranked(worst.0)) else { return false };
        self.interrupt(compiled, worst, observer);
        if let Some((_, best)) = best {
            self.take(compiled, compiled.interruptions[best].start, observer);
        }
        busy > 1
    }
}
