//! Where a number of buffer places earns the most.

mod result;
mod view;

use parsched_crl::Room;
use parsched_engine::Method;
pub use result::{Allotment, Sizing};

use crate::error::Error;
use crate::model::Model;
use crate::options::Options;
use crate::sweep::Sweeper;
use crate::sweep::sweeper::{BASE, OTHERS, Planned};
use crate::words;

/// The most places. No station may have more.
const MAX_TOTAL: u32 = 10_000;
/// The share of a caller's events or time that goes on finding the allotments. The rest is for their policies.
const SEARCH: f64 = 0.6;

/// Shares `total` buffer places among the stations of a line, in place of those that they have. The
/// stations in [`Options::keep`] stay as they are.
///
/// A station with `slots` gets its places on top of those of the jobs in service. [`Options::events`] and
/// [`Options::seconds`] are for all the work.
pub fn size(model: &Model, total: u32, options: &Options) -> Result<Sizing, Error> {
    let line =
        model.line().ok_or_else(|| Error::usage("`size` needs a line; for a net, use `sweep`"))?;
    let rooms = rooms(model, line.rooms(), total, &options.keep)?;
    let mut search = options.start_search()?;
    let mut rest =
        Options { seconds: None, control: search.run.control.clone(), ..options.clone() };
    search.run.control = search.run.control.for_share_of_time(SEARCH);
    search.run.events = options.events.map(|all| ((SEARCH * all as f64) as u64).max(1));
    let found =
        parsched_engine::allot(line, &rooms, total, &search).map_err(|why| model.error(why))?;

    let (best, lower) = found.curve.split_last().expect("the curve ends at the total");
    let given: Option<Vec<_>> = rooms.iter().map(|room| room.places).collect();
    let all: Vec<_> = (found.runners_up.iter().chain(&given))
        .chain(lower.iter().rev().map(|point| &point.places))
        .collect();
    let planned = |places: &Vec<u32>| Planned {
        title: places.iter().map(u32::to_string).collect::<Vec<_>>().join(", "),
        cells: rooms.iter().zip(places).map(|(room, &places)| room.cell(places)).collect(),
        anchor: None,
    };
    let each = (1.0 - SEARCH) / (OTHERS + all.len()) as f64;
    rest.events = options.events.map(|all| ((each * all as f64) as u64).max(1));
    // Simulated figures can be compared on common random numbers, and so all must be.
    rest.method = options.method.or((found.method == Method::Simulate).then_some(Method::Simulate));
    let others = all.iter().map(|places| planned(places)).collect();
    let mut sweeper = Sweeper::of(model, &rest, planned(&best.places), others)?;
    sweeper.run(&options.control, |_, _| {});
    let places = |at: usize| if at == BASE { &best.places } else { all[at - OTHERS] };
    Sizing::new(&sweeper, &found, &rooms, places, given.is_some())
}

/// Those that are not kept.
fn rooms(
    model: &Model,
    mut rooms: Vec<Room>,
    total: u32,
    keep: &[String],
) -> Result<Vec<Room>, Error> {
    let is_named =
        |room: &Room, name: &str| room.station.to_lowercase() == name.trim().to_lowercase();
    if let Some(name) = keep.iter().find(|name| !rooms.iter().any(|room| is_named(room, name))) {
        return Err(Error::about(
            model.name(),
            format_args!("--keep: there is no station `{name}`"),
        ));
    }
    rooms.retain(|room| !keep.iter().any(|name| is_named(room, name)));
    let needed: Vec<_> = rooms.iter().filter(|room| room.least > 0).collect();
    let least: u32 = needed.iter().map(|room| room.least).sum();
    if rooms.is_empty() {
        Err(Error::usage("--keep leaves no station to give places to"))
    } else if total > MAX_TOTAL {
        Err(Error::usage(format!("--total must be at most {MAX_TOTAL}")))
    } else if total < least {
        let names = words::listed(
            &needed.iter().map(|room| room.station.clone()).collect::<Vec<_>>(),
            "and",
        );
        let cause = format_args!(
            "the batches at {names} need {least} places to gather in, and --total is {total}"
        );
        Err(Error::about(model.name(), cause))
    } else {
        Ok(rooms)
    }
}
