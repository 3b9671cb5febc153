//! The PNML of ProM, pm4py, TAPAAL and Yasper.

use parsched_net::{Net, Servers, Timing};

use crate::solve::LongRun;
use crate::{accepted, assert_says, intensity, net, pnml, read_with, refusal};

fn fired(net: &Net, tokens: &[u32]) -> Vec<u32> {
    net.fire(&tokens.to_vec().into(), net.find_transition("t").unwrap()).unwrap().to_vec()
}

/// `t` moves a token from `a` to `b`, and has a further arc of this kind with `place`.
fn with_arc(kind: &str, place: &str, is_reversed: bool) -> Net {
    let (source, target) = if is_reversed { ("t", place) } else { (place, "t") };
    net(&pnml(&format!(
        "<place id='a'/><place id='b'/><place id='c'/><transition id='t'><type><text>AND</text></type>\
         </transition><arc source='a' target='t'/><arc source='t' target='b'/>\
         <arc source='{source}' target='{target}'><type><text>{kind}</text></type></arc>"
    )))
}

#[test]
fn a_reset_empties_its_place_and_leaves_enabling_and_servers_alone() {
    for is_reversed in [false, true] {
        let net = with_arc("reset", "c", is_reversed);
        assert_eq!([0, 1, 7].map(|c| intensity(&net, "t", &[3, 0, c])), [3.0; 3]);
        assert_eq!(fired(&net, &[3, 0, 7]), [2, 1, 0]);
        assert_eq!(fired(&with_arc("reset", "b", is_reversed), &[3, 5, 0]), [2, 1, 0]);
        let net = with_arc("reset", "a", is_reversed);
        assert_eq!((fired(&net, &[3, 0, 0]), intensity(&net, "t", &[0; 3])), (vec![0, 1, 0], 0.0));
    }
}

#[test]
fn read_and_biflow_arcs_need_a_token_and_leave_it() {
    for (kind, is_reversed) in
        [("read", false), ("test", false), ("biflow", false), ("biflow", true)]
    {
        let net = with_arc(kind, "c", is_reversed);
        assert_eq!([0, 1].map(|c| intensity(&net, "t", &[1, 0, c])), [0.0, 1.0], "{kind}");
        assert_eq!(fired(&net, &[1, 0, 1]), [0, 1, 1]);
    }
    assert_eq!(fired(&with_arc("read", "a", false), &[1, 0, 0]), [0, 1, 0]);
}

#[test]
fn yaspers_other_nodes_are_named_and_an_unset_time_is_none() {
    let node = |tag, kind| pnml(&format!("<{tag} id='n'><type><text>{kind}</text></type></{tag}>"));
    assert_says(refusal(&node("transition", "XOR")), "Yasper's XOR transitions");
    assert_says(refusal(&node("place", "store")), "Yasper's data stores");
    let timed = |mean| {
        pnml(&format!(
            "<place id='a'/><transition id='t'><toolspecific tool='Yasper'><processingTime><mean>\
             <text>{mean}</text></mean><deviation><text>0</text></deviation></processingTime>\
             </toolspecific></transition>"
        ))
    };
    assert_eq!(net(&timed(0)).transitions().len(), 1);
    assert_says(refusal(&timed(2)), "general firing times");
}

fn annotation(properties: &[(&str, &str)]) -> String {
    let property =
        |(key, value): &(&str, &str)| format!("<property key='{key}'>{value}</property>");
    let properties: String = properties.iter().map(property).collect();
    format!("<toolspecific tool='StochasticPetriNet' version='0.2'>{properties}</toolspecific>")
}

/// One job is worked on, and then passes or fails; `never` is outranked.
fn annotated(of_net: &str, kind: &str, parameters: &str) -> String {
    let transition = |id, from, to, properties: &[(&str, &str)]| {
        format!(
            "<transition id='{id}'>{}</transition><arc source='{from}' target='{id}'/>\
             <arc source='{id}' target='{to}'/>",
            annotation(properties)
        )
    };
    let immediate = |id, weight, priority| {
        let properties = [
            ("distributionType", "IMMEDIATE"),
            ("weight", weight),
            ("priority", priority),
            ("invisible", "true"),
        ];
        transition(id, "done", "idle", &properties)
    };
    let work = [
        ("distributionType", kind),
        ("distributionParameters", parameters),
        ("weight", "7.0"),
        ("priority", "0"),
    ];
    pnml(&[
        format!("{of_net}<place id='idle'><initialMarking><text>2</text></initialMarking></place><place id='done'/>"),
        transition("work", "idle", "done", &work),
        immediate("pass", "3.0", "2"),
        immediate("fail", "1.0", "2"),
        immediate("never", "9.0", "1"),
    ].concat())
}

#[test]
fn an_exponential_parameter_is_a_rate_in_pm4py_and_a_mean_in_prom() {
    let prom = annotation(&[("executionPolicy", "race (enabling memory)"), ("timeUnit", "hours")]);
    for (of_net, rate, reading) in
        [("", 4.0, "the rate, as in pm4py"), (&prom, 0.25, "the mean, as in ProM")]
    {
        let read = accepted(&annotated(of_net, "EXPONENTIAL", "4.0"));
        let long_run = LongRun::of(&read.net);
        for (transition, share) in [("work", 1.0), ("pass", 0.75), ("never", 0.0)] {
            long_run.assert_firings(transition, share * rate);
        }
        assert_eq!(read.warnings.len(), 1);
        assert_says(&read.warnings[0], reading);
    }
}

#[test]
fn proms_other_timings_are_named() {
    for kind in ["NORMAL", "UNIFORM", "DETERMINISTIC", "GAUSSIAN_KERNEL", "UNDEFINED"] {
        assert_says(
            refusal(&annotated("", kind, "1;2")),
            &format!("has the distribution `{kind}`"),
        );
    }
    for parameters in ["", "0", "-1", "1;2", "NaN", "UNDEFINED"] {
        assert_says(refusal(&annotated("", "EXPONENTIAL", parameters)), "one positive parameter");
    }
    let preselection = annotation(&[("executionPolicy", "global preselection")]);
    assert_says(refusal(&annotated(&preselection, "EXPONENTIAL", "1")), "global preselection");
}

const TAPAAL: &str = "<pnml><constant name='N' value='2'/>\
    <net active='true' id='cell' type='P/T net'>\
    <place id='a' name='a' initialMarking='5' invariant='&lt; inf' displayName='true' positionX='9' nameOffsetY='0'>\
    <type><text>dot</text></type><hlinitialMarking><text>(5'dot)</text></hlinitialMarking></place>\
    <place id='b' initialMarking='0'/><place id='c' initialMarking='0'/>\
    <transition id='t' angle='0' urgent='false' player='0' priority='0' infiniteServer='false' \
    weight='1.0' firingMode='Random' distribution='exponential' rate='0.5'/>\
    <arc source='a' target='t' type='timed' inscription='[0,inf)' weight='N'>\
    <hlinscription><text>2'dot</text></hlinscription><arcpath id='0' xCoord='1' yCoord='2'/></arc>\
    <arc source='t' target='b' type='normal' inscription='1' weight='3'/>\
    <arc source='c' target='t' type='tapnInhibitor' inscription='[0,inf)' weight='2'/>\
    </net><net active='false' id='draft'/><k-bound bound='3'/>\
    <feature isColored='false' isGame='false' isStochastic='true' isTimed='true'/></pnml>";

#[test]
fn a_net_of_tapaal_in_which_no_age_matters_is_read() {
    let read = accepted(TAPAAL);
    assert_eq!(read.warnings, []);
    assert_eq!(fired(&read.net, &read.net.initial_marking()), [3, 3, 0]);
    assert_eq!([1, 2].map(|c| intensity(&read.net, "t", &[5, 0, c])), [0.5, 0.0]);
    assert_eq!(fired(&read_with(TAPAAL, None, &[("N", 4.0)]).unwrap().net, &[5, 0, 0]), [1, 3, 0]);

    let timing = |from, to| net(&TAPAAL.replace(from, to)).transitions()[0].timing.clone();
    let untimed = Timing::Timed { rate: 1.into(), servers: Servers::Infinite };
    assert_eq!(timing("isStochastic='true'", "isStochastic='false'"), untimed);
    let immediate = Timing::Chance { weight: 1.into(), priority: 1 };
    assert_eq!(timing("urgent='false'", "urgent='true'"), immediate);
    assert_eq!(timing("'exponential' rate='0.5'", "'constant' value='0.0'"), immediate);
}

#[test]
fn tapaals_other_arcs_move_tokens_too() {
    for arcs in [
        "<arc source='a' target='t' type='transport' inscription='[0,inf):1' weight='2' transportID='1'/>\
         <arc source='t' target='b' type='transport' inscription='[0,inf):1' weight='2' transportID='1'/>",
        "<transportArc source='a' transition='t' target='b' inscription='[0,inf)' weight='2'/>",
        "<inputArc source='a' target='t' inscription='[0,inf)' weight='2'/>\
         <outputArc source='t' target='b' weight='2'/><inhibitorArc source='b' target='t'/>",
    ] {
        let net = net(&pnml(&format!("<place id='a'/><place id='b'/><transition id='t'/>{arcs}")));
        assert_eq!(fired(&net, &[3, 0]), [1, 2], "{arcs}");
        assert_eq!(intensity(&net, "t", &[3, 1]) == 0.0, arcs.contains("inhibitorArc"));
    }
}

#[test]
fn what_tapaal_has_beyond_a_gspn_is_named() {
    for (from, to, words) in [
        (
            "type='timed' inscription='[0,inf)'",
            "type='timed' inscription='[2,5]'",
            "time intervals",
        ),
        ("&lt; inf", "&lt;= 5", "time intervals"),
        ("'exponential' rate='0.5'", "'constant' value='1.0'", "the distribution `constant`"),
        ("isColored='false'", "isColored='true'", "colours"),
        ("isGame='false'", "isGame='true'", "games"),
        ("inscription='1'", "inscription='2'", "the weight 3 but the inscription 2"),
        ("<net active='false'", "<shared-place name='a'/><net", "shared places"),
    ] {
        assert_says(refusal(&TAPAAL.replace(from, to)), words);
    }
}

#[test]
fn a_position_is_passed_over_under_any_name_but_not_with_more_in_it() {
    let file = |inner| pnml(&format!("<place id='a'>{inner}</place>"));
    assert_eq!(accepted(&file("<knee x='1' y='2'/><Position><x>1</x></Position>")).warnings, []);
    assert_says(refusal(&file("<knee x='1' tokens='2'/>")), "<knee> elements");
}

#[test]
fn a_module_with_an_interface_is_no_mere_wrapper() {
    let file = "<pnml><module><interface><exportPlace id='e' ref='a'/></interface>\
                <net id='n'><place id='a'/></net></module></pnml>";
    assert_says(refusal(file), "modules are not supported");
}
