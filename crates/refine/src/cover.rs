//! The last phase of Algorithm 1: the smallest, then lexicographically first, covering subset.

/// Set entries that one search may touch. Set cover is NP-hard; real switches need a handful. More
/// accepts wilder nets, and refuses the others later.
const WORK_BUDGET: usize = 200_000_000;

/// Buffers for [`Cover::smallest`], indexed by element.
#[derive(Clone, Debug, Default)]
pub(crate) struct Cover {
    /// How many chosen sets hold the element.
    covered: Vec<u32>,
    /// The first and last set that hold it.
    holders: Vec<(usize, usize)>,
    elements: Vec<u32>,
    chosen: Vec<usize>,
    work: usize,
}

impl Cover {
    /// The positions, sorted, of the fewest of `count` sets that have the same union as all of
    /// them; of several such the lexicographically first. `None` if the search is too long.
    pub(crate) fn smallest<'s>(
        &mut self,
        count: usize,
        set: impl Fn(usize) -> &'s [u32],
    ) -> Option<&[usize]> {
        self.index(count, &set);
        // A set with an element of its own is in every cover, and has no bearing on the order.
        for position in 0..count {
            if set(position).iter().any(|&e| self.holders[e as usize] == (position, position)) {
                self.choose(position, set(position));
            }
        }
        let mut extra = 0;
        while !self.complete(0, extra, &set)? {
            extra += 1;
        }
        self.chosen.sort_unstable();
        Some(&self.chosen)
    }

    fn index<'s>(&mut self, count: usize, set: &impl Fn(usize) -> &'s [u32]) {
        for element in self.elements.drain(..) {
            self.holders[element as usize].0 = usize::MAX;
        }
        self.chosen.clear();
        self.work = 0;
        for position in 0..count {
            for &element in set(position) {
                let index = element as usize;
                if index >= self.holders.len() {
                    self.holders.resize(index + 1, (usize::MAX, 0));
                    self.covered.resize(index + 1, 0);
                }
                if self.holders[index].0 == usize::MAX {
                    self.holders[index].0 = position;
                    self.covered[index] = 0;
                    self.elements.push(element);
                }
                self.holders[index].1 = position;
            }
        }
    }

    fn choose(&mut self, position: usize, set: &[u32]) {
        self.chosen.push(position);
        for &element in set {
            self.covered[element as usize] += 1;
        }
    }

    /// Tries to finish the cover with at most `extra` sets from position `from` on.
    fn complete<'s>(
        &mut self,
        from: usize,
        extra: usize,
        set: &impl Fn(usize) -> &'s [u32],
    ) -> Option<bool> {
        self.work += self.elements.len();
        let open = self.elements.iter().map(|&e| e as usize).filter(|&e| self.covered[e] == 0);
        let Some(last_chance) = open.map(|element| self.holders[element].1).min() else {
            return Some(true);
        };
        if self.work > WORK_BUDGET {
            return None;
        }
        for position in (from..=last_chance).take_while(|_| extra > 0) {
            if set(position).iter().all(|&element| self.covered[element as usize] > 0) {
                continue;
            }
            self.choose(position, set(position));
            if self.complete(position + 1, extra - 1, set)? {
                return Some(true);
            }
            self.chosen.pop();
            for &element in set(position) {
                self.covered[element as usize] -= 1;
            }
        }
        Some(false)
    }
}
