//! Reading GreatSPN's projects.

use parsched_net::{Servers, Timing, Transition};
use parsched_testkit::sketch;

use crate::{
    accepted, assert_same_behaviour, assert_says, intensity, net, project, read_with, refusal,
};

/// Places `a` and `b`, and a transition `t` that takes two tokens of `a` and one of `b`.
fn join(attributes: &str) -> String {
    project(
        &format!("<place name='a'/><place name='b'/><transition name='t' {attributes}/>"),
        "<arc kind='INPUT' tail='a' head='t' mult='2'/><arc kind='INPUT' tail='b' head='t'/>",
    )
}

#[test]
fn missing_attributes_have_the_defaults_of_greatspn() {
    let timing = |attributes| net(&join(attributes)).transitions()[0].timing.clone();
    assert_eq!(timing("type='EXP'"), Timing::Timed { rate: 1.into(), servers: Servers::Infinite });
    assert_eq!(timing("type='IMM'"), Timing::Chance { weight: 1.into(), priority: 1 });
    assert_eq!(timing("type='IMM' weight='0.0' priority='3'"), Timing::Decision { priority: 3 });
}

#[test]
fn busy_servers_are_the_least_over_all_input_places_rounded_down() {
    let infinite = net(&join("type='EXP' delay='0.5'"));
    let rates = [[7, 9], [9, 2], [1, 9]].map(|tokens| intensity(&infinite, "t", &tokens));
    assert_eq!(rates, [1.5, 1.0, 0.0]);
    let three = net(&join("type='EXP' delay='0.5' nservers='3'"));
    assert_eq!([[20, 9], [4, 9]].map(|tokens| intensity(&three, "t", &tokens)), [1.5, 1.0]);
}

#[test]
fn a_formula_is_the_whole_rate_and_a_warning_says_so() {
    let read = accepted(&join("type='EXP' delay='#a / 4'"));
    assert_eq!(intensity(&read.net, "t", &[6, 3]), 1.5);
    assert_says(&read.warnings[0], "is the whole rate");
}

#[test]
fn expressions_mean_what_they_do_in_greatspn() {
    for (weight, value) in [
        ("Min[#a, #b]", 3.0),
        ("If[#a &gt; 4 &amp;&amp; #b == 3, 2.5, 1]", 2.5),
        ("when #b == 0: 1; when #b == 3: 7; ever 9;", 7.0),
        ("#a / 2", 2.5),
        ("Max[1.5e-1, 0.1]", 0.15),
    ] {
        let net = net(&join(&format!("type='IMM' weight='{weight}'")));
        assert_eq!(intensity(&net, "t", &[5, 3]), value, "{weight}");
    }
    let guarded = net(&join("type='IMM' guard='#a &gt; #b'"));
    assert_eq!([[5, 3], [3, 3]].map(|tokens| intensity(&guarded, "t", &tokens)), [1.0, 0.0]);
}

#[test]
fn a_multiplicity_may_depend_on_the_marking_and_divides_in_integers() {
    let net = net(&project(
        "<place name='a' marking='7'/><place name='b'/><transition name='t' type='IMM'/>",
        "<arc kind='INPUT' tail='a' head='t' mult='#a'/>\
         <arc kind='OUTPUT' tail='t' head='b' mult='#a / 2'/>",
    ));
    let after = net.fire(&net.initial_marking(), net.find_transition("t").unwrap()).unwrap();
    assert_eq!(*after, [0, 3]);
}

#[test]
fn old_and_new_spellings_of_arcs_agree() {
    let expected = sketch("a=6", [(Transition::timed("t", 1), "2*a !2*b -> b")]);
    for (kind, mult) in [("kind", "mult"), ("type", "multiplicity"), ("type", "mult")] {
        let found = net(&project(
            "<place name='a' marking='6'/><place name='b'/>\
             <transition name='t' type='EXP' nservers='1'/>",
            &format!(
                "<arc {kind}='INPUT' tail='a' head='t' {mult}='2'><point x='1' y='2'/></arc>\
                 <arc {kind}='INHIBITOR' tail='b' head='t' {mult}='2'/>\
                 <arc {kind}='OUTPUT' tail='t' head='b'/>"
            ),
        ));
        assert_same_behaviour(&expected, &found);
    }
}

fn with_constants(template: &str) -> String {
    let nodes = format!(
        "<constant name='twice' consttype='INTEGER' value='2 * N'/>\
         <template name='N' type='INTEGER' {template}/><template name='unused' type='REAL'/>\
         <constant name='mu' consttype='REAL' value='N / 2'/>\
         <place name='a' marking='twice'/><transition name='t' type='EXP' delay='mu'/>"
    );
    project(&nodes, "<arc kind='INPUT' tail='a' head='t'/>")
}

#[test]
fn constants_and_templates_feed_markings_and_named_rates() {
    let file = with_constants("last-binding='3'");
    let read = accepted(&file);
    assert_eq!(*read.net.initial_marking(), [6]);
    assert_eq!(intensity(&read.net, "t", &[2]), 3.0);
    assert_says(&read.warnings[0], "template `N` takes its last value, 3");

    let set = read_with(&file, None, &[("N", 5.0), ("mu", 0.25)]).unwrap();
    assert_eq!((set.net.initial_marking().to_vec(), set.warnings), (vec![10], vec![]));
    assert_eq!(intensity(&set.net, "t", &[2]), 0.5);
}

#[test]
fn values_that_are_missing_or_do_not_fit_are_named() {
    let file = with_constants("");
    assert_says(refusal(&file), "template `N` has no value; give one with --set N=VALUE");
    let fault = |set| read_with(&file, None, set).unwrap_err();
    assert_says(fault(&[("N", 2.5)]), "`N` is an integer and cannot be 2.5");
    assert_says(fault(&[("N", 2.0), ("M", 1.0)]), "there is no constant `M`");
}

#[test]
fn one_page_of_several_is_chosen_by_name() {
    let page = |name, nodes| format!("<gspn name='{name}'><nodes>{nodes}</nodes><edges/></gspn>");
    let file = format!(
        "<project>{}{}<measures name='results'/></project>",
        page("plain", "<place name='a' marking='2'/><text-box name='note'>Hello</text-box>"),
        page("coloured", "<place name='a' domain='C'/>")
    );
    assert_says(refusal(&file), "choose one with --page: `plain`, `coloured`");
    assert_eq!(*read_with(&file, Some("plain"), &[]).unwrap().net.initial_marking(), [2]);
    let fault = |page| read_with(&file, Some(page), &[]).unwrap_err();
    assert_says(fault("other"), "there is no net `other`");
    assert_says(fault("results"), "<measures> pages are not supported");
}

#[test]
fn a_rate_of_zero_never_fires() {
    let read = accepted(&join("type='EXP' delay='0'"));
    assert_eq!(intensity(&read.net, "t", &[2, 1]), 0.0);
    assert_says(&read.warnings[0], "never fires");
}

#[test]
fn a_weight_that_works_out_to_zero_never_fires() {
    let read = accepted(&join("type='IMM' weight='1 - 1'"));
    assert_eq!((intensity(&read.net, "t", &[2, 1]), read.net.has_decisions()), (0.0, false));
    assert_says(&read.warnings[0], "never fires");
}

#[test]
fn only_a_grouping_that_changes_the_value_is_warned_of() {
    for (attribute, formula, greatspn) in [
        ("weight", "0.5*#a+1", Some("0.5*(#a+1)")),
        ("weight", "2 * #a + #b", Some("2 * (#a + #b)")),
        ("weight", "#a + 1 * 0.5", Some("(#a + 1) * 0.5")),
        ("weight", "9.0 - Min[#a, 2] + 1", Some("9.0 - (Min[#a, 2] + 1)")),
        ("weight", "Max[1, 4 * -#a + 2]", Some("Max[1, 4 * -(#a + 2)]")),
        ("guard", "2 * #a + 1 > 1.5e+0", Some("2 * (#a + 1) > 1.5e+0")),
        ("guard", "2 * #a + 1 > 2 -> #b == 0", None),
        ("weight", "2 * #b + -#a", Some("2 * (#b + -#a)")),
        ("weight", "#a * 2 + 1", None),
        ("weight", "(2 * #a + 1)", None),
        ("weight", "0.5 + #a + #b", None),
        ("weight", "0.5 * 2 + 1", None),
        ("weight", "9 + -#a * 2", None),
        ("weight", "(0.5 * #a) + 1", None),
    ] {
        let warnings = accepted(&join(&format!("type='IMM' {attribute}='{formula}'"))).warnings;
        let readings: Vec<_> =
            warnings.iter().map(|w| w.message.split('`').nth(5).unwrap()).collect();
        assert_eq!(readings, Vec::from_iter(greatspn), "{formula}");
    }
}
