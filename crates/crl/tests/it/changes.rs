//! A changed cell gives the line that editing the table gives.

use parsched_crl::{Line, Table, TableOptions};

use crate::{Shape, random_cell, table};

const HEADER: &str =
    "Op,Description,Work Center,Cycle Time (s),sd,Buffer,MTBF (h),MTTR (min),Yield (%)";
const ROWS: &str = "10,Cut,Saw,60,6,0,2,10,\n20,Turn,Lathe,90,9,1,,,98\n30,Face,Lathe,30,3,1,,,";

fn changed(text: &str, cells: &str) -> Result<Table, String> {
    let cell = |cell: &str| cell.split_once('=').map(|(name, value)| (name.into(), value.into()));
    let mut options = TableOptions::default();
    options.cells = cells.split(';').filter_map(cell).collect();
    Table::from_text(text, &options).map_err(|faults| faults.to_string())
}

#[track_caller]
fn assert_same(ours: &Line, theirs: &Line) {
    assert_eq!((ours.stations(), ours.steps()), (theirs.stations(), theirs.steps()));
    assert_eq!((ours.products(), ours.resources()), (theirs.products(), theirs.resources()));
}

#[test]
fn a_value_is_read_as_if_it_were_typed_into_its_cell() {
    for (cells, old, new) in [
        ("Saw.buffer=unlimited", "6,0,", "6,unlimited,"),
        ("lathe.Buffer=4", ",1,,,", ",4,,,"),
        ("Turn.buffer=4", ",1,,,", ",4,,,"),
        ("Saw.mttr=5", "2,10", "2,5"),
        ("Saw.MTTR (min)=5", "2,10", "2,5"),
        ("Saw.mttr (s)=300", "2,10", "2,5"),
        ("Saw.mttr=1 h 30 min;Saw.mtbf=9", "2,10", "9,90"),
        ("Saw.mtbf=", "2,10", ","),
        ("Saw.time=45", "60,6", "45,6"),
        ("20.time=2 min", "90,9", "120,9"),
        ("step 20.time=7;Turn.time=80", "90,9", "80,9"),
        ("step 30 (Face).sd=6", "30,3", "30,6"),
        ("Turn.yield=95", ",98", ",95"),
        ("Turn.yield=0.95", ",98", ",95"),
        ("Turn.scrap=5%", ",98", ",95"),
    ] {
        let ours = changed(&format!("{HEADER}\n{ROWS}"), cells).unwrap();
        assert_same(&ours.line, &table(&format!("{HEADER}\n{}", ROWS.replace(old, new))));
    }
    let ours = changed(&format!("{HEADER}\n{ROWS}"), "Cut.mttr=5;20.yield=95").unwrap();
    let said =
        ["The `mttr` of `Saw` is set to 5 min.", "The `yield` of `step 20 (Turn)` is set to 95%."];
    assert_eq!(ours.changes, said);
}

#[test]
fn a_value_replaces_what_it_contradicts() {
    for (given, cells, expected) in [
        ("station,rate,slots\nA,2,3", "A.buffer=1;A.time=4", "station,time,buffer\nA,4,1"),
        ("station,time,sd\nA,2,1", "A.cv=0.1", "station,time,cv\nA,2,0.1"),
        ("station,time,sd\nA,2,1", "A.distribution=constant", "station,time,scv\nA,2,0"),
        ("station,time,distribution\nA,2,constant", "A.scv=2", "station,time,scv\nA,2,2"),
        (
            "station,min,max,distribution\nA,1,3,uniform",
            "A.time=4",
            "station,min,max,distribution\nA,2,6,uniform",
        ),
        ("station,time\nA,2", "job.arrivals=0.25", "station,time,arrivals\nA,2,0.25"),
        (
            "station,time,needs\nA,2,Crew",
            "Crew.servers=2",
            "station,time,needs,servers\nA,2,Crew,\nCrew,,,2",
        ),
        // The table itself is overloaded.
        (
            "station,time,arrivals\nA,2,0.8",
            "A.servers=2",
            "station,time,arrivals,servers\nA,2,0.8,2",
        ),
        (
            "station,time (h),yield,demand/week\nA,1,0.8,40",
            "A.yield=0.5;job.demand=20",
            "station,time (h),yield,demand/week\nA,1,0.5,20",
        ),
    ] {
        assert_same(&changed(given, cells).unwrap().line, &table(expected));
    }
}

#[test]
fn a_faulty_change_is_refused_with_its_cause() {
    for (cells, cause) in [
        ("buffer=2", "expected NAME.COLUMN"),
        ("Saw.bufer=2", "did you mean `buffer`?"),
        ("Sow.buffer=2", "no station `Sow`; the line has `Saw`, `Lathe`"),
        ("Lathe.time=2", "fits several steps; name one of `step 20 (Turn)`, `step 30 (Face)`"),
        ("Saw.buffer=1.5", "must be a whole number"),
        ("Saw.time=1,5", "decimal point"),
        ("Saw.time=3%", "is not a number of seconds"),
        ("Saw.preempt=maybe", "must be yes, no or empty"),
        ("job.demand=5", "no demand with a period"),
        ("Saw.servers=0", "line 2: station `Saw` has 0 servers"),
        ("Lathe.mtbf=3", "but no `mttr`"),
    ] {
        let refusal = changed(&format!("{HEADER}\n{ROWS}"), cells).unwrap_err();
        assert!(refusal.contains(cause), "{cells}: {refusal}");
    }
    let refusal = |text, cells| changed(text, cells).unwrap_err();
    assert!(refusal("station,time\nA,90 s\nB,2 min", "A.time=3").contains("several units"));
    assert!(refusal("station,time\nA,2", "A.time=3 s").contains("no unit"));
    // A table of the first format may lose a faulty column of its own, but not to a change.
    assert!(refusal("station,slots,rate,mtbf,mttr\nA,1,1,9,1", "A.mttr=-1").contains("mttr"));
}

#[test]
fn each_usual_change_makes_a_line_that_can_do_no_less() {
    for seed in 0..40 {
        let line = table(&random_cell(Shape { stations: 4, steps: 5, slots: &[1, 2, 3] }, seed));
        for change in line.usual_changes() {
            let other = line
                .with_cells(&change.cells)
                .unwrap_or_else(|why| panic!("{change:?}: {why}"))
                .line;
            assert_ne!(line, other, "{change:?}");
            assert!(
                other.bottleneck().bound >= line.bottleneck().bound * (1.0 - 1e-9),
                "{change:?}"
            );
        }
    }
}

#[test]
fn places_are_counted_beside_the_jobs_in_service() {
    let line = table(
        "station,time,slots,buffer,servers,batch\nA,1,,2,1,\nB,1,5,,2,\nC,1,,4,1,3\nD,1,,,1,",
    );
    let rooms = line.rooms();
    let found: Vec<_> = rooms.iter().map(|room| (room.places, room.least, room.is_used)).collect();
    assert_eq!(
        found,
        [(Some(2), 0, false), (Some(3), 0, true), (Some(4), 3, true), (None, 0, true)]
    );
    assert_eq!(rooms[1].cell(1), ("B.slots".into(), "3".into()));
}
