//! From the rows of one product to its route: the names of the steps, and where each leads.

use std::ops::Range;

use super::amount::{is_placeholder, rough_number};
use super::cells::tidy;
use super::column::Column;
use super::notes::Notes;
use super::order::{self, number, step_number};
use super::records::Record;
use crate::line::file::StepEntry;
use crate::line::outcomes::{SHARE_TOLERANCE, split_share};

/// The rows in the order of the route, and the step of each. `product` is given if there are several.
pub(super) fn route<'a>(
    mut rows: Vec<&'a Record>,
    product: Option<&str>,
    notes: &mut Notes,
) -> (Vec<&'a Record>, Vec<StepEntry>) {
    let groups = order::sort(&mut rows, notes);
    let mut route = Route { steps: rows.iter().map(|row| row.step()).collect(), rows, groups };
    route.name_steps(product);
    for group in 0..route.groups.len() {
        for at in route.groups[group].clone() {
            route.steps[at].first |= group == 0 && route.groups[0].len() > 1;
            route.link(at, group, notes);
            route.share_out(at, group, notes);
        }
    }
    (route.rows, route.steps)
}

struct Route<'a> {
    rows: Vec<&'a Record>,
    steps: Vec<StepEntry>,
    /// The alternatives for each step.
    groups: Vec<Range<usize>>,
}

impl Route<'_> {
    fn name_steps(&mut self, product: Option<&str>) {
        // A spreadsheet may write 10 as 10.0 or 1.0E+01.
        let plain = |text: &str| match rough_number(&super::number::plain(text)) {
            Some(number) if number.fract() == 0.0 && text.parse::<u64>().is_err() => {
                number.to_string()
            }
            _ => text.to_owned(),
        };
        let in_words = |text: &str| {
            if text.starts_with(char::is_numeric) {
                format!("step {text}")
            } else {
                text.to_owned()
            }
        };
        for group in &self.groups {
            for at in group.clone() {
                let row = self.rows[at];
                let (number, name) =
                    (row.text(Column::Sequence).map(plain), row.text(Column::Step).map(plain));
                let is_used_twice = self.rows.iter().enumerate().any(|(other, twin)| {
                    !group.contains(&other)
                        && name.is_some()
                        && twin.text(Column::Step) == row.text(Column::Step)
                });
                let name = match (number, name, row.text(Column::Description)) {
                    (Some(number), Some(name), _) if is_used_twice => {
                        Some(format!("{} ({name})", in_words(&number)))
                    }
                    (Some(_), name @ Some(_), _) => name,
                    (Some(label), None, Some(text)) | (None, Some(label), Some(text)) => {
                        Some(format!("{} ({text})", in_words(&label)))
                    }
                    (number, name, _) => name.or(number),
                };
                // On a card, a number would not say whose step it is.
                let is_numbered = row.has(Column::Sequence) && !row.has(Column::Step);
                let owner = product.filter(|_| is_numbered).map(|product| format!(" of {product}"));
                let machine = (group.len() > 1).then(|| format!(" on {}", row.station()));
                let more: String = owner.into_iter().chain(machine).collect();
                self.steps[at].name =
                    name.map(|name| if more.is_empty() { name } else { in_words(&name) + &more });
            }
        }
    }

    /// The rows that `text` names: by their name, their number, or their station.
    fn find(&self, text: &str) -> Vec<usize> {
        let wanted = step_number(text);
        let tests: [&dyn Fn(&Record) -> bool; 3] = [
            &|row| row.text(Column::Step) == Some(text) || row.text(Column::Sequence) == Some(text),
            &|row| wanted.is_some() && number(row) == wanted,
            &|row| row.station() == text || row.text(Column::Description) == Some(text),
        ];
        let is_keyword = ["end", "scrap"].iter().any(|word| text.eq_ignore_ascii_case(word));
        let found = |test: &&dyn Fn(&Record) -> bool| -> Vec<_> {
            (0..self.rows.len()).filter(|&at| test(self.rows[at])).collect()
        };
        let tests = &tests[..if is_keyword { 1 } else { 3 }];
        tests.iter().map(found).find(|found| !found.is_empty()).unwrap_or_default()
    }

    /// The same for a name on the row `at`, which must not fit several steps.
    fn target(&self, text: &str, at: usize, notes: &mut Notes) -> Vec<usize> {
        let mut found = self.find(text);
        if !self.groups.iter().any(|group| found.iter().all(|row| group.contains(row))) {
            let message = format!("the row leads to `{text}`, but several steps have that name");
            notes.fault(self.rows[at].at, message);
            found.truncate(1);
        }
        found
    }

    fn name_of(&mut self, at: usize) -> String {
        self.steps[at].name.get_or_insert_with(|| format!("stage {}", at + 1)).clone()
    }

    /// The name of the one step that chance leads to.
    fn by_chance(&mut self, text: &str, at: usize, notes: &mut Notes) -> Option<String> {
        let found = self.target(text, at, notes);
        let chosen = if found.contains(&at) { at } else { *found.first()? };
        let name = self.name_of(chosen);
        if found.len() > 1 && chosen != at {
            let message = format!(
                "jobs that chance sends to a step with several machines all go to `{name}`"
            );
            notes.assume(self.rows[at].at, message);
        }
        Some(name)
    }

    /// Sets `next`.
    fn link(&mut self, at: usize, group: usize, notes: &mut Notes) {
        let row = self.rows[at];
        let given = row
            .text(Column::Next)
            .filter(|text| !is_placeholder(text) || !self.find(text).is_empty());
        if let (None, Some(dash), true) =
            (given, row.text(Column::Next), group + 1 < self.groups.len())
        {
            let message = format!(
                "`{dash}` under `next` is ambiguous; leave the cell empty for the next row, or \
                 write `end`"
            );
            notes.fault(row.at, message);
        }
        let Some(given) = given else {
            let following = self.groups.get(group + 1).cloned().unwrap_or_default();
            if following.len() > 1 || self.groups[group].len() > 1 {
                self.steps[at].next = Some(following.map(|next| self.name_of(next)).collect());
            }
            return;
        };
        let mut next = Vec::new();
        for entry in given.split('|').map(str::trim) {
            let found = self.target(entry, at, notes);
            match split_share(entry) {
                _ if !found.is_empty() => {
                    next.extend(found.into_iter().map(|next| self.name_of(next)))
                }
                Some((target, share)) => match self.by_chance(target, at, notes) {
                    Some(name) if name != target => next.push(with_share(&name, share)),
                    _ => next.push(entry.into()),
                },
                None if given.eq_ignore_ascii_case("end") => {}
                None => next.push(entry.into()),
            }
        }
        self.steps[at].next = Some(next);
    }

    /// Sets `yield` and `rework_to`, from whichever of the shares that pass, are scrapped and are
    /// reworked the row gives.
    fn share_out(&mut self, at: usize, group: usize, notes: &mut Notes) {
        let row = self.rows[at];
        let target = row.text(Column::ReworkTo);
        self.steps[at].rework_to =
            target.map(|text| self.by_chance(text, at, notes).unwrap_or(text.into()));
        let [passed, scrap, rework] =
            [Column::Yield, Column::Scrap, Column::Rework].map(|column| row.number(column));
        if (scrap, rework) == (None, None)
            || row.is_faulty(Column::Scrap)
            || row.is_faulty(Column::Rework)
        {
            self.steps[at].pass_share = passed.or(scrap.or(rework).and(Some(1.0)));
            return;
        }
        let given = scrap.unwrap_or(0.0) + rework.unwrap_or(0.0);
        let rest = passed.map_or(0.0, |passed| tidy(1.0 - given) - passed);
        let rest = if rest.abs() <= SHARE_TOLERANCE { 0.0 } else { rest };
        let (scrap, rework) = match (scrap, rework, target) {
            // Rejects that have somewhere to go are reworked.
            (Some(rejects), None, Some(_)) if rest == 0.0 => (0.0, rejects),
            (Some(scrap), None, Some(_)) => (scrap, rest),
            (None, Some(rework), _) => (rest, rework),
            (scrap, rework, _) if rest == 0.0 => (scrap.unwrap_or(0.0), rework.unwrap_or(0.0)),
            _ => (-1.0, 0.0),
        };
        if scrap < 0.0 || rework < 0.0 || scrap + rework >= 1.0 {
            let message = "the shares that pass, are scrapped and are reworked must add up to \
                           100%, and some must pass; write a percentage with its sign, as in 2%";
            self.steps[at].rework_to = None;
            return notes.fault(row.at, message);
        }
        if rework == 0.0 {
            (self.steps[at].pass_share, self.steps[at].rework_to) =
                ((scrap > 0.0).then(|| tidy(1.0 - scrap)), None);
            return;
        }
        self.steps[at].pass_share = Some(tidy(1.0 - rework));
        if target.is_none() {
            notes.assume(
                row.at,
                "nothing says where a job is reworked, so it does the same step again",
            );
            self.steps[at].rework_to = Some(self.name_of(at));
        }
        if scrap > 0.0 {
            self.scrap_some(at, group, scrap / (1.0 - rework), notes);
        }
    }

    /// A step has one yield, so with rework the scrap becomes a share under `next`.
    fn scrap_some(&mut self, at: usize, group: usize, share: f64, notes: &mut Notes) {
        let following = self.groups.get(group + 1).cloned().unwrap_or_default();
        let next = self.steps[at]
            .next
            .clone()
            .unwrap_or_else(|| following.map(|next| self.name_of(next)).collect());
        let onward = match &next[..] {
            [] => "end",
            [only] if split_share(only).is_none() => only,
            _ => {
                return notes.fault(
                    self.rows[at].at,
                    "a step with both scrap and rework must lead to one step only",
                );
            }
        };
        self.steps[at].next =
            Some(vec![with_share(onward, 1.0 - share), with_share("scrap", share)]);
    }
}

fn with_share(name: &str, share: f64) -> String {
    format!("{name} {}%", tidy(100.0 * share))
}
