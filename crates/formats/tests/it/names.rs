//! Names stay names in each output.

use std::collections::HashSet;

use parsched_formats::{write_pnml, write_pnpro, write_prism};
use parsched_net::file::{from_ron, to_ron};
use parsched_net::{Expr, Net, NetBuilder, Place, Reward, Transition};

use crate::{assert_says, net};

#[rustfmt::skip]
const NAMES: [&str; 29] = [
    "plain", "two words", "two_words", "two  words", " padded ", " ", "1st", "Größe", "倉庫", "🙂",
    "<a href=\"x\">&amp;'", "]]>", "--> // */", "line\nbreak", "tab\tand\rreturn", "nul\0\u{1b}",
    "back\\slash\\u{41}", "#(a, b)", "$x^2_{}%", "module", "Min", "true", "net", "weights_1",
    "endmodules", "a\u{202e}b", "\u{3164}", "x\u{2028}\u{200f}\u{e0041}", "نیم\u{200c}رخ क्ष 👩\u{200d}🔧",
];

/// A ring in which each name is that of a place and of a transition, and is used in expressions.
fn ring() -> Net {
    let mut builder = NetBuilder::new("a <ring>\nof names");
    let places = NAMES.map(|name| builder.place(Place::new(name).label(name.repeat(2)).tokens(1)));
    let mut reward = Reward::mean_of(Expr::Tokens(places[10]));
    for (index, name) in NAMES.into_iter().enumerate() {
        let (from, to) = (places[index], places[(index + 1) % NAMES.len()]);
        let transition = Transition::chance(name, Expr::Tokens(to)).label(name.repeat(3));
        reward = reward.impulse(builder.transition(transition.input(from, 1).output(to, 1)), 1.0);
    }
    builder.reward(reward);
    builder.build().unwrap()
}

#[test]
fn names_and_labels_come_back_from_pnml_pnpro_and_ron() {
    let ring = ring();
    assert_eq!(net(&write_pnml(&ring).unwrap().text), ring);
    assert_eq!(net(&write_pnpro(&ring).unwrap().text), ring);
    assert_eq!(from_ron(&to_ron(&ring), &[]).unwrap(), ring);
}

#[test]
fn no_output_hides_or_reorders_text_and_each_keeps_real_names() {
    let ring = ring();
    let written = [write_pnml(&ring), write_pnpro(&ring), write_prism(&ring, &[30; NAMES.len()])];
    let texts = written.map(|written| written.unwrap().text);
    for text in texts.into_iter().chain([to_ron(&ring)]) {
        assert_eq!(text.chars().find(|&c| c != '\n' && parsched_text::is_hidden(c)), None);
        assert_says(text, NAMES[28]);
    }
}

#[test]
fn other_tools_see_the_names_too() {
    let ring = ring();
    assert_says(write_pnml(&ring).unwrap().text, "<name><text>Größe</text></name>");
    let pnpro = write_pnpro(&ring).unwrap();
    assert_says(&pnpro.text, "<place name=\"plain\"");
    assert_says(&pnpro.text, r#"shown-as="\mathrm{two\ words}""#);
    assert_says(pnpro.warnings.join("\n"), "`two words` is written as `two_words_2`");
}

#[test]
fn prism_has_distinct_identifiers_and_the_names_in_comments() {
    let text = write_prism(&ring(), &[30; NAMES.len()]).unwrap().text;
    let code: Vec<_> = text.lines().map(|line| line.split("//").next().unwrap()).collect();
    assert!(code.iter().all(|line| line.is_ascii() && !line.contains(char::is_control)));
    let variables: HashSet<_> = code.iter().filter_map(|line| line.split_once(" : [0..")).collect();
    assert_eq!(variables.len(), NAMES.len());
    for line in [
        "  two_words : [0..30] init 1;\n",
        "  module_2 : [0..30] init 1; // module\n",
        "  line_break : [0..30] init 1; // line\\u{a}break\n",
        "  end_modules : [0..30] init 1; // endmodules\n",
        "; // 倉庫\n",
    ] {
        assert_says(&text, line);
    }
}
