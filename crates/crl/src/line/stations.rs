//! Validating the stations.

use super::file::{Places, StationEntry};
use super::findings::{FieldRef, Findings, Owner};
use super::model::{Breakdowns, Station};

const MAX_SLOTS: u32 = 10_000;
const MAX_POSITION: f64 = 1e9;
/// The stations that one warning names.
const MAX_NAMED: usize = 8;

/// Each entry comes with its position in the file.
pub(super) fn resolve(entries: &[(usize, &StationEntry)], findings: &mut Findings) -> Vec<Station> {
    let gives_buffers_only = entries.iter().any(|(_, entry)| entry.buffer.is_some())
        && entries.iter().all(|(_, entry)| entry.slots.is_none());
    let mut stations = Vec::new();
    for &(index, entry) in entries {
        let owner = Owner::Station(index);
        check_counts(entry, owner, findings);
        let servers = entry.servers.unwrap_or(1);
        let buffer = entry.buffer.or(gives_buffers_only.then_some(Places::Unlimited));
        let buffer = buffer.map(Places::count);
        let slots = match buffer {
            Some(buffer) => buffer.saturating_add(servers),
            None => entry.slots.map_or(Station::UNLIMITED, Places::count),
        };
        let name = entry.name.clone();
        if servers > slots {
            let message = format!(
                "station `{name}` has more servers ({servers}) than slots ({slots}); a job in \
                 service takes a slot too, so the other servers never work"
            );
            findings.leave_out(FieldRef(owner, "servers"), message);
        }
        let breakdowns = breakdowns(entry, owner, findings);
        let position = entry.position.unwrap_or(stations.len() as f64 + 1.0);
        if position.is_nan() || position.abs() > MAX_POSITION {
            let message = format!(
                "the position must be a number within {MAX_POSITION:e} of the entry, not {position}"
            );
            findings.fault(FieldRef(owner, "position"), message);
        }
        let (families, changeovers) = Default::default();
        stations.push(Station {
            name,
            slots,
            servers,
            buffer,
            breakdowns,
            position,
            families,
            changeovers,
            preempts: entry.preempt,
        });
    }
    warn_of_unlimited(entries, gives_buffers_only, findings);
    stations
}

fn check_counts(entry: &StationEntry, owner: Owner, findings: &mut Findings) {
    let name = &entry.name;
    if entry.slots.is_some() && entry.buffer.is_some() {
        let message = format!(
            "station `{name}` has both `slots` and `buffer`; give one: slots count the jobs on \
             its servers too, and a buffer only those that wait"
        );
        findings.fault(FieldRef(owner, "buffer"), message);
    }
    for (field, what, places, least) in [
        ("slots", "slots", entry.slots, 1),
        ("buffer", "buffer places", entry.buffer, 0),
        ("servers", "servers", entry.servers.map(Places::Count), 1),
    ] {
        let Some(Places::Count(count)) = places else { continue };
        if !(least..=MAX_SLOTS).contains(&count) {
            let hint = match (field, count) {
                ("servers", _) => "",
                (_, 0) => ", since a job in service takes a slot too",
                _ => ", or `unlimited`",
            };
            let message = format!(
                "station `{name}` has {count} {what}; it needs {least} to {MAX_SLOTS}{hint}"
            );
            findings.fault(FieldRef(owner, field), message);
        }
    }
}

fn breakdowns(entry: &StationEntry, owner: Owner, findings: &mut Findings) -> Option<Breakdowns> {
    let (given, missing) = match (entry.mtbf, entry.mttr) {
        (None, None) => return None,
        (Some(mtbf), Some(mttr)) => {
            findings.positive(FieldRef(owner, "mtbf"), mtbf);
            findings.positive(FieldRef(owner, "mttr"), mttr);
            return Some(Breakdowns { mtbf, mttr });
        }
        (Some(_), None) => ("mtbf", "`mttr`, the mean time of a repair"),
        (None, Some(_)) => ("mttr", "`mtbf`, the mean working time between failures"),
    };
    let message = format!("station `{}` has an `{given}` but no {missing}", entry.name);
    findings.fault(FieldRef(owner, given), message);
    None
}

fn warn_of_unlimited(
    entries: &[(usize, &StationEntry)],
    as_buffers: bool,
    findings: &mut Findings,
) {
    let mut assumed = entries.to_vec();
    assumed.retain(|(_, entry)| entry.slots.or(entry.buffer).is_none());
    let Some(&(first, _)) = assumed.first() else { return };
    let names = assumed.iter().take(MAX_NAMED).map(|(_, entry)| format!("`{}`", entry.name));
    let mut names = names.collect::<Vec<_>>().join(", ");
    if assumed.len() > MAX_NAMED {
        names += &format!(" and {} more", assumed.len() - MAX_NAMED);
    }
    let assumption = match (as_buffers, assumed.len()) {
        (true, 1) => "its buffer is",
        (true, _) => "their buffers are",
        (false, 1) => "its slots are",
        (false, _) => "their slots are",
    };
    let message =
        format!("no `slots` or `buffer` is given for {names}, so {assumption} taken as unlimited");
    findings.assume(FieldRef(Owner::Station(first), "name"), message);
}
