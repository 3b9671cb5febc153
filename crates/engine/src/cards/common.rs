//! What all cards of a line have in common. It says only what this line and policy need.

use parsched_crl::{LineNet, Station};

use super::{Card, Cards, Choice, demand, equipment};

pub(super) fn instructions(line: &LineNet, choice: Choice<'_>, cards: &Cards) -> Vec<String> {
    let any = |has: fn(&Card) -> bool| cards.stations.iter().any(has);
    let mut sentences = vec![when(line), possible(line, cards)];
    sentences.extend(equipment::instructions(line, cards.has_interlocks()));
    sentences.extend(demand::instructions(line, choice));
    let at_once = any(|card| !card.at_once.is_empty());
    let has_choice = any(|card| card.order.len() + card.ties.len() + card.points.len() > 0);
    let take = if at_once { "Then take" } else { "Take" };
    match (at_once, has_choice) {
        (true, true) => sentences.push("First take any possible action under \"At once\".".into()),
        (_, false) => sentences.push("No actions compete: take each at once.".into()),
        (false, true) => {}
    }
    match choice {
        Choice::Fifo => sentences.extend(equipment::under_fifo(line).into_iter().chain(fifo(line))),
        Choice::Order(_) if has_choice => {
            sentences
                .push(format!("{take} the possible action with the lowest number on any card."));
        }
        Choice::Points(_) if has_choice => sentences.push(format!(
            "{take} the possible action with the most points on any card: its base, and the \
             points for each thing that its column counts. Of equals, take the one with the lowest tie number."
        )),
        _ => {}
    }
    sentences.extend(demand::levels(cards));
    let has_exceptions = any(|card| !card.exceptions.is_empty());
    if has_exceptions {
        let replaced = if matches!(choice, Choice::Points(_)) { "base" } else { "usual one" };
        sentences.push(format!(
            "While an exception applies, its number replaces the action's {replaced}. If several \
             apply to one action, the first counts."
        ));
    }
    let has_holds = any(|card| card.waits_below_zero || !card.holds.is_empty());
    if has_holds && line.line().has_arrivals() {
        sentences.push("Pass over an action that a hold stops.".into());
    } else if has_holds {
        let is_still = if line.line().has_equipment() {
            "no server or robot is at work"
        } else {
            "no job is in service"
        };
        sentences.push(format!(
            "Pass over an action that a hold stops. But if holds stop every possible \
             action, and {is_still} anywhere, ignore the holds for one action."
        ));
    }
    sentences
        .push("Of several jobs that an action fits, take the one that has waited longest.".into());
    let is_counted = matches!(choice, Choice::Points(_) | Choice::Fifo) || has_exceptions;
    if is_counted || has_holds || cards.has_interlocks() {
        sentences.push(how_to_count(line));
    }
    if any(speaks_of_finished_jobs) {
        sentences
            .push("An unfinished job is waiting or in service, and a finished one is done.".into());
    }
    sentences
}

fn speaks_of_finished_jobs(card: &Card) -> bool {
    let holds = card.holds.iter().map(|hold| &hold.condition);
    let exceptions = card.exceptions.iter().map(|exception| &exception.condition);
    let terms = card.points.iter().flat_map(|table| &table.columns).flat_map(|c| &c.counted);
    let mut counts = holds.chain(exceptions).chain(terms).flatten();
    counts.any(|words| words.contains("finished job") || words.contains("finished at"))
}

fn servers_fail(line: &LineNet) -> bool {
    line.steps().iter().any(|step| !step.down.is_empty())
}

fn when(line: &LineNet) -> String {
    let arrivals = if line.line().has_arrivals() { " or a job arrives" } else { "" };
    let repairs = if servers_fail(line) { " or a server fails or is repaired" } else { "" };
    let repairs = format!("{arrivals}{repairs}");
    if line.line().has_equipment() {
        return format!(
            "Look at all cards at the start, whenever any piece of work ends{repairs}, \
             and again after each action. A move is on the card of its robot, or else of \
             the station that the job goes to."
        );
    }
    format!(
        "Look at all cards at the start, whenever a service ends{repairs}, and again after each \
         action. A move is on the card of the station that the job goes to."
    )
}

fn possible(line: &LineNet, cards: &Cards) -> String {
    let has_release = cards.stations.iter().any(|card| !card.release.is_empty());
    let limits = match (cards.has_interlocks(), has_release) {
        (true, true) => ", and no interlock or rule of release forbids it",
        (true, false) => ", and no interlock forbids it",
        (false, true) => ", and no rule of release forbids it",
        (false, false) => "",
    };
    if line.line().has_equipment() {
        return format!(
            "An action is possible if it has a job, room for it, and the idle server, \
             resources or robot that it takes{limits}."
        );
    }
    let has_no_buffer = line.line().stations().iter().any(|station| station.buffer == Some(0));
    let moves = if has_no_buffer { ", and so does a move to a station with no buffer" } else { "" };
    format!(
        "An action is possible if it has a job and room for it{limits}. A load or a start needs an \
         idle server{moves}."
    )
}

fn fifo(line: &LineNet) -> [String; 4] {
    let since = match line.cap().filter(|&cap| cap < line.max_jobs()) {
        _ if !line.line().has_jobs_at_hand() => "it arrived",
        Some(_) => "a place under the cap came free for it",
        None => "the job before it was loaded",
    };
    let is_mixed = line.line().has_arrivals() && line.line().has_jobs_at_hand();
    let since = format!(
        "{}{since}",
        if is_mixed { "it arrived or, if it is always at hand, since " } else { "" }
    );
    let has_exits = line.steps().iter().any(|step| !step.exits.is_empty());
    let (moves, exits) = match has_exits {
        true => ("moves and exits", "let a job leave, else "),
        false => ("moves", ""),
    };
    [
        format!("First in, first out: take {moves}, on any card, before starts and loads."),
        format!(
            "Among {moves}, and among starts and loads, take the job that has waited longest since \
             it was done or joined its queue. A new job has waited since {since}."
        ),
        format!(
            "Of equal waits, {exits}move to the station with the fewest jobs; start rather than \
             load; and load the product with the fewest jobs in the line."
        ),
        "If that leaves a tie, take the action with the lowest number.".into(),
    ]
}

pub(super) fn how_to_count(line: &LineNet) -> String {
    let down = if servers_fail(line) { " A job whose server is down is in service." } else { "" };
    let comes = if line.line().steps().iter().any(|step| step.takes_arrivals) {
        "arrives or is"
    } else {
        "is"
    };
    format!(
        "Count jobs before the action. A job is at a step, and at its station, from when it {comes} \
 loaded or moved there until it moves on: waiting, in service or done.{down}"
    )
}

/// "2 servers, 3 slots".
pub(super) fn room(station: &Station) -> String {
    let counted = |count: u32, noun: &str| match count {
        1 => format!("1 {noun}"),
        _ => format!("{count} {noun}s"),
    };
    let places = match (station.buffer, station.slots) {
        (Some(0), _) => "no buffer".to_owned(),
        (Some(Station::UNLIMITED), _) => "an unlimited buffer".to_owned(),
        (Some(places), _) => counted(places, "buffer place"),
        (None, Station::UNLIMITED) => "unlimited slots".to_owned(),
        (None, slots) => counted(slots, "slot"),
    };
    format!("{}, {places}", counted(station.servers, "server"))
}
