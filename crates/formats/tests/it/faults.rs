//! The files of `fixtures/faults`, each with its right result.

use parsched_formats::{Read, write_pnml, write_pnpro, write_prism};
use parsched_net::file::{from_ron, to_ron};
use parsched_net::{Net, Timing};

use crate::solve::LongRun;
use crate::{accepted, assert_same_behaviour, assert_says, net, refusal};

fn text(name: &str) -> String {
    let path = format!("{}/../../fixtures/faults/{name}", env!("CARGO_MANIFEST_DIR"));
    std::fs::read_to_string(path).unwrap()
}

fn read(name: &str) -> Read {
    accepted(&text(name))
}

fn warnings(name: &str) -> String {
    read(name).warnings.iter().map(|warning| format!("{warning}\n")).collect()
}

fn ron(name: &str) -> Net {
    from_ron(&text(name), &[]).unwrap()
}

fn with_scrap(share: f64) -> Net {
    from_ron(&text("zero-weight.ron"), &[("p_scrap".to_owned(), share)]).unwrap()
}

#[test]
fn a_weight_that_is_set_to_zero_never_fires() {
    for (scrap, passed) in [(0.0, 1.0), (0.1, 0.9), (1.0, 0.0)] {
        let net = with_scrap(scrap);
        LongRun::of(&net).assert_firings("pass", passed);
        assert_eq!(net.fingerprint(), ron("zero-weight.ron").fingerprint());
    }
}

#[test]
fn a_weight_that_is_set_to_zero_keeps_its_meaning_in_every_format() {
    let original = with_scrap(0.0);
    assert_eq!(from_ron(&to_ron(&original), &[]).unwrap(), original);
    assert_eq!(net(&write_pnml(&original).unwrap().text), original);
    let pnpro = write_pnpro(&original).unwrap();
    assert_eq!(net(&pnpro.text), original);
    assert_says(&pnpro.text, r#"weight="1" priority="1" guard="False""#);
    assert_says(pnpro.warnings.join("\n"), "`scrap` never fires");
    let prism = write_prism(&original, &[1, 1]).unwrap().text;
    assert_says(&prism, "(check >= 1 & 0 * 1 > 0 ? 1.0 * 0 * 1 : 0.0)");
    assert!(!prism.contains("[scrap]"));
}

#[test]
fn a_weight_that_is_set_to_zero_can_still_be_made_a_decision() {
    let mut builder = with_scrap(0.0).to_builder();
    builder.transitions_mut()[2].timing = Timing::Decision { priority: 1 };
    let net = builder.build().unwrap();
    assert_eq!(net.names(&net.enabled(&vec![0, 1].into()).unwrap()), ["pass", "scrap"]);
}

#[test]
fn a_literal_zero_in_pipe_is_a_decision_with_a_warning_of_the_other_reading() {
    let net = read("pipe-zero-weight.xml").net;
    assert!(net[net.find_transition("b").unwrap()].is_decision());
    assert_says(
        warnings("pipe-zero-weight.xml"),
        "read as a decision, as in Storm; in PIPE it never fires",
    );
    let advised = text("pipe-zero-weight.xml").replace("<rate><value>0<", "<rate><value>0*1<");
    LongRun::of(&crate::net(&advised)).assert_firings("b", 0.0);
}

#[test]
fn in_pipe_an_empty_input_place_disables() {
    LongRun::of(&read("pipe-flush.xml").net).assert_firings("flush", 0.5);
    let immediate = read("pipe-flush-immediate.xml").net;
    LongRun::of(&immediate).assert_firings("flush", 1.0);
    LongRun::of(&immediate).assert_tokens("Q", 0.0);
}

#[test]
fn in_pipe_a_weight_loses_its_fraction() {
    // P goes from 3 to 2 to 1 and back, all at rate 1, and half of 1 token is none.
    LongRun::of(&read("pipe-half.xml").net).assert_tokens("P", 2.0);
}

#[test]
fn a_sign_that_greatspn_reads_otherwise_is_warned_of_with_both_readings() {
    assert_says(
        warnings("minus-constant.PNPRO"),
        "constant `M`: `-N+4` is read as in arithmetic, which is 3, but GreatSPN reads `-(N+4)`, which is -5",
    );
    assert_says(
        warnings("minus-guard.PNPRO"),
        "`-#Q+2 > 0` is read as in arithmetic, but GreatSPN reads `-(#Q+2) > 0`",
    );
    // Q holds 0, 1 or 2 tokens, in the ratio 1 : 3 : 6.
    LongRun::of(&read("minus-guard.PNPRO").net).assert_tokens("Q", 1.5);
}

#[test]
fn an_integer_constant_as_a_rate_has_one_server() {
    LongRun::of(&read("integer-rate.PNPRO").net).assert_firings("back", 14.0 / 15.0);
    let real = text("integer-rate.PNPRO").replace("INTEGER", "REAL");
    LongRun::of(&net(&real)).assert_firings("back", 78.0 / 79.0);
}

#[test]
fn exports_leave_greatspn_no_choice_and_name_what_its_solvers_lack() {
    for (name, formula, warning) in [
        (
            "export-guard.ron",
            r#"guard="(1.0 * #P) / 2 &gt; 1""#,
            Some("`go` has a guard with real numbers, which GreatSPN's solver GSPNRG rejects"),
        ),
        ("export-rate.ron", "(0.5 * #P) + 1", None),
        (
            "export-reset.ron",
            r##"mult="#Q""##,
            Some(
                "`flush` has an arc that depends on the marking; GreatSPN's standard solver takes such an arc as 1",
            ),
        ),
    ] {
        let written = write_pnpro(&ron(name)).unwrap();
        assert_says(&written.text, formula);
        assert_eq!(written.warnings.len(), warning.iter().len(), "{name}");
        assert_says(written.warnings.concat(), warning.unwrap_or_default());
        assert_same_behaviour(&ron(name), &net(&written.text));
    }
}

#[test]
fn storms_keywords_are_no_variables() {
    for keyword in ["atLeastOneOf", "atMostOneOf", "exactlyOneOf"] {
        let net = from_ron(&text("keyword.ron").replace("atLeastOneOf", keyword), &[]).unwrap();
        assert_says(
            write_prism(&net, &[3, 3]).unwrap().text,
            &format!("  {keyword}_2 : [0..3] init 3;"),
        );
    }
}

#[test]
fn the_nets_of_workflow_tools_have_their_means() {
    for (name, busy) in [
        ("inhibitor-reversed.pnml", 2.0 / 3.0),
        ("inhibitor-tapn.pnml", 2.0 / 3.0),
        ("arc-drawing-data.pnml", 1.0),
        ("module-wrapper.pnml", 1.0),
        ("exponential-toolspecific.pnml", 1.0),
    ] {
        LongRun::of(&read(name).net).assert_tokens("busy", busy);
    }
}

#[test]
fn what_is_not_read_is_named() {
    assert_says(refusal(&text("subprocess.pnml")), "line 11, column 23: WoPeD's subprocesses");
    for ending in [".net", ".def"] {
        let message = refusal(&text(&format!("legacy{ending}")));
        assert_says(&message, &format!("this is a {ending} file of GreatSPN"));
        assert_says(&message, "save the project as .PNPRO");
    }
}
