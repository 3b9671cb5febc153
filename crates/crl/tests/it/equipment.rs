//! Reading set-ups, batches, resources and robots, and refusing what is wrong with them.

use parsched_crl::{Line, LineNet, ProductSpec, StationSpec, StepSpec};
use parsched_testkit::Cell;

use crate::{fixture, table, warnings};

/// Rows are separated by ` / `.
fn text(rows: &str) -> String {
    format!("station,slots,time,{}", rows.replace(" / ", "\n"))
}

#[test]
fn each_fault_has_its_row_and_cause() {
    for (rows, line, cause) in [
        ("moved_by / A,1,2,Robot", 2, "`Robot`, an unknown robot"),
        ("moved_by,travel / Robot,,,,1 / A,1,2,Robot, / B,1,2,Robto,", 4, "did you mean `Robot`?"),
        ("moved_by / A,1,2, / B,1,2,A", 3, "which is a station"),
        ("moved_by,travel / Robot,,,,-1 / A,1,2,Robot,", 2, "the travel must be a time from 0 up"),
        (
            "moved_by,travel / Robot,,,,1 / A,1,2,Robot,3",
            3,
            "`travel` is a robot's time, but `A` is a station",
        ),
        ("moved_by,travel / Robot,1,,,1 / A,1,2,Robot,", 2, "only a station has `slots`"),
        ("moved_by,needs,travel / Robot,,,,,1 / A,1,2,Robot,Robot,", 3, "a robot only moves jobs"),
        (
            "needs,servers / Operator,,,,2 / A,1,2,Operator, / B,1,2,Opertor,",
            4,
            "unknown resource; did you mean `Operator`?",
        ),
        ("needs / A,1,2,Operator / B,1,2,operator", 3, "unknown resource"),
        ("needs,servers / Operator,,,,2 / A,1,2,Setter,", 2, "which none has under `needs`"),
        ("needs,servers / Operator,,,,0 / A,1,2,Operator,", 2, "there must be 1 to"),
        ("needs / A,1,2, / B,1,2,A", 3, "which is a station"),
        ("needs / A,1,2,2", 2, "takes names"),
        ("needs / A,1,2,Setter+Setter", 2, "lists `Setter` twice"),
        ("needs / A,1,2,Setter|", 2, "the resource's name is empty"),
        ("needs / A,1,2,a|b|c+d|e|f+g|h", 2, "too long"),
        (
            "batch / A,1,2, / Oven,3,9,4",
            3,
            "a batch of 4 is larger than `Oven`, which has slots for 3",
        ),
        (
            "batch,buffer / A,1,2,, / Oven,,9,4,2",
            3,
            "whose buffer, in which a batch gathers, holds 2",
        ),
        ("batch / A,1,2,0", 2, "a batch has 1 to 1000 jobs"),
        ("batch / A,4,2,2.5", 2, "whole number"),
        ("batch,min_batch / A,4,2,2,3", 2, "above the `batch` of 2"),
        ("min_batch / A,4,2,3", 2, "above the `batch` of 1"),
        (
            "batch,min_batch,product,mix / Oven,4,9,4,3,red,1 / Oven,,9,4,3,blue,1",
            2,
            "the mix can never fill the least batch of 3",
        ),
        ("setup / A,1,2,-3 / A,1,2,1", 2, "the setup must be a time from 0 up"),
        ("setup / A,1,2,3 / A,1,2,long", 3, "`long` under `setup`"),
        (
            "setup,family,from,to / A,1,2,,red,, / A,1,2,,blue,, / A,,,4,,red,bleu",
            4,
            "no family at `A`; did you mean `blue`?",
        ),
        (
            "setup,family,from,to / A,1,2,,red,, / A,1,2,,blue,, / A,,,4,,red,red",
            4,
            "within one family",
        ),
        (
            "setup,family,from,to / A,1,2,,red,, / A,1,2,,blue,, / A,,,4,,red,blue / \
             A,,,5,,red,blue",
            5,
            "listed twice",
        ),
        (
            "setup,family,from,to / A,1,2,,red,, / A,,,4,,red,",
            3,
            "needs all of `from`, `to` and `setup`",
        ),
        ("batch,yield / A,1000,2,1000,0.5", 2, "which is the limit"),
    ] {
        let faults =
            Line::from_table(&text(rows)).err().unwrap_or_else(|| panic!("accepted: {rows}"));
        assert!(
            faults.iter().any(|fault| fault.line == Some(line) && fault.message.contains(cause)),
            "{rows}: {faults}"
        );
    }
}

#[test]
fn a_cap_that_cannot_fill_a_least_batch_has_its_row() {
    let line =
        table(&text("batch,min_batch,product,mix / Oven,6,9,4,3,red,1 / Oven,,9,4,3,blue,1"));
    let fault = line.check_cap(4).unwrap_err();
    assert_eq!((line.least_cap(), fault.line), (5, Some(2)));
    assert!(
        fault.message.contains("takes 5 jobs in the line in the order of the mix")
            && line.check_cap(5).is_ok()
    );
}

#[test]
fn what_is_assumed_or_not_used_is_said() {
    for (rows, said) in [
        (
            "needs,servers / Operator,,,,2 / A,1,2,Operator+Jig,",
            "`Jig` is not described, so there is one of it",
        ),
        ("moved_by,travel / R,,,,1 / A,1,2,R,", "has no `handling`"),
        ("setup / A,1,2,3", "never needs this set-up"),
        ("setup,product,mix / A,5,2,3,red,1 / A,5,2,3,blue,1", "cannot make runs of one family"),
        (
            "setup,family,from,to / A,1,2,,red,, / A,1,2,,blue,, / A,,,4,,red,blue",
            "leave out `blue` to `red`",
        ),
        ("batch,buffer / A,1,2,, / Oven,,9,2,3 / A,1,2,,", "`Oven` is taken to have 5 slots"),
        ("Batch / A,1,2,B-1041", "column `Batch` is not used since it holds no plain number"),
        ("Load / A,1,2,80%", "column `Load` is not used"),
        ("Load (kg) / A,1,2,80", "column `Load (kg)` is not used"),
        ("Setup ($) / A,1,2,80", "is not used since it is money"),
        ("Position / A,1,2,3", "not used without a column `moved_by`"),
        ("Family / A,1,2,pumps", "not used without a column `setup`"),
    ] {
        let warnings = warnings(&text(rows));
        assert!(warnings.iter().any(|warning| warning.contains(said)), "{rows}: {warnings:?}");
    }
    assert!(!table(&text("needs,moved_by / A,1,2,None,no / B,1,2,none,-")).has_equipment());
    assert_eq!(warnings(&text("needs / Op 1,,, / Op 2,,, / A,1,2,Op 1|Op 2")), [""; 0]);
}

#[test]
fn positions_follow_the_first_mention_and_a_table_overrides_a_steps_setup() {
    let line = table(&text("moved_by,travel / Arm,,,,1 / M2,1,5,Arm, / M1,1,5,Arm,"));
    let positions: Vec<_> = line.stations().iter().map(|at| (&*at.name, at.position)).collect();
    assert!(positions.contains(&("M2", 1.0)) && positions.contains(&("M1", 2.0)));

    let line = fixture("../cells/minifab");
    let [a3, a6, b3, b6] = ["3 of A", "6 of A", "3 of B", "6 of B"]
        .map(|step| line.find_step(&format!("expose {step}")).unwrap());
    let family = line.steps()[a3].equipment.family.unwrap();
    assert_eq!([a3, b3, a6, b6].map(|step| line.setup_time(family, step)), [0.0, 5.0, 10.0, 12.0]);
}

#[test]
fn tables_ron_and_code_give_the_same_line() {
    for seed in 0..60 {
        let line = Cell::random(seed, 5, false).line();
        assert_eq!(Line::from_ron(&line.to_ron()).unwrap().0, line);
        let twin = line.with_exponential_times();
        assert_eq!(Line::from_ron(&twin.to_ron()).unwrap().0.fitted_steps().count(), 0);
    }
    let paint = |colour: &str| {
        let step = StepSpec::new("Booth", 4.0)
            .setup(6.0)
            .family(colour)
            .batch(2..=3)
            .needs("Setter")
            .load_and_unload(1.0, 2.0);
        ProductSpec::new(colour).step(step.moved_by("Arm"))
    };
    let (built, _) = Line::builder()
        .station(StationSpec::new("Arm").robot(2.0, 1.0))
        .station(StationSpec::new("Booth").slots(3).position(5.0).changeover("red", "blue", 9.0))
        .product(paint("red"))
        .product(paint("blue"))
        .build()
        .unwrap();
    let read = table(concat!(
        "station,slots,position,travel,handling,product,time,setup,family,batch,min_batch,",
        "needs,load,unload,moved_by,from,to\n",
        "Arm,,,2,1\n",
        "Booth,3,5,,,red,4,6,red,3,2,Setter,1,2,Arm\n",
        "Booth,,,,,blue,4,6,blue,3,2,Setter,1,2,Arm\n",
        "Booth,,,,,,,9,,,,,,,,red,blue",
    ));
    assert_eq!((&built, built.to_file().version()), (&read, 3));
    assert_eq!(LineNet::new(&built).net(), LineNet::new(&read).net());
}

#[test]
fn the_bottleneck_bound_takes_in_each_kind_of_equipment() {
    for (rows, cycle, resources) in [
        ("needs / A,1,6,Operator / B,2,4,Operator", 10.0, 1),
        ("needs / A,1,6,X|Y / B,1,6,X|Y / C,1,6,X", 9.0, 2),
        ("needs,load,unload / A,1,1,X,2,3 / B,1,1,X,1,1", 7.0, 1),
        ("batch,load / Oven,4,20,4,4", 6.0, 0),
        ("setup,product,mix / Booth,1,4,6,red,1 / Booth,1,4,6,blue,1", 10.0, 0),
        // The robot picks and places three times, and goes to the exit and back.
        ("moved_by,travel,handling / R,,,,4,1 / A,2,5,R,, / B,2,4,R,,", 30.0, 1),
        // A machine stands for four handlings and four units of travel between two jobs.
        ("moved_by,travel,handling / R,,,,2,1 / A,1,30,R,, / B,1,45,R,,", 57.0, 0),
    ] {
        let bottleneck = table(&text(rows)).bottleneck();
        assert!(
            (bottleneck.bound * cycle - 1.0).abs() < 1e-9
                && bottleneck.resources.len() == resources,
            "{rows}: {bottleneck:?}"
        );
    }
}
