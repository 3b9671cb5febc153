//! Nested and long lists.

use askama::Template;

use crate::Outline;

/// A group of more lines than this starts folded.
const MOST_OPEN_LINES: usize = 80;
const UNFOLDED_ITEMS: usize = 12;

/// One group of a policy, flattened so that the template needs no recursion.
#[derive(Template)]
#[template(path = "group.html")]
pub(super) struct Group<'a> {
    heading: &'a str,
    items: Vec<Item<'a>>,
}

struct Item<'a> {
    text: &'a str,
    has_children: bool,
    /// How many nested lists end after this item.
    closes: usize,
}

impl<'a> Group<'a> {
    pub(super) fn new(group: &'a Outline) -> Self {
        let mut items = Vec::new();
        let mut pending: Vec<_> = group.children.iter().rev().map(|line| (line, 0)).collect();
        while let Some((line, depth)) = pending.pop() {
            pending.extend(line.children.iter().rev().map(|child| (child, depth + 1)));
            let next_depth = pending.last().map_or(0, |next| next.1);
            let closes = usize::saturating_sub(depth, next_depth);
            items.push(Item { text: &line.text, has_children: next_depth > depth, closes });
        }
        Self { heading: &group.text, items }
    }

    fn is_open(&self) -> bool {
        self.items.len() <= MOST_OPEN_LINES
    }
}

/// The part of a list that is always shown, and the tail that is folded if it is worth folding.
pub(super) fn fold<T>(items: &[T]) -> (&[T], &[T]) {
    items.split_at(if items.len() > 2 * UNFOLDED_ITEMS { UNFOLDED_ITEMS } else { items.len() })
}
