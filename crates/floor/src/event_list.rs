//! The future event list, as a tournament tree.
//!
//! Each pending event has a leaf, and each inner node holds the earlier of its two children. A
//! change costs one pass from a leaf to the root, without a branch that depends on the times, which
//! a binary heap would mispredict at every level.
//!
//! A node is one integer: the bits of the time, which order as the times do since none is negative,
//! with the leaf's number in place of the last few. So events within a few units in the last place
//! of each other may come in either order.

const EMPTY: u64 = u64::MAX;

#[derive(Clone, Debug)]
pub(crate) struct EventList<T> {
    /// The root is at 1, and the leaves are the second half.
    tree: Vec<u64>,
    /// One for each leaf. Those of free leaves are stale.
    events: Vec<(f64, T)>,
    free: Vec<usize>,
}

impl<T: Copy + Default> EventList<T> {
    pub(crate) fn new() -> Self {
        Self { tree: vec![EMPTY; 2], events: vec![Default::default()], free: vec![0] }
    }

    /// Returns its leaf.
    #[inline(always)]
    pub(crate) fn push(&mut self, time: f64, event: T) -> usize {
        let leaf = self.free.pop().unwrap_or_else(|| self.grow());
        self.events[leaf] = (time, event);
        self.set(leaf, self.key(leaf));
        leaf
    }

    pub(crate) fn len(&self) -> usize {
        self.events.len() - self.free.len()
    }

    #[inline(always)]
    pub(crate) fn is_empty(&self) -> bool {
        self.tree[1] == EMPTY
    }

    /// The time of the earliest event.
    #[inline(always)]
    pub(crate) fn next_time(&self) -> Option<f64> {
        (!self.is_empty()).then(|| self.events[self.first_leaf()].0)
    }

    /// Takes out the earliest event. There must be one.
    #[inline(always)]
    pub(crate) fn pop(&mut self) -> T {
        self.remove(self.first_leaf()).1
    }

    /// Takes out the event at `leaf`, with its time.
    #[inline(always)]
    pub(crate) fn remove(&mut self, leaf: usize) -> (f64, T) {
        self.set(leaf, EMPTY);
        self.free.push(leaf);
        self.events[leaf]
    }

    /// The pending events with their times, in no order.
    pub(crate) fn iter(&self) -> impl Iterator<Item = &(f64, T)> {
        let leaves = self.tree[self.events.len()..].iter().zip(&self.events);
        leaves.filter(|(key, _)| **key != EMPTY).map(|(_, event)| event)
    }

    /// Lets `change` edit every event and its time.
    pub(crate) fn edit(&mut self, mut change: impl FnMut(&mut f64, &mut T)) {
        let leaves = self.events.len();
        for leaf in 0..leaves {
            if self.tree[leaves + leaf] != EMPTY {
                let (time, event) = &mut self.events[leaf];
                change(time, event);
                self.tree[leaves + leaf] = self.key(leaf);
            }
        }
        for node in (1..leaves).rev() {
            self.tree[node] = self.tree[2 * node].min(self.tree[2 * node + 1]);
        }
    }

    /// That of the earliest event.
    #[inline(always)]
    pub(crate) fn first_leaf(&self) -> usize {
        self.tree[1] as usize & (self.events.len() - 1)
    }

    #[inline(always)]
    fn key(&self, leaf: usize) -> u64 {
        self.events[leaf].0.to_bits() & !(self.events.len() as u64 - 1) | leaf as u64
    }

    #[inline(always)]
    fn set(&mut self, leaf: usize, mut key: u64) {
        let mut node = self.events.len() + leaf;
        while node > 1 {
            self.tree[node] = key;
            key = key.min(self.tree[node ^ 1]);
            node /= 2;
        }
        self.tree[1] = key;
    }

    /// Doubles the leaves, all of which are taken, and returns a new one.
    #[cold]
    fn grow(&mut self) -> usize {
        let old = self.events.len();
        self.events.resize(2 * old, Default::default());
        self.tree = vec![EMPTY; 4 * old];
        self.tree[2 * old..3 * old].fill(0);
        self.edit(|_, _| {});
        self.free.extend(old + 1..2 * old);
        old
    }
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};

    use super::*;

    #[test]
    fn events_come_in_the_order_of_a_sorted_list() {
        let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1);
        let (mut list, mut plain) = (EventList::new(), Vec::new());
        for event in 0..5000 {
            if random.random_bool(0.55) {
                let time = random.random_range(0.0..100.0);
                list.push(time, event);
                plain.push((time, event));
                plain.sort_by(|a: &(f64, u32), b| b.0.total_cmp(&a.0));
            } else if let Some((time, event)) = plain.pop() {
                assert_eq!((list.next_time(), list.pop()), (Some(time), event));
            }
            assert_eq!(list.iter().count(), plain.len());
        }
        assert!(plain.len() > 256);
    }
}
