//! The readers and writers, on small nets written for these tests.

mod encodings;
mod faults;
mod iso;
mod limits;
mod mangled;
mod names;
mod pipe;
mod pnpro;
mod prism;
mod refusals;
mod round_trips;
mod solve;
mod workflow_tools;

use parsched_formats::{Read, ReadOptions, read};
use parsched_net::Net;
use parsched_testkit::reachable;
use parsched_text::Faults;

/// A GreatSPN project whose nodes start on line 2, and whose arcs start on the line after them.
fn project(nodes: &str, arcs: &str) -> String {
    format!(
        "<project name='p' version='121'><gspn name='page'><nodes>\n{nodes}</nodes><edges>\n\
         {arcs}</edges></gspn></project>"
    )
}

/// A PNML file without a page, whose content starts on line 2.
fn pnml(content: &str) -> String {
    format!("<pnml><net id='net'>\n{content}</net></pnml>")
}

fn read_with(text: &str, page: Option<&str>, set: &[(&str, f64)]) -> Result<Read, Faults> {
    let mut options = ReadOptions::default();
    options.page = page.map(str::to_owned);
    options.set = set.iter().map(|&(name, value)| (name.to_owned(), value)).collect();
    read(text.as_bytes(), &options)
}

#[track_caller]
fn accepted(text: &str) -> Read {
    match read_with(text, None, &[]) {
        Ok(read) => read,
        Err(faults) => panic!("{faults}\n{text}"),
    }
}

#[track_caller]
fn net(text: &str) -> Net {
    accepted(text).net
}

#[track_caller]
fn refusal(text: &str) -> String {
    read_with(text, None, &[]).expect_err(text).to_string()
}

#[track_caller]
fn assert_says(message: impl ToString, words: &str) {
    let message = message.to_string();
    assert!(message.contains(words), "`{words}` is not in: {message}");
}

/// The rate or weight of a transition at a marking; 0 if it is disabled.
#[track_caller]
fn intensity(net: &Net, transition: &str, tokens: &[u32]) -> f64 {
    net.intensity(&tokens.to_vec().into(), net.find_transition(transition).unwrap()).unwrap()
}

/// Both nets reach the same markings by the same firings, at the same rates and rewards.
#[track_caller]
fn assert_same_behaviour(expected: &Net, found: &Net) {
    let name = expected.name();
    let is_close = |a: f64, b: f64| (a - b).abs() <= 1e-12 * a.abs();
    assert_eq!(found.initial_marking(), expected.initial_marking(), "{name}");
    assert_eq!(found.impulses(), expected.impulses(), "{name}");
    let [sign, found_sign] = [expected, found].map(|net| net.reward().map(|reward| reward.sign()));
    assert_eq!(found_sign, sign, "{name}");
    for marking in reachable(expected) {
        let enabled = expected.enabled(&marking).unwrap();
        assert_eq!(found.enabled(&marking).unwrap(), enabled, "{name} at {marking:?}");
        let [a, b] = [expected, found].map(|net| net.reward_rate(&|p| marking[p]).unwrap());
        assert!(is_close(a, b), "{name} earns {b} for {a} at {marking:?}");
        for id in enabled {
            let step =
                |net: &Net| (net[id].is_timed(), net[id].is_decision(), net.fire(&marking, id));
            assert_eq!(step(found), step(expected), "{name} at {marking:?}");
            let [a, b] = [expected, found].map(|net| net.intensity(&marking, id).unwrap());
            assert!(is_close(a, b), "{name}: `{}` has {b} for {a}", expected[id].name);
        }
    }
}
