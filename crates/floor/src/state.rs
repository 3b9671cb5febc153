//! What can be seen on the floor, and which actions it allows. There are no clocks here.

use std::collections::VecDeque;
use std::hint::select_unpredictable;

use parsched_net::Marking;

use crate::compiled::{
    Block, Change, CompiledLine, Firing, GATES, Gate, LANES, RangeTest, Release, Whereabouts,
};

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Job {
    /// In the order of loading.
    pub number: u64,
    pub loaded_at: f64,
    /// The number of the instant at which it joined its queue. Times would not tie exactly.
    pub queued_at: u64,
}

#[derive(Clone, Debug)]
pub(crate) struct State {
    pub counters: Vec<i32>,
    pub sums: Vec<Block>,
    /// For each place at which jobs wait, the earliest first. Those in service are in the event list.
    pub queues: Vec<VecDeque<Job>>,
    /// A batch goes by its first job. These are the others, each with the number of that one.
    pub followers: Vec<(u64, Job)>,
    /// The instant at which each new job began to wait, the earliest first, if the rule reads that.
    pub released: VecDeque<u64>,
    /// Equal counters give equal hashes, within one run.
    pub hash: u64,
    /// Gate after gate, each of `words` words.
    gates: Vec<u64>,
    pub words: usize,
    /// The actions that wait for an inequality. They are not tested again until it has room.
    refusals: Vec<Refusal>,
}

#[derive(Clone, Copy, Debug)]
struct Refusal {
    action: usize,
    /// The position of the slack among the sums, and what the action would take of it.
    slack: usize,
    needs: i32,
}

impl State {
    /// The counts of `marking`, with empty queues. New jobs have waited since instant 0.
    pub(crate) fn at(compiled: &CompiledLine, marking: &Marking) -> Self {
        let mut sums = vec![[0; LANES]; compiled.sums.len() / LANES];
        for (sum, places) in sums.as_flattened_mut().iter_mut().zip(&compiled.sums) {
            *sum = places.iter().map(|&(place, weight)| weight * marking[place] as i32).sum();
        }
        let words = compiled.actions.div_ceil(64);
        let mut state = Self {
            counters: compiled.counters.iter().map(|&place| marking[place] as i32).collect(),
            sums,
            queues: vec![VecDeque::new(); compiled.queues],
            followers: Vec::new(),
            released: VecDeque::new(),
            hash: 0,
            gates: vec![u64::MAX; compiled.gating.gates * words],
            words,
            refusals: Vec::new(),
        };
        for change in compiled.gating.above_zero.iter().flatten() {
            apply(change, &mut state.counters, &mut state.gates);
        }
        for test in compiled.gating.ranges.iter().flatten() {
            retest(test, &state.counters, &mut state.gates);
        }
        state.allow_last_resort(compiled, false);
        state.released.resize(state.due_for_release(compiled), 0);
        for beyond in compiled.actions..64 * words {
            state.gates[supervisor_word(words, beyond)] &= !(1 << (beyond % 64));
        }
        state
    }

    /// The new jobs that are waiting to be loaded.
    fn due_for_release(&self, compiled: &CompiledLine) -> usize {
        match compiled.release {
            None => 0,
            Some(Release::AtLoad) => 1,
            Some(Release::AtExit) => self.counters[compiled.room()] as usize,
        }
    }

    /// Opens or shuts the gate of the short batches.
    pub(crate) fn allow_last_resort(&mut self, compiled: &CompiledLine, is_allowed: bool) {
        for &(word, bit) in &compiled.gating.last_resort {
            self.gates[word] =
                if is_allowed { self.gates[word] | bit } else { self.gates[word] & !bit };
        }
    }

    /// Takes the jobs that an action is done to, and returns the first, unless it is a new one.
    #[inline(always)]
    pub(crate) fn dequeue(&mut self, firing: &Firing) -> Option<Job> {
        match firing.from {
            Whereabouts::Queue(position) => {
                let first = self.queues[position].pop_front()?;
                for _ in 0..firing.gathers {
                    self.followers
                        .extend(self.queues[position].pop_front().map(|job| (first.number, job)));
                }
                Some(first)
            }
            Whereabouts::Outside => {
                self.released.pop_front();
                None
            }
            _ => Some(Job::default()),
        }
    }

    /// Puts a job into the queue at `to`, if that is one. If it has entered or left the line, a new one
    /// may begin to wait.
    #[inline(always)]
    pub(crate) fn enqueue(
        &mut self,
        compiled: &CompiledLine,
        to: Whereabouts,
        job: Job,
        instant: u64,
    ) {
        if let Whereabouts::Queue(position) = to {
            self.queues[position].push_back(Job { queued_at: instant, ..job });
        }
        if self.released.len() < self.due_for_release(compiled) {
            self.released.push_back(instant);
        }
    }

    /// The marking, with every job in service in its first phase.
    pub(crate) fn tokens(&self, compiled: &CompiledLine) -> Vec<u32> {
        let mut tokens = vec![0; compiled.line.net().places().len()];
        for (place, &count) in compiled.counters.iter().zip(&self.counters) {
            tokens[place.index()] = count as u32;
        }
        let slacks = self.sums[..compiled.supervisor_blocks].as_flattened();
        for (places, &slack) in compiled.sums.iter().zip(slacks) {
            if let [(monitor, _)] = places[..] {
                tokens[monitor.index()] = slack as u32;
            }
        }
        tokens
    }

    #[inline(always)]
    pub(crate) fn sum(&self, position: usize) -> i32 {
        self.sums.as_flattened()[position]
    }

    /// Of 64 actions, those whose gates are open. The supervisor may still refuse them: it seldom
    /// does, so only the one that is chosen is tested.
    #[inline(always)]
    pub(crate) fn open_actions(&self, word: usize) -> u64 {
        let mut open = u64::MAX;
        for gate in 0..GATES {
            open &= self.gates[gate * self.words + word];
        }
        let mut further = GATES * self.words + word;
        while let Some(gate) = self.gates.get(further) {
            open &= gate;
            further += self.words;
        }
        open
    }

    /// Visits all the actions whose gates are open, in the net's order.
    #[inline(always)]
    pub(crate) fn for_each_action(&self, mut visit: impl FnMut(usize)) {
        for word in 0..self.words {
            let mut open = self.open_actions(word);
            while open != 0 {
                visit(64 * word + open.trailing_zeros() as usize);
                open &= open - 1;
            }
        }
    }

    #[inline(always)]
    pub(crate) fn list_actions(&self, actions: &mut Vec<usize>) {
        actions.clear();
        self.for_each_action(|action| actions.push(action));
    }

    /// Changes the counts, unless the supervisor refuses, which it does only to an action. The job
    /// is the caller's to move.
    #[inline(always)]
    pub(crate) fn fire(&mut self, firing: &Firing) -> bool {
        if !(firing.slacks.is_empty() && firing.lone_slacks.is_empty()) {
            if self.lone_shortage(firing).is_some() {
                return false;
            }
            if add(&mut self.sums, &firing.slacks) < 0 {
                subtract(&mut self.sums, &firing.slacks);
                return false;
            }
            for &(slack, delta) in &firing.lone_slacks {
                self.sums.as_flattened_mut()[slack as usize] += delta;
            }
            let (slacks, gates) = (self.sums.as_flattened(), &mut self.gates);
            self.refusals.retain(|&Refusal { action, slack, needs }| {
                let stands = slacks[slack] < needs;
                if !stands {
                    gates[supervisor_word(self.words, action)] |= 1 << (action % 64);
                }
                stands
            });
        }
        add(&mut self.sums, &firing.counts);
        self.hash = self.hash.wrapping_add(firing.hash);
        let (counters, gates) = (&mut self.counters[..], &mut self.gates[..]);
        firing.changes.for_each(|change| apply(change, counters, gates));
        for test in &firing.ranges {
            retest(test, counters, gates);
        }
        true
    }

    /// Closes the gate of each action that the supervisor refuses, until it has a chance. One
    /// refusal often means many, and choosing again after each would take quadratic time.
    #[cold]
    pub(crate) fn set_aside_refused(&mut self, compiled: &CompiledLine, list: &mut Vec<usize>) {
        self.list_actions(list);
        for &action in &*list {
            let firing = &compiled.firings[action];
            let in_block = |(index, deltas): &(usize, Block)| {
                let lane = (0..LANES).find(|&lane| self.sums[*index][lane] + deltas[lane] < 0)?;
                Some((index * LANES + lane, -deltas[lane]))
            };
            let shortage =
                self.lone_shortage(firing).or_else(|| firing.slacks.iter().find_map(in_block));
            if let Some((slack, needs)) = shortage {
                self.refusals.push(Refusal { action, slack, needs });
                self.gates[supervisor_word(self.words, action)] &= !(1 << (action % 64));
            }
        }
    }

    /// A slack that is too small, and what is needed of it.
    #[inline(always)]
    fn lone_shortage(&self, firing: &Firing) -> Option<(usize, i32)> {
        let lowered = firing.lone_slacks.iter().take_while(|(_, delta)| *delta < 0);
        let mut needs = lowered.map(|&(slack, delta)| (slack as usize, -delta));
        needs.find(|&(slack, needs)| self.sum(slack) < needs)
    }
}

#[cold]
fn subtract(sums: &mut [Block], deltas: &[(usize, Block)]) {
    for (index, deltas) in deltas {
        sums[*index] = std::array::from_fn(|lane| sums[*index][lane].wrapping_sub(deltas[lane]));
    }
}

/// Returns a number that is negative if any of the sums that were changed is.
#[inline(always)]
fn add(sums: &mut [Block], deltas: &[(usize, Block)]) -> i32 {
    let mut signs = [0; 4];
    for (index, deltas) in deltas {
        let block: Block =
            std::array::from_fn(|lane| sums[*index][lane].wrapping_add(deltas[lane]));
        sums[*index] = block;
        for quarter in block.as_chunks::<4>().0 {
            signs = std::array::from_fn(|lane| signs[lane] | quarter[lane]);
        }
    }
    signs.iter().fold(0, |all, sign| all | sign)
}

#[inline(always)]
fn apply(change: &Change, counters: &mut [i32], gates: &mut [u64]) {
    let count = &mut counters[change.counter as usize];
    *count += change.delta;
    let word = &mut gates[change.word as usize];
    *word = select_unpredictable(*count > 0, *word | change.bits, *word & !change.bits);
}

#[inline(always)]
fn retest(test: &RangeTest, counters: &[i32], gates: &mut [u64]) {
    let (count, word) = (counters[test.counter as usize], &mut gates[test.word as usize]);
    *word = select_unpredictable(
        (count >= test.least) & (count <= test.most),
        *word | test.bits,
        *word & !test.bits,
    );
}

fn supervisor_word(words: usize, action: usize) -> usize {
    Gate::Supervisor as usize * words + action / 64
}
