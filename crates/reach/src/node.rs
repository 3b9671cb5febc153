//! Ids of a diagram's nodes.

/// What happens at a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Kind {
    /// Timed transitions race. An edge's weight is its rate.
    Tangible,
    /// A policy chooses. An edge's weight is its probability, uniform unless steered.
    Choice,
    /// Chance draws. An edge's weight is its probability.
    Draw,
}

/// A node of a diagram. The nodes of each [`Kind`] are numbered from 0 as they are found.
///
/// A marking at which both decisions and chance compete has two nodes: its choice, and the draw
/// that is one of that choice's options.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Node(u32);

/// Bits of a node that hold its number.
const INDEX_BITS: u32 = 30;

impl Kind {
    /// The three kinds.
    pub const ALL: [Self; 3] = [Self::Tangible, Self::Choice, Self::Draw];
}

impl Node {
    /// Leaves room for the batch that crosses the limit.
    pub(crate) const MAX_COUNT: usize = 1 << (INDEX_BITS - 1);

    /// The node of this kind and number.
    #[inline]
    pub fn new(kind: Kind, index: usize) -> Self {
        Self((kind as u32) << INDEX_BITS | index as u32)
    }

    /// Its kind.
    #[inline]
    pub fn kind(self) -> Kind {
        match self.0 >> INDEX_BITS {
            0 => Kind::Tangible,
            1 => Kind::Choice,
            _ => Kind::Draw,
        }
    }

    /// Its number among the nodes of its kind.
    #[inline]
    pub fn index(self) -> usize {
        (self.0 & ((1 << INDEX_BITS) - 1)) as usize
    }
}
