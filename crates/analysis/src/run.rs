//! One run of a simulator, kept as a bounded number of batches.

/// What a run has seen over a stretch of events.
#[derive(Clone, Debug, PartialEq)]
pub struct Batch {
    pub(crate) time: f64,
    pub(crate) totals: Vec<f64>,
}

/// One path of a simulator, with its output so far.
///
/// Its batches hold equal numbers of events. When they become too many, neighbours are merged and
/// the batch size doubles, so the memory does not grow with the length of the run.
#[derive(Clone, Debug)]
pub struct Run<S> {
    /// What the simulator needs to go on.
    pub state: S,
    batches: Vec<Batch>,
    batch_size: u64,
    /// The most batches; even.
    pub(crate) capacity: usize,
    /// The events that the batches were asked to hold, before and with the one under way.
    planned: (u64, u64),
    pub(crate) events: u64,
    /// The figures in the absorbing state, once the run is there.
    pub(crate) absorbed: Option<Vec<f64>>,
}

impl Batch {
    /// A stretch of `time`, above 0, with the total of each figure: the integral of a level, or
    /// the count of an event.
    pub fn new(time: f64, totals: Vec<f64>) -> Self {
        Self { time, totals }
    }

    /// The sum of one or more batches.
    pub(crate) fn sum<'a>(batches: impl IntoIterator<Item = &'a Self>) -> Self {
        let mut batches = batches.into_iter();
        let mut sum = batches.next().expect("there is a batch").clone();
        for batch in batches {
            sum.add(batch);
        }
        sum
    }

    fn add(&mut self, other: &Self) {
        self.time += other.time;
        for (total, more) in self.totals.iter_mut().zip(&other.totals) {
            *total += more;
        }
    }

    pub(crate) fn mean(&self, figure: usize) -> f64 {
        self.totals[figure] / self.time
    }

    pub(crate) fn means(&self) -> Vec<f64> {
        self.totals.iter().map(|total| total / self.time).collect()
    }
}

impl<S> Run<S> {
    /// The events to simulate for the next batch; `None` once the run is `length` events long, or
    /// absorbed. A batch that ends a little early is made up for by the next.
    pub fn next_batch(&mut self, length: u64) -> Option<u64> {
        let done = self.planned.0;
        if done >= length || self.absorbed.is_some() {
            return None;
        }
        if done == self.capacity as u64 * self.batch_size {
            self.batches = self.batches.chunks(2).map(Batch::sum).collect();
            self.batch_size *= 2;
        }
        self.planned.1 = length.min(done - done % self.batch_size + self.batch_size);
        Some(self.planned.1.saturating_sub(self.events).max(1))
    }

    /// Takes the batch that [`next_batch`](Self::next_batch) asked for, with the events made.
    pub fn record(&mut self, events: u64, batch: Batch) {
        match self.batches.last_mut() {
            Some(last) if !self.planned.0.is_multiple_of(self.batch_size) => last.add(&batch),
            _ => self.batches.push(batch),
        }
        self.planned.0 = self.planned.1;
        self.events += events;
    }

    /// Ends the run, after `events` more, in a state that it never leaves. The figures there, per
    /// unit of time, are its long-run means.
    pub fn absorb(&mut self, events: u64, figures: Vec<f64>) {
        self.events += events;
        self.batches = Vec::new();
        self.absorbed = Some(figures);
    }

    /// The events made so far.
    pub fn events(&self) -> u64 {
        self.events
    }

    pub(crate) fn new(state: S, batch_size: u64, capacity: usize) -> Self {
        let (batches, batch_size) = (Vec::new(), batch_size.max(1));
        Self { state, batches, batch_size, capacity, planned: (0, 0), events: 0, absorbed: None }
    }

    pub(crate) fn batch_size(&self) -> u64 {
        self.batch_size
    }

    /// The batches, merged to `size` events each, which is the batch size times a power of two. A
    /// short remainder joins the one before it, so that no batch is much noisier than the others.
    pub(crate) fn batches_of(&self, size: u64) -> Vec<Batch> {
        let merged = self.batches.chunks((size / self.batch_size) as usize);
        let mut batches: Vec<_> = merged.map(Batch::sum).collect();
        if let [.., before, last] = &mut batches[..]
            && self.events < (self.planned.0.div_ceil(size) - 1) * size + size / 2
        {
            before.add(last);
            batches.pop();
        }
        batches
    }

    /// The sum over the batches from quarter `from` of the run up to quarter `to`; at least one.
    pub(crate) fn quarters(&self, from: usize, to: usize) -> Batch {
        let start = self.batches.len() * from / 4;
        Batch::sum(&self.batches[start..(self.batches.len() * to / 4).max(start + 1)])
    }
}
