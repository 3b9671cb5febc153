//! The families of each station, and its from-to table.

use indexmap::IndexSet;

use super::file::{StationEntry, StepEntry};
use super::findings::{FieldRef, Findings, Owner};
use super::model::{Product, Station, Step};
use super::names;

/// Gives `station` its families and table, and each of its `steps` its family. It gets none if no
/// change between them takes time.
pub(super) fn resolve(
    (index, entry): (usize, &StationEntry),
    station: &mut Station,
    mut steps: Vec<(&mut Step, &StepEntry, Owner)>,
    products: &[Product],
    findings: &mut Findings,
) {
    let (mut families, mut family_of) = (IndexSet::new(), Vec::new());
    for (step, entry, owner) in &steps {
        if let Some(name) = &entry.family {
            names::check("family", name, FieldRef(*owner, "family"), findings);
        }
        family_of.push(families.insert_full(entry.family.as_ref().unwrap_or(&step.name).clone()).0);
    }
    // A step or a product stands for its family here, if it has only one.
    let find = |name: &String| {
        let meant = steps.iter().zip(&family_of).filter(|((step, entry, _), _)| {
            entry.name.as_ref() == Some(name)
                || step.name == *name
                || products[step.product].name == *name
        });
        let meant: IndexSet<_> = meant.map(|(_, &family)| family).collect();
        families.get_index_of(name).or(meant.first().copied().filter(|_| meant.len() == 1))
    };
    for (position, changeover) in entry.changeovers.iter().enumerate() {
        let owner = Owner::Changeover { station: index, position };
        let time = findings.duration(FieldRef(owner, "setup"), Some(changeover.setup));
        let ends = [("from", &changeover.from), ("to", &changeover.to)].map(|(field, name)| {
            let found = find(name);
            if found.is_none() && !findings.is_full() {
                let hint = names::hint(name, families.iter().map(String::as_str));
                let message = format!(
                    "`{field}` names `{name}`, which is no family at `{}`{hint}",
                    station.name
                );
                findings.fault(FieldRef(owner, field), message);
            }
            found
        });
        let cause = match ends {
            [Some(from), Some(to)] if from == to && time > 0.0 => {
                "stays within one family, which takes no set-up"
            }
            [Some(from), Some(to)] if station.changeovers.insert((from, to), time).is_some() => {
                "is listed twice"
            }
            _ => continue,
        };
        let message =
            format!("the changeover from `{}` to `{}` {cause}", changeover.from, changeover.to);
        findings.fault(FieldRef(owner, "to"), message);
    }

    let with_setup = steps.iter().find(|(step, ..)| step.equipment.setup > 0.0);
    if let (Some((.., owner)), 1) = (with_setup, families.len()) {
        let message = format!(
            "all jobs at `{}` are of one family, so it never needs this set-up; a time \
             that each job takes belongs under `load`",
            station.name
        );
        findings.leave_out(FieldRef(*owner, "setup"), message);
    }
    let takes_time = with_setup.is_some() || station.changeovers.values().any(|&time| time > 0.0);
    if families.len() < 2 || !takes_time {
        return station.changeovers.clear();
    }
    station.families = families.into_iter().collect();
    for ((step, ..), family) in steps.iter_mut().zip(family_of) {
        step.equipment.family = Some(family);
    }
    let missing =
        steps.iter().filter(|(_, entry, _)| entry.setup.is_none()).find_map(|(step, _, owner)| {
            let to = step.equipment.family?;
            let is_missing =
                |&from: &usize| from != to && !station.changeovers.contains_key(&(from, to));
            Some(((0..station.families.len()).find(is_missing)?, to, *owner))
        });
    if let Some((from, to, owner)) = missing.filter(|_| !station.changeovers.is_empty()) {
        let [from, to] = [from, to].map(|family| &station.families[family]);
        let message = format!(
            "the changeovers of `{}` leave out `{from}` to `{to}`, and the step has no \
             `setup`, so that takes no time",
            station.name
        );
        findings.assume(FieldRef(owner, "setup"), message);
    }
}
