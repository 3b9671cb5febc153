//! Small nets in a line or two.

use indexmap::IndexSet;
use parsched_net::{Net, NetBuilder, Place, PlaceId, Transition};

/// A net from its marked places, as in `"p=1 q=2"`, and its transitions with their arcs, as in
/// `"p 2*q !r -> s"`, where `r` inhibits. Places are numbered as they are first named.
pub fn sketch<'a>(
    marked: &'a str,
    transitions: impl IntoIterator<Item = (Transition, &'a str)>,
) -> Net {
    let mut builder = NetBuilder::new("sketch");
    let mut names = IndexSet::new();
    let mut place = |builder: &mut NetBuilder, name: &'a str, tokens| {
        let (index, is_new) = names.insert_full(name);
        if is_new {
            builder.place(Place::new(name).tokens(tokens));
        }
        PlaceId::new(index)
    };
    let number = |text: &str| text.parse::<u32>().expect("a count is a whole number");
    for entry in marked.split_whitespace() {
        let (name, tokens) = entry.split_once('=').expect("a marked place is name=tokens");
        place(&mut builder, name, number(tokens));
    }
    for (mut transition, arcs) in transitions {
        let mut past_arrow = false;
        for word in arcs.split_whitespace() {
            if word == "->" {
                past_arrow = true;
                continue;
            }
            let arc = word.trim_start_matches('!');
            let (weight, name) = arc.split_once('*').unwrap_or(("1", arc));
            let (place, weight) = (place(&mut builder, name, 0), number(weight));
            transition = match past_arrow {
                true => transition.output(place, weight),
                false if word.starts_with('!') => transition.inhibitor(place, weight),
                false => transition.input(place, weight),
            };
        }
        builder.transition(transition);
    }
    builder.build().expect("a sketch is a valid net")
}
