//! How interlocks are worded. The library's own tests check what they mean.

use parsched_crl::{Line, LineNet};

use crate::{fixture, table};

fn interlocks(line: &Line) -> Vec<String> {
    let (model, mut sentences) = (LineNet::new(line), Vec::new());
    for interlock in model.interlocks().particular {
        let actions: Vec<_> = interlock.actions.iter().map(|&id| model.net()[id].words()).collect();
        sentences.push(format!("{} while {}", actions.join(" or "), interlock.condition));
    }
    sentences
}

#[test]
fn the_robot_waits_until_the_next_machine_has_room() {
    let expected = [
        "load a job while Lathe is full",
        "move a job into Lathe to mill while VMC is full",
        "move a job into Mill to wash while Washer is full",
    ];
    assert_eq!(interlocks(&fixture("robot-cell")), expected);
}

#[test]
fn the_benchmark_cells_need_no_weights() {
    for name in ["uzam", "ezpeleta"] {
        let model = LineNet::new(&fixture(name));
        let interlocks = model.interlocks();
        assert_eq!(interlocks.general, []);
        let mut per_station = vec![0; model.stations().len()];
        for interlock in &interlocks.particular {
            assert!(interlock.numbers <= interlock.tests && interlock.tests <= 3, "{interlock:?}");
            per_station[model.station_of(interlock.actions[0])] += 1;
        }
        assert!(per_station.iter().all(|&count| count <= 8), "{per_station:?}");
    }
}

#[test]
fn one_rule_stands_for_all_inequalities_of_a_large_line() {
    let interlocks = LineNet::new(&fixture("large-24")).interlocks();
    assert_eq!((interlocks.general.len(), interlocks.particular.len()), (1, 0));
    assert_eq!(interlocks.general[0].sentences.len(), 2);
}

#[test]
fn actions_share_a_condition_and_steps_form_runs() {
    let sentences = interlocks(&fixture("line-10"));
    for expected in [
        "load a job while there are 6 or more jobs at stage 1 through stage 4 together",
        "load a job or move a job into stage 4 while there are 5 or more jobs at WS3, stage 1, \
         stage 4 and stage 5 together",
    ] {
        assert!(sentences.iter().any(|sentence| sentence == expected), "{sentences:#?}");
    }
}

#[test]
fn names_have_only_one_reading() {
    let line = |first: &str, second: &str| {
        table(&format!(
            "step,station,slots,time\n{first},Mill,2,1\nbake slowly,{second},2,1\nc,Mill,2,1"
        ))
    };
    for (line, places) in [
        (line("cut and bore", "\"Hot, dry\""), r#""Hot, dry" and "cut and bore""#),
        (line("mill", "Oven"), "Oven and the step mill"),
        (line("oven", "Oven"), "the step oven and bake slowly"),
    ] {
        let sentence = interlocks(&line).concat();
        let named = sentence.strip_prefix("load a job while there are 3 or more jobs at ").unwrap();
        assert_eq!(named, format!("{places} together"));
    }
}
