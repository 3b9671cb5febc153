use parsched_net::packed::PackedNet;
use parsched_net::{Count, PlaceId, TransitionId};
use parsched_policy::{Action, Chooser, Policy, PolicyForm, Space, Tree};
use parsched_text::{from_ron, to_ron};

use crate::{LEFT, SERVE, elaborate, on_left, router, shorter_queue, sides};

fn write(policy: &Policy) -> String {
    to_ron(&PolicyForm::new(policy, &router()).unwrap())
}

fn read(text: &str) -> Result<Policy, String> {
    let form: PolicyForm = from_ron(text).map_err(|faults| faults.to_string())?;
    form.to_policy(&router()).map_err(|error| error.to_string())
}

fn with_tree(tree: Tree) -> Policy {
    let mut policy = Policy::uniform(Space::Refined);
    policy.switches.insert(sides(), tree);
    policy
}

fn chain(depth: u32) -> Tree {
    (0..depth).fold(Tree::uniform(2), |rest, k| Tree::split(on_left(), k, rest, Tree::pure(0, 2)))
}

#[test]
fn the_stored_form() {
    insta::assert_snapshot!(write(&elaborate()));
}

#[test]
fn a_policy_survives_writing_and_reading() {
    let ranked = Policy::ranked(shorter_queue());
    for policy in [elaborate(), Policy::default(), ranked, with_tree(chain(1000))] {
        assert!(read(&write(&policy)) == Ok(policy));
    }
}

#[test]
fn each_fault_of_a_stored_policy_is_named() {
    let switch = |rules: &str| format!(r#"(options: ["go left", "go right"], rules: [{rules}])"#);
    let switches = |rules: &str| format!("switches: [{}]", switch(rules));
    let test = r#"If(count: "c", places: ["left"], at_most: 1),"#;
    let half = "Shares([0.5, 0.5]),";
    let marking = |tokens| format!("(tokens: [{tokens}], shares: [0.5, 0.5]),");
    let (one, none) = (marking(r#"("job", 1)"#), marking(""));
    for (fields, cause) in [
        ("colour: 1".to_owned(), "colour"),
        (r#"paid: ["nap"]"#.into(), "the net has no transition `nap`"),
        (format!("markings: [{}]", marking(r#"("attic", 1)"#)), "the net has no place `attic`"),
        (format!("markings: [{one}{none}{one}]"), "marking number 3 is listed twice"),
        (format!("switches: [{0}, {0}]", switch(half)), "switch number 2 is listed twice"),
        (switches(""), "switch {go left, go right}: a branch of its rules is missing"),
        (switches(&format!("{test}{half}")), "a branch of its rules is missing"),
        (switches(&half.repeat(2)), "its rules go on after the last branch"),
        (switches(r#"Take("sweep")"#), "`sweep` is not one of its options"),
        (switches("Shares([0.5, 0.6])"), "add up to 1"),
        (switches(&test.repeat(5000)), "nested more than 1000 deep"),
        (r#"ranking: Some((points: [("sweep", 1), ("sweep", 2)]))"#.into(), "2 is listed twice"),
    ] {
        let error = read(&format!("(space: Refined, {fields})")).unwrap_err();
        assert!(error.contains(cause), "{error} lacks {cause}");
    }
}

#[test]
fn each_fault_of_a_policy_is_named() {
    fn add(policy: &mut Policy, switch: &[Action]) {
        policy.switches.insert(switch.to_vec(), Tree::uniform(switch.len()));
    }
    fn shares(policy: &mut Policy, shares: &[f64]) {
        policy.switches[0] =
            Tree::split(on_left(), 1, Tree::uniform(2), Tree::Shares(shares.into()));
    }
    fn foreign() -> Count {
        Count::new("elsewhere", [PlaceId::new(99)])
    }
    type Spoil = fn(&mut Policy);
    let cases: [(Spoil, &str); 16] = [
        (|p| add(p, &[Action::Fire(LEFT), Action::Fire(SERVE)]), "timed or unknown"),
        (|p| p.paid.push(TransitionId::new(99)), "timed or unknown"),
        (|p| p.ranking.as_mut().unwrap().terms[0].counts[0].0 = SERVE, "timed or unknown"),
        (|p| add(p, &[Action::Fire(LEFT)]), "two or more different options"),
        (|p| add(p, &[Action::Fire(LEFT); 2]), "two or more different options"),
        (|p| add(p, &[Action::Draw, Action::Fire(LEFT)]), "in the net's order"),
        (|p| shares(p, &[1.0]), "switch {go left, go right}: it needs one share for each option"),
        (|p| shares(p, &[1.5, -0.5]), "0 or more"),
        (|p| shares(p, &[f64::NAN, 1.0]), "0 or more"),
        (|p| p.markings[0][0] = 0.9, "add up to 1"),
        (|p| _ = p.markings.insert(vec![1].into(), vec![1.0]), "a marking of another net"),
        (|p| p.switches[0] = Tree::split(foreign(), 1, chain(0), chain(0)), "a place of another"),
        (|p| p.ranking.as_mut().unwrap().terms[0].counts[0].1 = foreign(), "a place of another"),
        (|p| p.ranking.as_mut().unwrap().points.push(0.0), "it ranks another net"),
        (|p| p.ranking.as_mut().unwrap().points[0] = f64::NAN, "finite"),
        (|p| p.ranking.as_mut().unwrap().terms[0].points = f64::INFINITY, "finite"),
    ];
    let net = router();
    for (spoil, cause) in cases {
        let mut policy = elaborate();
        spoil(&mut policy);
        let error = policy.check(&net).unwrap_err();
        assert!(error.to_string().contains(cause), "{error} lacks {cause}");
        assert_eq!(PolicyForm::new(&policy, &net), Err(error.clone()));
        assert_eq!(Chooser::new(&PackedNet::new(&net), &policy).unwrap_err(), error);
    }
}

#[test]
fn holds_and_exceptions_are_stored_whole_in_version_2() {
    let (net, policy) = (router(), crate::holding());
    let form = PolicyForm::new(&policy, &net).unwrap();
    assert_eq!(read(&write(&policy)).unwrap(), policy);
    assert_eq!((form.version(), PolicyForm::new(&elaborate(), &net).unwrap().version()), (2, 1));
}
