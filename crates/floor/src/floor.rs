//! One run of a line: next-event time advance.
//!
//! Time moves from one *instant* to the next. At each, every event that is due happens first, and
//! then the policy acts until it can do no more, or holds all that is left.

use parsched_crl::Role;
use rand::{Rng, SeedableRng};

use crate::FloorError;
use crate::compiled::{CompiledLine, Whereabouts};
use crate::event_list::EventList;
use crate::rule::Decide;
use crate::sampler::{Sampler, Stream, exponential};
use crate::state::{Job, State};

/// The events between two looks at a `Control`: a fraction of a millisecond, and some hundredths
/// of a second if a thousand actions compete at each.
pub(crate) const POLL: u64 = 1024;
/// The clock of the event list is set back to 0 after this many of the longest mean time. Sooner
/// would cost time; later, digits.
const HORIZON: f64 = 1024.0;
/// Events tie if they are closer than this share of the longest mean time. That is a thousand times
/// the rounding of the clock, so that 0.1 + 0.2 ties with 0.3.
const TIE: f64 = 1e-10;
/// And closer than this share of the shortest constant time.
const TIE_OF_SHORTEST: f64 = 1e-3;

/// Hears of every firing, just after it.
pub(crate) trait Observer {
    fn fired(&mut self, firing: usize, job: &Job, time: f64, state: &State);
}

impl Observer for () {
    #[inline(always)]
    fn fired(&mut self, _: usize, _: &Job, _: f64, _: &State) {}
}

#[derive(Clone, Debug)]
pub(crate) struct Floor {
    pub state: State,
    pub events: EventList<Event>,
    /// The time is `epoch + now`. The event list counts from the epoch.
    epoch: f64,
    pub now: f64,
    horizon: f64,
    /// How close two times must be to tie.
    pub tolerance: f64,
    instant: u64,
    loaded: u64,
    /// For each step one for its times and one for its failures and outcomes, so that two policies
    /// meet the same jobs in whatever order they serve the steps.
    streams: Vec<[Stream; 2]>,
    /// For a policy that chooses at random.
    pub policy_stream: Stream,
    actions: Vec<usize>,
}

/// The next thing to happen to a job on a server.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Event {
    pub step: usize,
    kind: EventKind,
    /// The work that is then still to do.
    work_left: f64,
    pub job: Job,
}

#[derive(Clone, Copy, Debug, Default)]
enum EventKind {
    #[default]
    Finish,
    Failure,
    Repair,
}

impl Floor {
    /// An empty line, before the policy has acted.
    pub(crate) fn new(compiled: &CompiledLine, seed: u64) -> Self {
        let steps = compiled.line.line().steps();
        let longest = steps.iter().map(|step| step.time.mean()).fold(0.0, f64::max);
        let constants = compiled.services.iter().filter_map(|service| match service.sampler {
            Sampler::Constant(time) => Some(time),
            _ => None,
        });
        let shortest = constants.reduce(f64::min).unwrap_or(0.0);
        let mut floor = Self {
            state: State::at(compiled, &compiled.line.net().initial_marking()),
            events: EventList::new(),
            epoch: 0.0,
            now: 0.0,
            horizon: HORIZON * longest,
            tolerance: (TIE * longest).min(TIE_OF_SHORTEST * shortest),
            instant: 0,
            loaded: 0,
            streams: vec![[0, 0].map(Stream::seed_from_u64); steps.len()],
            policy_stream: Stream::seed_from_u64(0),
            actions: Vec::new(),
        };
        floor.reseed(seed);
        floor
    }

    pub(crate) fn reseed(&mut self, seed: u64) {
        let mut seeds = Stream::seed_from_u64(seed);
        for stream in self.streams.as_flattened_mut().iter_mut().chain([&mut self.policy_stream]) {
            *stream = Stream::seed_from_u64(seeds.random());
        }
    }

    #[inline(always)]
    pub(crate) fn time(&self) -> f64 {
        self.epoch + self.now
    }

    /// Calls the present time 0.
    pub(crate) fn restart_clock(&mut self) {
        let past = self.time();
        self.set_back();
        self.epoch = 0.0;
        self.events.edit(|_, event| event.job.loaded_at -= past);
        for job in self.state.queues.iter_mut().flatten() {
            job.loaded_at -= past;
        }
    }

    pub(crate) fn jobs(&self) -> impl Iterator<Item = &Job> {
        self.state.queues.iter().flatten().chain(self.events.iter().map(|(_, event)| &event.job))
    }

    /// Goes on for whole instants until at least `events` have happened, and returns how many have.
    pub(crate) fn run(
        &mut self,
        compiled: &CompiledLine,
        rule: &mut impl Decide,
        observer: &mut impl Observer,
        events: u64,
    ) -> Result<u64, FloorError> {
        let mut done = 0;
        if self.instant == 0 {
            self.act(compiled, rule, observer)?;
        }
        while done < events {
            done += self.next_instant(compiled, observer)?;
            self.act(compiled, rule, observer)?;
            if self.now > self.horizon {
                self.set_back();
            }
        }
        if compiled.may_pile_up && self.state.counters[compiled.room()] == 0 {
            return Err(FloorError::piled_up(compiled, &self.state));
        }
        Ok(done)
    }

    /// Lets the events of the next instant happen, and returns how many they were.
    #[inline(always)]
    pub(crate) fn next_instant(
        &mut self,
        compiled: &CompiledLine,
        observer: &mut impl Observer,
    ) -> Result<u64, FloorError> {
        let mut done = 0;
        let Some(next) = self.events.next_time() else { return Err(FloorError::Deadlock) };
        self.now = if next > self.now { next } else { self.now };
        self.instant += 1;
        loop {
            let event = self.events.pop();
            self.happen(compiled, event, observer);
            done += 1;
            if self.events.next_time().is_none_or(|next| next > self.now + self.tolerance) {
                break;
            }
        }
        Ok(done)
    }

    #[cold]
    fn set_back(&mut self) {
        let now = std::mem::take(&mut self.now);
        self.epoch += now;
        self.events.edit(|time, _| *time = (*time - now).max(0.0));
    }

    /// Lets `rule` act until it is done with this instant.
    #[inline(always)]
    pub(crate) fn act(
        &mut self,
        compiled: &CompiledLine,
        rule: &mut impl Decide,
        observer: &mut impl Observer,
    ) -> Result<(), FloorError> {
        loop {
            let (list, stream) = (&mut self.actions, &mut self.policy_stream);
            let is_idle = self.events.is_empty();
            let Some(action) = rule.decide(compiled, &self.state, is_idle, list, stream)? else {
                return Ok(());
            };
            self.take(compiled, action, observer);
        }
    }

    /// Takes an action whose gates are open, unless the supervisor refuses it.
    #[inline(always)]
    pub(crate) fn take(
        &mut self,
        compiled: &CompiledLine,
        action: usize,
        observer: &mut impl Observer,
    ) -> bool {
        let firing = &compiled.firings[action];
        if !self.state.fire(firing) {
            self.state.set_aside_refused(compiled, &mut self.actions);
            return false;
        }
        let job = self.state.dequeue(firing).unwrap_or_else(|| {
            self.loaded += 1;
            Job { number: self.loaded, loaded_at: self.time(), queued_at: 0 }
        });
        self.state.enqueue(compiled, firing, job, self.instant);
        observer.fired(action, &job, self.time(), &self.state);
        if let Whereabouts::Server(_) = firing.to {
            let (Role::Load { step } | Role::Start { step } | Role::Move { to: step, .. }) =
                firing.role
            else {
                unreachable!("no other action begins a service");
            };
            let work = compiled.services[step].sampler.draw(&mut self.streams[step][0]);
            self.work(compiled, step, job, work);
        }
        true
    }

    /// Schedules the end of `work`, or the failure that comes first. The time to a failure has no
    /// memory, so it is drawn afresh.
    #[inline(always)]
    fn work(&mut self, compiled: &CompiledLine, step: usize, job: Job, work: f64) {
        let (mut kind, mut delay) = (EventKind::Finish, work);
        if let Some((breakdowns, _)) = &compiled.services[step].breakdowns {
            let uptime = exponential(breakdowns.mtbf, &mut self.streams[step][1]);
            if uptime < work {
                (kind, delay) = (EventKind::Failure, uptime);
            }
        }
        self.events.push(self.now + delay, Event { step, kind, work_left: work - delay, job });
    }

    #[inline(always)]
    fn happen(&mut self, compiled: &CompiledLine, event: Event, observer: &mut impl Observer) {
        let Event { step, job, .. } = event;
        let (service, stream) = (&compiled.services[step], &mut self.streams[step][1]);
        let firing = match (event.kind, &service.breakdowns) {
            (EventKind::Failure, Some((breakdowns, failure))) => {
                let repaired = self.now + exponential(breakdowns.mttr, stream);
                self.events.push(repaired, Event { kind: EventKind::Repair, ..event });
                *failure
            }
            (EventKind::Repair, Some((_, failure))) => {
                self.work(compiled, step, job, event.work_left);
                failure + 1
            }
            _ => match &service.finishes[..] {
                [(_, only)] => *only,
                finishes => {
                    let drawn: f64 = stream.random();
                    let passed = finishes.iter().filter(|(chance, _)| *chance <= drawn).count();
                    finishes[passed.min(finishes.len() - 1)].1
                }
            },
        };
        self.state.fire(&compiled.firings[firing]);
        self.state.enqueue(compiled, &compiled.firings[firing], job, self.instant);
        observer.fired(firing, &job, self.time(), &self.state);
    }
}
