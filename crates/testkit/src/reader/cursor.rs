//! Reading words from left to right, with the names of a line as the vocabulary.

use super::Table;

/// What is left of a text. A method that returns `None` or `false` has read nothing.
#[derive(Clone, Copy)]
pub struct Cursor<'a> {
    /// The line that the text is about.
    pub table: &'a Table,
    /// The words not yet read.
    pub rest: &'a str,
}

impl<'a> Cursor<'a> {
    /// What `read` makes of `text`, if it reads all of it.
    pub fn whole<T>(
        table: &'a Table,
        text: &'a str,
        read: impl FnOnce(&mut Self) -> Option<T>,
    ) -> Option<T> {
        let mut cursor = Self { table, rest: text };
        read(&mut cursor).filter(|_| cursor.rest.is_empty())
    }

    /// Runs `read`, and goes back if it fails.
    pub fn attempt<T>(&mut self, read: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let mut ahead = *self;
        read(&mut ahead).inspect(|_| *self = ahead)
    }

    /// Reads exactly these words.
    pub fn take(&mut self, words: &str) -> Option<()> {
        self.rest = self.rest.strip_prefix(words)?;
        Some(())
    }

    /// Reads these words if they come next.
    pub fn skip(&mut self, words: &str) -> bool {
        self.take(words).is_some()
    }

    /// A whole number.
    pub fn number(&mut self) -> Option<usize> {
        let digits = self.rest.find(|c: char| !c.is_ascii_digit()).unwrap_or(self.rest.len());
        let number = self.rest[..digits].parse().ok()?;
        self.rest = &self.rest[digits..];
        Some(number)
    }

    /// One or more items, with one of the `separators` between each two.
    pub fn list<T>(
        &mut self,
        separators: &[&str],
        item: impl Fn(&mut Self) -> Option<T>,
    ) -> Option<Vec<T>> {
        let mut items = vec![self.attempt(&item)?];
        while let Some(next) = separators.iter().find_map(|separator| {
            self.attempt(|ahead| ahead.take(separator).and_then(|()| item(ahead)))
        }) {
            items.push(next);
        }
        Some(items)
    }

    /// The position of the longest of the `names` that comes next, perhaps in quotes or after the
    /// word for its `sort`.
    pub fn name(&mut self, sort: &str, names: impl Iterator<Item = &'a str>) -> Option<usize> {
        let text = self.rest.strip_prefix(&format!("the {sort} ")).unwrap_or(self.rest);
        let found = names.enumerate().filter_map(|(index, name)| {
            let in_quotes = || text.strip_prefix('"')?.strip_prefix(name)?.strip_prefix('"');
            let rest = in_quotes().or(text.strip_prefix(name))?;
            (!rest.starts_with(char::is_alphanumeric)).then_some((index, rest))
        });
        let (index, rest) = found.min_by_key(|(_, rest)| rest.len())?;
        self.rest = rest;
        Some(index)
    }

    /// The name of a step.
    pub fn step(&mut self) -> Option<usize> {
        self.name("step", self.table.steps.iter().map(|step| step.name.as_str()))
    }

    /// The name of a station.
    pub fn station(&mut self) -> Option<usize> {
        self.name("station", self.table.stations.iter().map(|station| station.name.as_str()))
    }

    /// The steps of a station, one step, or a run of steps along a route.
    pub fn place(&mut self) -> Option<Vec<usize>> {
        let (steps, mut as_station) = (&self.table.steps, *self);
        let at_station = as_station.station().map(|station| {
            (0..steps.len()).filter(|&step| steps[step].station == station).collect::<Vec<_>>()
        });
        let Some(first) = self.step().filter(|_| self.rest.len() <= as_station.rest.len()) else {
            *self = as_station;
            return at_station;
        };
        let is_namesake = self.rest.len() == as_station.rest.len();
        assert!(!is_namesake || at_station == Some(vec![first]), "a step or a station?");
        let mut run = vec![first];
        if let Some(last) =
            self.attempt(|ahead| ahead.take(" through ").and_then(|()| ahead.step()))
        {
            while run.last() != Some(&last) {
                let outcomes = steps[run[run.len() - 1]].outcomes.iter();
                let mut next: Vec<_> = outcomes.flat_map(|way| way.ways.iter().flatten()).collect();
                next.dedup();
                assert!(next.len() == 1 && !run.contains(next[0]), "no one way leads to the end");
                run.push(*next[0]);
            }
        }
        Some(run)
    }
}
