//! Markings as people write them: `p1=1,p4=2`.

use parsched_net::{MAX_TOKENS, Marking, Net, PlaceId};

/// The places named and their tokens.
pub(crate) fn parse(net: &Net, text: &str) -> Result<Vec<(PlaceId, u32)>, String> {
    let mut entries = Vec::new();
    let mut rest = text.trim();
    while !rest.is_empty() {
        // A name may hold commas and equals signs, so each `=` is tried until a place fits.
        let mut splits =
            rest.match_indices('=').map(|(at, _)| (rest[..at].trim(), &rest[at + 1..]));
        let first = splits.clone().next();
        let known = splits.find(|(name, _)| net.find_place(name).is_some());
        let (name, after) =
            known.or(first).ok_or_else(|| format!("expected place=tokens at `{rest}`"))?;
        let (count, after) = after.split_once(',').unwrap_or((after, ""));
        let tokens =
            count.trim().parse().map_err(|_| format!("`{count}` is not a number of tokens"))?;
        entries.push((place(net, name)?, tokens));
        rest = after.trim_start();
    }
    Ok(entries)
}

pub(crate) fn place(net: &Net, name: &str) -> Result<PlaceId, String> {
    net.find_place(name).ok_or_else(|| format!("there is no place `{name}`"))
}

/// The marking in which all other places are empty.
pub(crate) fn marking(net: &Net, entries: &[(PlaceId, u32)]) -> Result<Marking, String> {
    let mut marking = Marking::from(vec![0; net.places().len()]);
    let mut is_named = vec![false; net.places().len()];
    for &(place, tokens) in entries {
        let (name, most) = (&net[place].name, net[place].capacity.unwrap_or(MAX_TOKENS));
        if std::mem::replace(&mut is_named[place.index()], true) {
            return Err(format!("place `{name}` is given twice"));
        }
        if tokens > most {
            return Err(format!("place `{name}` holds at most {most} tokens"));
        }
        marking[place] = tokens;
    }
    Ok(marking)
}
