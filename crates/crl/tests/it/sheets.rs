//! Steps, stations and products in tables of their own.

use parsched_crl::{Line, Table, TableOptions};
use parsched_text::{Bearing, Cell, Fault, Row, Sheet};
use rand::seq::{IndexedMutRandom, IndexedRandom};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::{assert_same, assert_says, caveats, read};

const ROUTES: &str =
    "Routes: Part,Op,Work Center,Run time (min) / P,10,Saw,2 / P,20,Mill,3 / Q,10,Mill,4";
const MACHINES: &str = "Machines: Work Center,Qty machines,Buffer / Saw,1,0 / Mill,2,3";
const ORDERS: &str = "Orders: Part,Demand / P,200 / Q,100";
const FLAT: &str = "Part,Op,station,time,servers,buffer,mix / P,10,Saw,2,1,0,2 / P,20,Mill,3,2,3 / Q,10,Mill,4,,,1";

fn sheet(text: &str) -> Sheet {
    let (name, rows) = text.split_once(": ").unwrap();
    let rows = (1..)
        .zip(rows.split(" / "))
        .map(|(at, row)| Row::new(at, row.split(',').map(Cell::text).collect()));
    Sheet::new(Some(name.into()), rows.collect())
}

fn book(sheets: &[&str], picked: &[&str]) -> Result<Table, String> {
    let mut options = TableOptions::default();
    options.sheets = picked.iter().map(|&name| name.into()).collect();
    Table::from_sheets(sheets.iter().copied().map(sheet).collect(), &options)
        .map_err(|faults| faults.to_string())
}

#[test]
fn tables_are_joined_by_name() {
    for sheets in [
        &[MACHINES, ORDERS, ROUTES][..],
        &[
            ROUTES,
            "M: Machine,Qty,Queue size / MILL,2,3 / saw ,1,0 / Spare,1,1 / Total,4,4",
            "D: SKU,Quantity / q,1 / p,2",
        ],
        &[
            ROUTES,
            "M: Machine ID,Machine name,Machines,Buffer / 101,Saw,1,0 / 102,Mill,2,3",
            ORDERS,
            "Notes: Ask planning",
        ],
        &[
            MACHINES,
            ORDERS,
            "A: Part,Op,Machine,Time (min) / P,10,Saw,2 / ,20,Mill,3",
            "B: Item,Seq,Resource,Time (s) / Q,10,Mill,240",
        ],
        &[
            "All: Machines / Work Center,Qty machines,Buffer / Saw,1,0 / Mill,2,3 /  / Routes / Part,Op,Work Center,Time / P / ,10,Saw,2 / ,20,Mill,3 / Q / ,10,Mill,4 /  / Part,Demand / P,2 / Q,1",
        ],
    ] {
        let table = book(sheets, &[]).unwrap_or_else(|faults| panic!("{faults}\n{sheets:?}"));
        assert_same(&table.line, &read(FLAT).line);
        assert_eq!(caveats(&table.warnings, Bearing::LeftOut), "");
    }
}

#[test]
fn what_a_station_says_of_its_steps_holds_where_they_are_silent() {
    let routes = "R: Part,Op,Machine,Setup (min) / P,10,Saw, / P,20,Mill,7 / Q,10,Mill,";
    let machines = "M: Machine,Cycle time (min),Setup (min) / Saw,2, / Mill,3,9";
    let changes = "C: Machine,From,To,Setup (h) / Mill,P,Q,1";
    let line = book(&[routes, machines, changes], &[]).unwrap().line;
    let steps: Vec<_> =
        line.steps().iter().map(|step| (step.time.mean(), step.equipment.setup)).collect();
    assert_eq!(steps, [(2.0, 0.0), (3.0, 7.0), (3.0, 9.0)]);
    assert_eq!(line.stations()[1].changeovers[&(0, 1)], 60.0);
}

#[test]
fn what_does_not_join_is_named() {
    for (other, bearing, said) in [
        (
            "M: Machine,Machines / Saw,1 / Mil,2",
            Bearing::Assumed,
            "sheet `M`, row 3: `Mil` and `Mill` are taken for two",
        ),
        (
            "M: Machine,Machines / Saw,1",
            Bearing::Assumed,
            "sheet `Routes`, row 3: the table of stations leaves out `Mill`",
        ),
        (
            "M: Work Center,Machine,Buffer / Saw,S1,1 / Mill,M1,1 / Mill,M2,1",
            Bearing::LeftOut,
            "column `Machine` is not used",
        ),
        (
            "D: Part,Demand / P,2 / Q,1 / R,5",
            Bearing::LeftOut,
            "sheet `D`, row 4: there is no route for `R`",
        ),
        ("D: Part,Demand / P,2", Bearing::LeftOut, "no demand for `Q`"),
        (
            "Shifts: Day,Start,End / Mon,early,late",
            Bearing::LeftOut,
            "sheet `Shifts`: the sheet is not used: it looks like shifts",
        ),
        ("Matrix: ,P,Q / P,0,5 / Q,7,0", Bearing::LeftOut, "sheet `Matrix`: the sheet is not used"),
    ] {
        assert_says(&caveats(&book(&[ROUTES, other], &[]).unwrap().warnings, bearing), said);
    }
}

#[test]
fn a_fault_names_its_sheet_and_row() {
    for (sheets, said) in [
        (
            &[ROUTES, "M: Machine,Machines / Saw,1 / Mill,1.5"][..],
            "sheet `M`, row 3: `1.5` under `Machines` must be a whole",
        ),
        (
            &[ROUTES, MACHINES, "N: Machine,Buffer / Mill,4"],
            "sheet `N`, row 2: the rows of station `Mill` disagree on `buffer`: 4 here, 3 on sheet `Machines`, row 3",
        ),
        (&[ROUTES, "D: Part,Demand/h / P,1 / Q,15"], "sheet `D`, row 2: the demand cannot be met"),
        (&[MACHINES, ORDERS], "sheet `Machines`, row 1: the header has no column `rate` or `time`"),
        (&["Data: Alpha,Beta / 1,2"], "sheet `Data`, row 1: no header found"),
    ] {
        assert_says(&book(sheets, &[]).unwrap_err(), said);
    }
}

#[test]
fn the_user_picks_among_sheets_of_one_kind() {
    let sheets = [
        "Today: Op,Machine,Time / 10,Saw,2 / 20,Mill,3",
        "Planned: Op,Machine,Time / 10,Mill,4",
        MACHINES,
    ];
    assert_says(
        &book(&sheets, &[]).unwrap_err(),
        "the sheets `Today`, `Planned` each hold routes; pick one",
    );
    assert_says(&book(&sheets, &["Plannd"]).unwrap_err(), "did you mean `Planned`?");
    let planned = book(&sheets, &["planned"]).unwrap().line;
    assert_eq!((planned.steps().len(), planned.stations()[0].servers), (1, 2));
    let both = book(&sheets, &["Today", "Planned"]).unwrap().line;
    assert!(both.products().iter().map(|product| &product.name).eq(["Today", "Planned"]));
}

#[test]
fn a_sheet_past_its_limit_is_refused_only_if_it_is_needed() {
    let cut = |text| {
        let mut sheet = sheet(text);
        sheet.excess = Some(Fault::new("too many rows").at_line(3001));
        sheet
    };
    let read = |sheets| Table::from_sheets(sheets, &TableOptions::default());
    assert!(read(vec![sheet(ROUTES), cut("Log: When,Alarm / 1,2")]).is_ok());
    assert_eq!(
        read(vec![cut(ROUTES)]).unwrap_err().to_string(),
        "sheet `Routes`, row 3001: too many rows"
    );
}

#[test]
fn mangled_sheets_give_a_line_or_faults() {
    const PIECES: &str = "~~0~1~-1~10~20~1e99~0.5~50%~2 min~1:30~$4~-~P~Q~Saw~Mill~end~Total~#REF!~10|20~\
                          20 5%|end 95%~Op~Part~Machine~Time~Next~Scrap %~Rework %~Rework to~Yield~Unit~\
                          Demand/week~Hours/week~Setup~From~To~Batch~Needs~Description~min~Min~Max~Qty";
    let pieces: Vec<_> = PIECES.split('~').collect();
    let routes = "R: Part,Op,Machine,Time (min),Yield,Rework to / P,10,Saw,2 / P,20,Mill,3,0.9,10 / \
                  P,20,Saw,3 / Q,10,Mill,4";
    let (random, mut accepted) = (&mut Xoshiro256PlusPlus::seed_from_u64(0), 0);
    for _ in 0..2000 {
        let mut sheets = [routes, MACHINES, ORDERS].map(sheet);
        for _ in 0..random.random_range(1..=6) {
            let rows = &mut sheets.choose_mut(random).unwrap().rows;
            let cells = &mut rows.choose_mut(random).unwrap().cells;
            let column = random.random_range(0..=cells.len());
            cells.resize(cells.len().max(column + 1), Cell::default());
            cells[column] = Cell::text(*pieces.choose(random).unwrap());
        }
        match Table::from_sheets(sheets.into(), &TableOptions::default()) {
            Ok(table) => {
                assert_eq!(Line::from_ron(&table.line.to_ron()).unwrap().0, table.line);
                accepted += 1;
            }
            Err(faults) => assert!(faults.iter().next().is_some()),
        }
    }
    assert!(accepted > 200, "{accepted}");
}
