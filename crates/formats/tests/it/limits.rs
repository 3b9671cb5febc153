//! Input past a limit is refused, and input at it is read.

use parsched_net::MAX_TOKENS;
use parsched_text::MAX_FILE_BYTES;

use crate::{assert_says, net, pnml, project, refusal};

#[test]
fn file_size() {
    assert_says(refusal(&" ".repeat(MAX_FILE_BYTES + 1)), "64 MiB");
}

#[test]
fn nesting_of_elements() {
    let nested = |depth| {
        pnml(&["<page>".repeat(depth), "<place id='a'/>".into(), "</page>".repeat(depth)].concat())
    };
    assert_eq!(net(&nested(198)).places().len(), 1);
    assert_says(refusal(&nested(199)), "nested more than 200 deep");
    assert_says(refusal(&nested(100_000)), "nested more than 200 deep");
}

#[test]
fn attributes_of_an_element() {
    let attributes: String = (0..201).map(|index| format!(" a{index}='1'")).collect();
    assert_says(refusal(&pnml(&format!("<place{attributes}/>"))), "more than 200 attributes");
}

#[test]
fn entities_are_never_expanded() {
    let net_after = |doctype| format!("{doctype}{}", pnml("<place id='a'/>"));
    assert_says(refusal(&net_after("<!DOCTYPE pnml [<!ENTITY a 'aa'>]>")), "defines entities");
    assert_eq!(net(&net_after("<!DOCTYPE pnml SYSTEM 'pnml.dtd'>")).places().len(), 1);
}

fn marked(tokens: &str) -> String {
    project(&format!("<place name='a' marking='{tokens}'/>"), "")
}

#[test]
fn token_counts_never_wrap() {
    assert_eq!(*net(&marked("2147483647")).initial_marking(), [MAX_TOKENS]);
    for tokens in ["2147483648", "4294967297", "18446744073709551617", "65536 * 65536"] {
        assert_says(refusal(&marked(tokens)), "from 0 to 2147483647");
    }
}

#[test]
fn depth_of_expressions() {
    let deep = ["(".repeat(10_000), "1".into(), ")".repeat(10_000)].concat();
    assert_says(refusal(&marked(&deep)), "nested more than 200 deep");
    assert_says(refusal(&marked(&["1"; 10_000].join("+"))), "more than 1000 operations");
}

#[test]
fn number_of_faults() {
    let nodes: String = (0..1000).map(|n| format!("<place name='p{n}' marking='x'/>")).collect();
    assert_eq!(refusal(&project(&nodes, "")).lines().count(), 50);
}
