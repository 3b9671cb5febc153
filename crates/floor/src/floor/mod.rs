//! One run of a line: next-event time advance.
//!
//! Time moves from one *instant* to the next. At each, every event that is due happens first, and
//! then the policy acts until it can do no more, or holds all that is left.

mod preemption;

use preemption::Begun;
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};

use crate::compiled::{CompiledLine, Firing, Whereabouts};
use crate::event_list::EventList;
use crate::rule::{Decide, Preemption};
use crate::sampler::{Sampler, Stream, exponential};
use crate::state::{Job, State};
use crate::{FloorError, MAX_JOBS};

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

/// Hears of what happens, just after it.
pub(crate) trait Observer {
    /// `job` stands for its batch, and has the number 0 if there is none.
    fn fired(&mut self, firing: usize, job: &Job, time: f64, state: &State);

    /// A job has left the line from this step.
    #[inline(always)]
    fn left(&mut self, _step: usize, _job: &Job, _time: f64) {}

    /// A batch has ended. Its `last` job stands for it from now on, in place of its `first`.
    #[inline(always)]
    fn split(&mut self, _first: &Job, _last: &Job) {}

    /// Time has passed, in which the jobs have run up this holding cost.
    #[inline(always)]
    fn charged(&mut self, _cost: f64) {}

    /// Nothing more happens at this time.
    #[inline(always)]
    fn settled(&mut self, _time: f64, _state: &State) {}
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
    /// The jobs that have arrived or been loaded, and those of them that have not left.
    entered: u64,
    pub present: u32,
    /// What these cost in a unit of time.
    pub holding_cost: f64,
    /// For each of the interruptions.
    pub begun: Vec<Begun>,
    /// See [`Firing::unsettles`].
    unsettled: u64,
    /// One for the arrivals of each product.
    arrival_streams: Vec<Stream>,
    /// For each step one for its times and one for its failures and outcomes, so that two policies
    /// meet the same jobs in whatever order they serve the steps.
    streams: Vec<[Stream; 2]>,
    /// For a policy that chooses at random.
    pub policy_stream: Stream,
    actions: Vec<usize>,
}

/// The next thing to happen to an operation, or the next arrival of a product.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Event {
    /// Its position among the services or the arrivals.
    pub service: usize,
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
    Arrival,
}

impl Floor {
    /// An empty line, before the policy has acted.
    pub(crate) fn new(compiled: &CompiledLine, seed: u64) -> Self {
        let steps = compiled.line.line().steps();
        let times = compiled.line.operations().iter().filter_map(|operation| operation.time);
        let between_arrivals = compiled.arrivals.iter().map(|&(_, mean)| mean).reduce(f64::min);
        let longest = times.map(|time| time.mean()).chain(between_arrivals).fold(0.0, f64::max);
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
            entered: 0,
            present: 0,
            holding_cost: 0.0,
            begun: vec![Begun::default(); compiled.interruptions.len()],
            unsettled: 0,
            arrival_streams: vec![Stream::seed_from_u64(0); compiled.arrivals.len()],
            streams: vec![[0, 0].map(Stream::seed_from_u64); steps.len()],
            policy_stream: Stream::seed_from_u64(0),
            actions: Vec::new(),
        };
        floor.reseed(seed);
        floor
    }

    pub(crate) fn reseed(&mut self, seed: u64) {
        let mut seeds = Stream::seed_from_u64(seed);
        for stream in self
            .streams
            .as_flattened_mut()
            .iter_mut()
            .chain([&mut self.policy_stream])
            .chain(&mut self.arrival_streams)
        {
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
        let followers = self.state.followers.iter_mut().map(|(_, job)| job);
        for job in self.state.queues.iter_mut().flatten().chain(followers) {
            job.loaded_at -= past;
        }
    }

    pub(crate) fn jobs(&self) -> impl Iterator<Item = &Job> {
        let served = self.events.iter().map(|(_, event)| &event.job).filter(|job| job.number > 0);
        self.state
            .queues
            .iter()
            .flatten()
            .chain(served)
            .chain(self.state.followers.iter().map(|(_, job)| job))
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
            // The streams may have been seeded anew since the line was made.
            for product in 0..compiled.arrivals.len() {
                self.await_arrival(compiled, product);
            }
            self.act(compiled, rule, observer)?;
        }
        while done < events {
            done += self.next_instant(compiled, observer)?;
            self.act(compiled, rule, observer)?;
            if self.now > self.horizon {
                self.set_back();
            }
        }
        let has_no_room = compiled.is_room_a_limit && self.state.counters[compiled.room()] == 0;
        if has_no_room || (self.present > MAX_JOBS && !compiled.arrivals.is_empty()) {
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
        let next = if next > self.now { next } else { self.now };
        observer.charged(self.holding_cost * (next - self.now));
        self.now = next;
        self.instant += 1;
        loop {
            let leaf = self.events.first_leaf();
            let (_, event) = self.events.remove(leaf);
            self.happen(compiled, leaf, event, observer);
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
        let preempts = !self.begun.is_empty();
        if preempts && matches!(rule.preemption(), Preemption::Afresh) {
            self.interrupt_all(compiled, observer);
        }
        self.dispatch(compiled, rule, observer)?;
        if preempts && let Preemption::ByStation(points) = rule.preemption() {
            self.review(compiled, points, observer);
        }
        Ok(())
    }

    /// The same, but no service is interrupted.
    #[inline(always)]
    pub(crate) fn dispatch(
        &mut self,
        compiled: &CompiledLine,
        rule: &mut impl Decide,
        observer: &mut impl Observer,
    ) -> Result<(), FloorError> {
        loop {
            let (list, stream) = (&mut self.actions, &mut self.policy_stream);
            let is_idle = self.events.is_empty();
            let mut action = rule.decide(compiled, &self.state, is_idle, list, stream)?;
            if action.is_none() && (is_idle || self.only_awaits_arrivals(compiled)) {
                let (list, stream) = (&mut self.actions, &mut self.policy_stream);
                self.state.allow_last_resort(compiled, true);
                action = rule.decide(compiled, &self.state, is_idle, list, stream)?;
                self.state.allow_last_resort(compiled, false);
            }
            let Some(action) = action else {
                observer.settled(self.time(), &self.state);
                return Ok(());
            };
            self.take(compiled, action, observer);
        }
    }

    /// Whether a short batch may start although arrivals are pending: nothing is under way or possible.
    #[inline(always)]
    fn only_awaits_arrivals(&mut self, compiled: &CompiledLine) -> bool {
        if compiled.gating.last_resort.is_empty() || self.events.len() > compiled.arrivals.len() {
            return false;
        }
        self.state.set_aside_refused(compiled, &mut self.actions);
        self.state.list_actions(&mut self.actions);
        self.actions.is_empty()
    }

    /// A job that arrives, or that is loaded without having arrived.
    #[inline(always)]
    fn new_job(&mut self, firing: &Firing) -> Job {
        (self.entered, self.present) = (self.entered + 1, self.present + 1);
        self.holding_cost += firing.holding_cost;
        Job { number: self.entered, loaded_at: self.time(), queued_at: 0 }
    }

    #[inline(always)]
    fn await_arrival(&mut self, compiled: &CompiledLine, product: usize) {
        let delay = exponential(compiled.arrivals[product].1, &mut self.arrival_streams[product]);
        let event = Event { service: product, kind: EventKind::Arrival, ..Event::default() };
        self.events.push(self.now + delay, event);
    }

    /// Lets a job arrive now. `product` is a position among the arrivals.
    #[inline(always)]
    pub(crate) fn arrive(
        &mut self,
        compiled: &CompiledLine,
        product: usize,
        observer: &mut impl Observer,
    ) {
        let firing = compiled.arrivals[product].0;
        let job = self.new_job(&compiled.firings[firing]);
        self.state.fire(&compiled.firings[firing]);
        self.pass_on(compiled, firing, job, observer);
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
        let job = self.state.dequeue(firing).unwrap_or_else(|| self.new_job(firing));
        self.pass_on(compiled, action, job, observer);
        true
    }

    /// Sends the job or the batch of a firing on, and begins any operation that follows.
    #[inline(always)]
    fn pass_on(
        &mut self,
        compiled: &CompiledLine,
        index: usize,
        mut job: Job,
        observer: &mut impl Observer,
    ) {
        let firing = &compiled.firings[index];
        if firing.spreads.is_empty() {
            self.deliver(compiled, firing, firing.to, job, observer);
        } else {
            job = self.spread(compiled, firing, job, observer);
        }
        observer.fired(index, &job, self.time(), &self.state);
        self.unsettled |= firing.unsettles;
        if let Some(index) = firing.begins {
            let service = &compiled.services[index];
            let left = service.interruption.and_then(|at| self.begun[at].work_left.pop());
            let work =
                left.unwrap_or_else(|| service.sampler.draw(&mut self.streams[service.step][0]));
            self.work(compiled, index, job, work);
        }
    }

    #[inline(always)]
    fn deliver(
        &mut self,
        compiled: &CompiledLine,
        firing: &Firing,
        to: Whereabouts,
        job: Job,
        observer: &mut impl Observer,
    ) {
        self.state.enqueue(compiled, to, job, self.instant);
        if to == Whereabouts::Outside {
            self.present -= 1;
            self.holding_cost -= firing.holding_cost;
            observer.left(firing.role.step(), &job, self.time());
        }
    }

    /// Ends the batch of `first`, and returns the last of its jobs that stays in the line.
    #[inline(never)]
    fn spread(
        &mut self,
        compiled: &CompiledLine,
        firing: &Firing,
        first: Job,
        observer: &mut impl Observer,
    ) -> Job {
        let followers =
            self.state.followers.extract_if(.., |&mut (leader, _)| leader == first.number);
        let mut jobs: Vec<_> =
            std::iter::once(first).chain(followers.map(|(_, job)| job)).collect();
        // The firing says how many have each outcome, and not which.
        if firing.spreads.iter().any(|&to| to != firing.to) {
            jobs.shuffle(&mut self.streams[firing.role.step()][1]);
        }
        let mut last = first;
        for (job, &to) in jobs.into_iter().zip(&firing.spreads) {
            self.deliver(compiled, firing, to, job, observer);
            last = if to == Whereabouts::Outside { last } else { job };
        }
        observer.split(&first, &last);
        last
    }

    /// Schedules the end of `work`, or the failure that comes first. The time to a failure has no
    /// memory, so it is drawn afresh.
    #[inline(always)]
    fn work(&mut self, compiled: &CompiledLine, service: usize, job: Job, work: f64) {
        let (mut kind, mut delay) = (EventKind::Finish, work);
        if let Some((breakdowns, _)) = &compiled.services[service].breakdowns {
            let step = compiled.services[service].step;
            let uptime = exponential(breakdowns.mtbf, &mut self.streams[step][1]);
            if uptime < work {
                (kind, delay) = (EventKind::Failure, uptime);
            }
        }
        let leaf = self
            .events
            .push(self.now + delay, Event { service, kind, work_left: work - delay, job });
        if let Some(at) = compiled.services[service].interruption {
            self.begun[at].running.push(leaf);
        }
    }

    #[inline(always)]
    fn happen(
        &mut self,
        compiled: &CompiledLine,
        leaf: usize,
        event: Event,
        observer: &mut impl Observer,
    ) {
        if matches!(event.kind, EventKind::Arrival) {
            self.await_arrival(compiled, event.service);
            return self.arrive(compiled, event.service, observer);
        }
        let (service, job) = (&compiled.services[event.service], event.job);
        if let Some(at) = service.interruption {
            self.begun[at].running.retain(|&other| other != leaf);
        }
        let stream = &mut self.streams[service.step][1];
        let firing = match (event.kind, &service.breakdowns) {
            (EventKind::Failure, Some((breakdowns, failure))) => {
                let repaired = self.now + exponential(breakdowns.mttr, stream);
                self.events.push(repaired, Event { kind: EventKind::Repair, ..event });
                *failure
            }
            (EventKind::Repair, Some((_, failure))) => {
                self.work(compiled, event.service, job, event.work_left);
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
        self.pass_on(compiled, firing, job, observer);
    }
}
