//! Reading ISO PNML, as the standard has it and as tools write it.

use parsched_net::{Net, Servers, Transition};
use parsched_testkit::sketch;

use crate::{
    accepted, assert_same_behaviour, assert_says, intensity, net, pnml, read_with, refusal,
};

const A: &str = "<place id='a'><initialMarking><text> 5 </text></initialMarking></place>";
const B: &str = "<place id='b'/>";
const T: &str = "<transition id='t'/>";
const TAKE: &str =
    "<arc id='1' source='a' target='t'><inscription><text>2</text></inscription></arc>";
const GIVE: &str = "<arc id='2' source='t' target='b'/>";

fn pairs() -> Net {
    sketch("a=5", [(Transition::served("t", 1, Servers::Infinite), "2*a -> b")])
}

#[test]
fn a_net_needs_no_page_and_untimed_transitions_are_exponential() {
    let read = accepted(&pnml(&[A, B, T, TAKE, GIVE].concat()));
    assert_same_behaviour(&pairs(), &read.net);
    assert_says(&read.warnings[0], "exponential, with rate 1 and infinite servers");
}

#[test]
fn namespaces_nested_pages_and_references_make_one_net() {
    let file = format!(
        "<x:pnml xmlns:x='http://www.pnml.org/version-2009/grammar/pnml'>\
         <x:net id='n' type='http://www.pnml.org/version-2009/grammar/ptnet'>\
         <x:page id='top'>{TAKE}{A}<referencePlace id='near' ref='far'/>\
           <referenceTransition id='u' ref='t'/><arc id='2' source='u' target='near'/>\
           <page id='inner'>{B}{T}<referencePlace id='far' ref='b'/></page>\
         </x:page></x:net></x:pnml>"
    );
    assert_same_behaviour(&pairs(), &net(&file));
}

#[test]
fn parallel_arcs_add_up() {
    let single = "<arc source='a' target='t'/>";
    assert_same_behaviour(&pairs(), &net(&pnml(&[A, B, T, single, single, GIVE].concat())));
}

#[test]
fn one_net_of_several_is_chosen_by_name_or_id() {
    let file = format!(
        "<pnml><net id='n1'><name><text>first</text></name>{A}</net><net id='n2'>{B}</net></pnml>"
    );
    assert_says(refusal(&file), "choose one with --page: `first`, `n2`");
    for (page, place) in [("first", "a"), ("n1", "a"), ("n2", "b")] {
        assert_eq!(read_with(&file, Some(page), &[]).unwrap().net.places()[0].name, place);
    }
}

#[test]
fn nodes_that_share_a_name_go_by_their_ids() {
    let named = |id, name| format!("<place id='{id}'><name><text>{name}</text></name></place>");
    let read =
        accepted(&pnml(&[named("p", "buffer"), named("q", "buffer"), named("r", "p")].concat()));
    let names: Vec<_> = read.net.places().iter().map(|p| (p.name.as_str(), p.words())).collect();
    assert_eq!(names, [("p_", "buffer"), ("q", "buffer"), ("p", "p")]);
    assert_says(&read.warnings[0], "several places are called `buffer`");
}

#[test]
fn an_inhibitor_arc_is_known_in_every_spelling() {
    for (attribute, label) in [
        ("", "<type value='inhibitor'/>"),
        ("", "<type value='inhibition'/>"),
        ("", "<type value='INHIBITOR'/>"),
        ("", "<type><text>inhibitor</text></type>"),
        ("", "<arctype><text>inhibitor</text></arctype>"),
        ("", "<arctype>inhibitor</arctype>"),
        ("type='inhibitor'", ""),
        ("type='inhibit'", ""),
    ] {
        let weight = "<inscription><text>2</text></inscription>";
        let arc = format!("<arc source='b' target='t' {attribute}>{weight}{label}</arc>");
        let net = net(&pnml(&[B, T, &arc].concat()));
        assert_eq!([1, 2].map(|b| intensity(&net, "t", &[b])), [1.0, 0.0], "{arc}");
    }
}

#[test]
fn what_editors_add_without_changing_behaviour_is_passed_over() {
    let woped = "<transition id='t'><toolspecific tool='WoPeD' version='1.0'>\
        <trigger id='' type='200'/><time>0</time><timeUnit>1</timeUnit></toolspecific></transition>";
    let prom = "<transition id='t'><name><text>t</text></name>\
        <toolspecific tool='ProM' version='6.4' activity='$invisible$' localNodeID='1'/></transition>\
        <finalmarkings><marking><place idref='b'><text>1</text></place></marking></finalmarkings>";
    let tina = "<transition id='t'><label><text>work</text></label>\
        <graphics><position x='1' y='2'/><offset x='0' y='1'/></graphics></transition>";
    let contest = "<transition id='t'/><toolspecific tool='nupn' version='1.1'>\
        <size places='2' transitions='1' arcs='2'/></toolspecific>";
    for transition in [woped, prom, tina, contest] {
        let read = accepted(&pnml(&[A, B, transition, TAKE, GIVE].concat()));
        assert_same_behaviour(&pairs(), &read.net);
        assert_eq!(read.warnings.len(), 1, "{:?}", read.warnings);
    }
}

#[test]
fn unknown_private_data_gets_one_warning() {
    let place =
        |id| format!("<place id='{id}'><toolspecific tool='Pen'><ink/></toolspecific></place>");
    let warnings = accepted(&pnml(&["a", "b", "c"].map(place).concat())).warnings;
    assert_eq!(warnings.len(), 1);
    assert_says(&warnings[0], "data of Pen is ignored (and 2 more like it)");
}
