//! First in, first out.

use std::sync::Arc;

use parsched_crl::{Dispatch, LineNet, Role};
use parsched_net::{Marking, PlaceId, TransitionId};

use crate::compiled::{CompiledLine, Release, Whereabouts};
use crate::state::{Job, State};

/// The rule that the job which has waited longest goes first, to control a plant with.
///
/// Moves come first. Among them, and then among starts and loads, the job that has been longest
/// where it is goes first. Under a cap, a new job has waited since a place came free for it, as
/// under CONWIP. Without one, it has waited since the job before it was loaded.
///
/// Of equals, it takes the move to the station with the fewest jobs, a start before a load, and the
/// load of the product with the fewest jobs in the line. What is still tied goes as under
/// [`Dispatch::Lbfs`].
///
/// Before all these, robots pick up and set down, and servers are unloaded. A robot is sent only for
/// a job that is done, and a batch starts as soon as it may.
///
/// A job that waits outside has waited since it arrived. No service is ever interrupted.
#[derive(Clone, Debug)]
pub struct Fifo(Arc<(CompiledLine, FifoKeys)>);

#[derive(Clone, Debug)]
pub(crate) struct FifoKeys(Vec<Key>);

/// The keys of an action are compared as one number, without a branch. From the highest bit down:
/// whether it is no move, when its job came, whether it is a load, its crowd, and its place under
/// LBFS.
#[derive(Clone, Copy, Debug, Default)]
struct Key {
    fixed: u128,
    /// The position of the sum that is better small.
    crowd: usize,
    since: Since,
}

/// What tells how long an action's job has waited.
#[derive(Clone, Copy, Debug, Default)]
enum Since {
    Queue(usize),
    Release,
    /// The action goes before all those of waiting jobs.
    #[default]
    Ever,
}

const NO_MOVE: u128 = 1 << 127;
const CAME: u32 = 63;
const LOAD: u128 = 1 << 62;
const CROWD: u32 = 31;
const NEVER: u128 = u128::MAX;

impl Fifo {
    /// The rule for `line`, under its supervisor and any cap.
    pub fn new(line: &LineNet) -> Self {
        Self(FifoKeys::compile(line).into())
    }

    /// The actions to take, in order, at a marking that [`LineNet::marking_of`] gave.
    ///
    /// `waited` has the place of each waiting or done job, and how long it has been there; for a new
    /// job, `None`. A job that it leaves out has just come. Entries for jobs that are not there are
    /// ignored.
    pub fn decide(
        &self,
        marking: &Marking,
        waited: &[(Option<PlaceId>, f64)],
    ) -> Vec<TransitionId> {
        let (compiled, keys) = &*self.0;
        let mut full = compiled.line.net().initial_marking();
        let room = compiled.counters[compiled.room()];
        for place in (0..room.index()).map(PlaceId::new) {
            full[place] = marking[place];
        }
        let jobs = compiled
            .line
            .capped_places()
            .fold(0_u32, |jobs, place| jobs.saturating_add(marking[place]));
        full[room] = full[room].saturating_sub(jobs);
        let mut state = State::at(compiled, &full);

        // Times that are not negative order as their bits do.
        let instant = |time: f64| !time.max(0.0).abs().to_bits();
        let job = |time: f64| Job { queued_at: instant(time), ..Job::default() };
        let (mut waited, due) = (waited.to_vec(), state.released.drain(..).len());
        waited.sort_by(|a, b| b.1.total_cmp(&a.1));
        for (place, time) in waited {
            match place.map(|place| compiled.counters.get_index_of(&place)) {
                None => state.released.push_back(instant(time)),
                Some(Some(at)) if at < compiled.positions => state.queues[at].push_back(job(time)),
                Some(_) => {}
            }
        }
        state.released.resize(due, instant(0.0));
        for (queue, &count) in state.queues.iter_mut().zip(&state.counters) {
            queue.resize(count.clamp(0, crate::MAX_JOBS as i32) as usize, job(0.0));
        }

        let (mut taken, mut actions) = (Vec::new(), Vec::new());
        // A short batch has its own gate for whether anything is under way.
        let last_resort = |state: &mut State| {
            state.allow_last_resort(compiled, true);
            let action = keys.first(state);
            state.allow_last_resort(compiled, false);
            action
        };
        while let Some(action) = keys.first(&state).or_else(|| last_resort(&mut state)) {
            let firing = &compiled.firings[action];
            if !state.fire(firing) {
                state.set_aside_refused(compiled, &mut actions);
                continue;
            }
            state.dequeue(firing);
            state.enqueue(compiled, firing.to, Job::default(), instant(0.0));
            taken.push(firing.transition);
        }
        taken
    }
}

impl FifoKeys {
    pub(super) fn compile(line: &LineNet) -> (CompiledLine, Self) {
        let (steps, stations) = (line.line().steps(), line.stations().len());
        // The jobs at each station, those of each product, and nothing.
        let mut counts = vec![Vec::new(); stations + line.line().products().len() + 1];
        for (step, nodes) in steps.iter().zip(line.steps()) {
            counts[step.station].extend(nodes.places().map(|place| (place, 1)));
            counts[stations + step.product]
                .extend(nodes.places_with_transfers().map(|place| (place, 1)));
        }
        let (mut compiled, sums) = CompiledLine::new(line, &counts);
        let has_cap = line.cap().is_some_and(|cap| cap < line.max_jobs().min(crate::MAX_JOBS));
        compiled.release = Some(if has_cap { Release::AtExit } else { Release::AtLoad });
        let nothing = sums[sums.len() - 1];
        let mut keys = vec![Key::default(); compiled.actions];
        for (rank, transition) in (0..).zip(line.order(Dispatch::Lbfs)) {
            let (kind, crowd) = match line.role(transition) {
                Role::Move { to, .. } | Role::Fetch { to: Some(to), .. } => {
                    (0, sums[steps[to].station])
                }
                Role::Start { .. } => (NO_MOVE, nothing),
                Role::Load { step } => (NO_MOVE | LOAD, sums[stations + steps[step].product]),
                _ => (0, nothing),
            };
            let action = compiled.action(transition);
            let since = match (line.role(transition), compiled.firings[action].from) {
                (Role::Fetch { from, .. }, _) => {
                    let done = line
                        .outcome_of(transition)
                        .and_then(|at| line.steps()[from].done_by_outcome[at]);
                    Since::Queue(
                        compiled.counter(done.expect("a robot is sent for a job that stays")),
                    )
                }
                (Role::Load { .. }, Whereabouts::Outside) => Since::Release,
                (
                    Role::Move { .. } | Role::Exit { .. } | Role::Start { .. } | Role::Load { .. },
                    Whereabouts::Queue(at),
                ) => Since::Queue(at),
                _ => Since::Ever,
            };
            let fixed = if line.group_of(transition).is_early { NEVER } else { kind | rank };
            keys[action] = Key { fixed, crowd, since };
        }
        (compiled, Self(keys))
    }

    #[inline]
    pub(super) fn first(&self, state: &State) -> Option<usize> {
        let mut first = (0, u128::MAX);
        state.for_each_action(|action| {
            let Key { fixed, crowd, since } = self.0[action];
            let came = match since {
                Since::Queue(at) => state.queues[at].front().map(|job| job.queued_at),
                Since::Release => state.released.front().copied(),
                Since::Ever => Some(0),
            };
            let (came, crowd) = (u128::from(came.unwrap_or(u64::MAX)), state.sum(crowd) as u128);
            let key = fixed | came << CAME | crowd << CROWD;
            first = std::hint::select_unpredictable(key < first.1, (action, key), first);
        });
        (first.1 < u128::MAX).then_some(first.0)
    }
}
