//! Titles as plants and ERP systems write them.

use parsched_crl::{Line, Table};
use parsched_text::Bearing;

use crate::{assert_same, assert_says, caveats, read, table, try_read};

/// What each title is read as, in a table that has the other columns under their own names.
fn reading(title: &str, name: &str) -> Result<Option<String>, String> {
    let mut columns = vec![
        ("product", ["P", "P", "Q"]),
        ("sequence", ["10", "20", "10"]),
        ("station", ["A", "B", "A"]),
        ("time", ["2", "3", "4"]),
    ];
    let more: &[_] = match name {
        "mtbf" | "mttr" => &[("mtbf", ["90", "80", "90"]), ("mttr", ["9", "8", "9"])],
        "yield" | "rework_to" => &[("yield", ["", "90%", ""]), ("rework_to", ["", "10", ""])],
        "min_batch" => &[("batch", ["", "3", ""]), ("min_batch", ["", "2", ""])],
        "scrap" | "rework" | "cv" => &[(name, ["", "2%", ""])],
        "batch" => &[(name, ["1", "4", "1"])],
        "next" => &[(name, ["20", "", ""])],
        "step" => &[(name, ["cut", "mill", "cut"])],
        "distribution" => &[(name, ["constant", "", ""])],
        "arrivals" | "demand" => &[(name, ["0.001", "", "0.001"])],
        "rate" => &[(name, columns.remove(3).1)],
        _ if columns.iter().any(|column| column.0 == name) => &[],
        _ => &[(name, ["2", "2", "2"])],
    };
    columns.extend(more);
    let header = columns.iter().map(|column| if column.0 == name { title } else { column.0 });
    let mut rows = vec![header.collect::<Vec<_>>().join(";")];
    rows.extend(
        (0..3).map(|row| columns.iter().map(|column| column.1[row]).collect::<Vec<_>>().join(";")),
    );
    let read = try_read(&rows.join("\n"), &[])?;
    Ok(read.columns.into_iter().find(|column| column.title == title).unwrap().read_as)
}

#[test]
fn titles_are_known_by_their_words() {
    let mut wrong = Vec::new();
    for (name, titles) in [
        (
            "station",
            "Work Center|Work Centre|WORKCENTER|Work Ctr|WC|W/C|Work Center No.|work_center_id|Machine|\
             Machine ID|machine_id|MachineName|Machine #|Machine No.|M/C|Machine group|Machine Type|Resource|\
             ResourceGrpID|Equipment|Equipment ID|Tool|Tool group|Workplace|Station ID|Asset|Cell|Department|\
             Arbeitsplatz|Máquina|Primary resource",
        ),
        (
            "product",
            "Part|Part Number|Part No.|Part #|PartNum|PARTNO|P/N|SKU|Item|Item Code|product_id|Product type|\
             Material|Material number|Model|Article|Job|Job type|Part name|Product family|Artikelnummer",
        ),
        (
            "sequence",
            "Op|Op No|Op. No.|Op #|OPNO|Operation|operation_no|Operation Number|Seq|Seq No|Sequence|Op Seq|\
             OprSeq|Step No.|Routing step|Process step|Stage|Vorgang",
        ),
        ("step", "Step #|Operation|Operation name|Process|Task|Activity|Op Name"),
        (
            "time",
            "Cycle Time|Cycle Time (s)|CYCLETIME|cycle_time_sec|CT|C/T|C.T. [sec]|Run Time|Runtime (min)|\
             RUN_HRS|Run (min/pc)|Std Time|Standard time (min)|Std Min|Std. hours per 100|Duration|\
             Duration (minutes)|Proc. time|processing_time|Avg processing time [h]|Machine time|Op time|\
             Time per piece (s)|Sec/part|Minutes|Unit time|Cycle (s)|Cycle time (mm:ss)|Rate (min/pc)|\
             Bearbeitungszeit [min]|Tiempo de ciclo (s)|Total cycle time|Cycle Time（s）",
        ),
        (
            "rate",
            "Rate (pcs/h)|Parts per hour|UPH|Pcs/hr|Output/h|Run rate|Capacity (units/hour)|Throughput per min",
        ),
        (
            "servers",
            "Qty machines|No. of M/Cs|No. of machines|# Machines|# of machines|Machines|Machine count|Machine Qty|\
             num_machines|Number of Machines|Parallel machines|Parallel|Number of stations|Resource quantity|\
             Tool count|Machines available|Anzahl Maschinen",
        ),
        (
            "buffer",
            "Buffer|Buffer Size|Queue size|Buffer capacity|Queue capacity (pcs)|Max queue|Input buffer|\
             Buffer before|Buffer (parts)|buffer_cap|Waiting places|Queue length|Storage spaces|Puffer",
        ),
        (
            "sd",
            "Std Dev|Std. Dev. (s)|StdDev|STDEV|Sigma|σ|SD|Standard deviation|time_std|Cycle time std dev|\
             CT SD|Std Dev of cycle time",
        ),
        ("cv", "CV|CV (%)|Coefficient of variation|Cycle time CV|C.V."),
        ("scv", "SCV|CV²|CV^2|Squared coefficient of variation"),
        ("distribution", "Distribution|Dist.|Time distribution|Distribution type"),
        ("mtbf", "MTBF|MTBF (h)|mtbf_hours|MTTF|Mean time between failures (min)|Time to failure"),
        ("mttr", "MTTR|MTTR [min]|Mean time to repair|Repair time (h)|Avg repair duration"),
        ("yield", "Yield|Yield %|Yield (%)|FPY|First pass yield|Pass rate|% good"),
        ("scrap", "Scrap|Scrap %|Scrap rate|Reject %|Defect rate (%)"),
        ("rework", "Rework %|Rework rate|Rework probability"),
        ("rework_to", "Rework to|Rework op|Rework to step|Rework loop|On fail return to"),
        ("next", "Next op|Next Operation|Successor"),
        (
            "setup",
            "Setup|Set-up|Setup (min)|Set up time|SETUP_HRS|Changeover|Change-over time (min)|C/O|Rüstzeit",
        ),
        ("batch", "Batch Size|Batch qty|Max batch|Batch capacity"),
        ("min_batch", "Min batch|Min. batch size|Batch min"),
        ("load", "Load time (s)|Loading time|Load/unload time"),
        (
            "value",
            "Margin|Price|Unit price ($)|Profit per unit|Contribution margin|Selling price|Margin ($/pc)",
        ),
        ("mix", "Mix %|Product mix (%)|Share"),
        (
            "demand",
            "Demand|Volume|Demand/week|Weekly demand|Demand (pcs/day)|Annual volume|Units per week|\
             Customer demand|Forecast qty|Orders per day|Qty/month",
        ),
        ("arrivals", "Arrival rate|Arrivals per hour|Arrivals (1/h)"),
        ("holding_cost", "Holding cost ($/day)|Carrying cost"),
    ] {
        for title in titles.split('|') {
            match reading(title, name) {
                Ok(Some(found)) if found == name => {}
                other => wrong.push(format!("{title} is {other:?}, not {name}")),
            }
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

const PLAIN: &str = "Work Center,Buffer,Cycle Time (s) / A,1,20 / B,2,30 / C,1,40";

fn with_column(title: &str, cells: &str) -> Table {
    let cells = std::iter::once(title).chain(cells.split(' '));
    let rows: Vec<_> =
        PLAIN.split(" / ").zip(cells).map(|(row, cell)| format!("{row},{cell}")).collect();
    let read = read(&rows.join(" / "));
    assert_eq!(read.columns[3].read_as, None, "{title}");
    assert_same(&read.line, &crate::read(PLAIN).line);
    assert_says(&read.warnings[0].message, &format!("column `{title}` is not used"));
    read
}

#[test]
fn a_column_that_may_change_the_answer_is_named_as_left_out() {
    for (titles, cells, said) in [
        ("Max wait (min)|Queue time (h)|Wait time|Shelf life (h)|Q-time limit", "5 9 5", "a wait"),
        ("Predecessors|Depends on|Previous op", "- A A", "predecessors"),
        ("Shifts|Shift pattern|Calendar|Break (min)", "2 3 2", "shifts"),
        ("Due date|Priority", "1 2 1", "due dates"),
        ("OEE|Uptime %|Availability|Efficiency (%)|Downtime (min)", "90 80 70", "lost time"),
        ("Operators|No. of operators|Crew size|Labor time (s)", "1 2 1", "people"),
        ("Operator|Fixture", "X Y X", "`needs`"),
        ("Lot size|Transfer batch|Base quantity", "50 50 10", "lots"),
        ("Batch size|Batch", "50 50 10", "a lot, made piece by piece"),
        ("Move time (min)|Distance (m)", "1 2 1", "transport"),
        ("Alt machine|Alternate work center", "B A -", "other machines"),
        ("Buffer after|Output buffer", "1 2 1", "behind a station"),
        ("Takt time (s)|Lead time (days)", "60 60 60", "not modelled"),
        ("Capacity|Variance|Zeta|Week", "1 2 1", "--column"),
        ("Duration", "1 2 1", "`Cycle Time (s)` gives `time`"),
        ("UPH", "180 120 90", "beside `Cycle Time (s)`"),
        ("Margin %", "10 10 10", ""),
        ("Qty machines", "one two one", "no plain number"),
        ("Material|Part", "steel brass tin", "one route"),
    ] {
        for title in titles.split('|') {
            let left_out = caveats(&with_column(title, cells).warnings, Bearing::LeftOut);
            assert_says(&left_out, title);
            assert_says(&left_out, said);
        }
    }
}

#[test]
fn a_column_that_cannot_is_only_mentioned() {
    for (titles, cells) in [
        ("Description|Notes|Comment|Status|Machine description|Colour", "new old worn"),
        (
            "Rate ($/h)|Labor rate (€/h)|Cost per hour|Machine cost|Setup cost|Drawing No.|Revision",
            "85 60 70",
        ),
        ("Rate", "$85 $60 $70"),
        ("Item|No.|#|ID", "1 2 3"),
        ("Shift|Zeta", "  "),
    ] {
        for title in titles.split('|') {
            assert_eq!(
                caveats(&with_column(title, cells).warnings, Bearing::LeftOut),
                "",
                "{title}"
            );
        }
    }
}

#[test]
fn money_is_never_a_rate() {
    for rows in [
        "Rate ($/h) / A,85",
        "Rate (EUR/h) / A,85",
        "Rate / A,$85",
        "Hourly rate / A,85",
        "Machine rate/h / A,85",
    ] {
        let refusal = try_read(&format!("Station,{rows}"), &[]).unwrap_err();
        assert_says(&refusal, "no column `rate` or `time`");
    }
}

#[test]
fn a_refusal_lists_the_titles_and_what_is_missing_and_the_user_can_settle_it() {
    let foreign = "Cell 4 / Kone,Vaihe,Kesto,Operators / A,x,30,1 / B,y,60,1";
    let refusal = try_read(foreign, &[]).unwrap_err();
    assert_says(&refusal, "`Kone`, `Vaihe`, `Kesto`, `Operators`");
    assert_says(&refusal, "`station`");
    let refusal = try_read(foreign, &[("kone", "station")]).unwrap_err();
    assert_says(
        &refusal,
        "line 2: the header has no column `rate` or `time`. The titles seen are `Kone`",
    );

    let given =
        [("kone", "station"), ("Kesto", "time (s)"), ("Vaihe", "step"), ("Operators", "ignore")];
    let read = try_read(foreign, &given).unwrap();
    assert_same(&read.line, &table("station,step,time\nA,x,30\nB,y,60"));
    assert_eq!(read.line.time_unit().unwrap().to_string(), "s");
    assert_eq!(caveats(&read.warnings, Bearing::LeftOut), "");

    let two = "Machine,Cycle time,Run time / A,1,2";
    assert_says(&try_read(two, &[]).unwrap_err(), "`Cycle time` and `Run time` both give `time`");
    assert_eq!(try_read(two, &[("Run time", "time")]).unwrap().line.steps()[0].rate, 0.5);
    assert_says(&try_read(two, &[("Run tme", "time")]).unwrap_err(), "did you mean `Run time`?");
    assert_says(&try_read(two, &[("Run time", "tme")]).unwrap_err(), "did you mean `time`?");
    assert_says(
        &try_read(two, &[("Run time", "time"), ("run time", "sd")]).unwrap_err(),
        "two meanings",
    );
}

#[test]
fn a_header_may_take_two_rows() {
    let expected = read("station,time (s),sd,setup (min),product / A,30,3,5,P / A,20,2,5,Q").line;
    for header in [
        "Machine,Run time (s),,Setup,Part / ,Mean,Std dev,min,",
        ",Run,,Setup, / Machine,Time (s),Std dev,Time (min),Part",
        "Where,How long,,,What / Machine,Cycle time (s),Sigma,Setup (min),Part",
        "Part:,7731,Machine:,12,Cycle time:,97 /  / Machine,Time (s),SD,Setup (min),Part",
    ] {
        assert_eq!(read(&format!("{header} / A,30,3,5,P / A,20,2,5,Q")).line, expected, "{header}");
    }
}

#[test]
fn the_rows_tell_whether_an_unknown_column_names_products() {
    let numbered = read("Colour,Op,Machine,Time / red,10,A,1 / ,20,B,1 / blue,10,C,1 / ,20,B,1");
    assert_eq!(numbered.line.products().len(), 2);
    assert_says(&caveats(&numbered.warnings, Bearing::Assumed), "`Colour` is taken for `product`");
    for rows in [
        "Colour,Machine,Time / red,A,1 / red,B,1 / blue,A,1 / blue,B,1",
        "Colour,Op,Machine,Time / red,10,A,1 / red,20,B,1 / blue,20,C,1",
    ] {
        let read = read(rows);
        assert_eq!(read.line.products().len(), 1);
        assert_says(&caveats(&read.warnings, Bearing::LeftOut), "--column 'Colour=product'");
    }
    assert_says(
        &try_read("Machine,EstSetHours / A,1", &[]).unwrap_err(),
        "no column `rate` or `time`",
    );
}

#[test]
fn processes_are_stations_where_nothing_else_is() {
    let read = read("Process,C/T (s) / Stamp,1 / Weld,39");
    assert_eq!(read.line.stations().len(), 2);
    assert_says(&caveats(&read.warnings, Bearing::Assumed), "`Process` is taken for `station`");
}

#[test]
fn names_that_nearly_match_are_pointed_out() {
    let said = |one, other| {
        let rows = format!("station,slots,time / {one},1,1 / {other},1,1");
        caveats(&read(&rows).warnings, Bearing::Assumed).contains("nearly match")
    };
    for (one, other) in [
        ("Lathe", "Lahte"),
        ("Mill", "Mil"),
        ("Oven", "Ovne"),
        ("Saw", "Saws"),
        ("M-01", "M1"),
        ("Grinder 2", "Grindr 2"),
    ] {
        assert!(said(one, other), "{one}");
    }
    for (one, other) in [
        ("Mill", "Drill"),
        ("Pick", "Pack"),
        ("Lathe 1", "Lathe 2"),
        ("Oven A", "Oven B"),
        ("CMM", "VMC"),
        ("旋盤", "研削"),
    ] {
        assert!(!said(one, other), "{one}");
    }
}

#[test]
fn a_name_that_is_only_typed_otherwise_is_the_same() {
    assert_eq!(read("station,slots,time,cv / Saw,1,1,0 / SAW.,1,1").line.stations().len(), 1);
    let read =
        read("Part,Machine,Time / gear,ROBOT,1 / Gear,Robot,1 / Gear.,Robot,1 / Gear,Ｒobot.,1");
    assert_same(
        &read.line,
        &table("product,station,time\nGear,Robot,1\n,Robot,1\n,Robot,1\n,Robot,1"),
    );
    assert_says(
        &caveats(&read.warnings, Bearing::Assumed),
        "line 2: `ROBOT` is taken for the station `Robot`",
    );
}

/// What version 1 of the format passed over, and is no fault of its result.
#[test]
fn a_table_of_the_first_version_keeps_its_line() {
    let expected = table("station,slots,time\nA,2,1\nB,2,3\nA,2,2");
    for (titles, cells) in [
        ("Machine,Tool", ["M1,T1", "M2,T2", "M1,T3"]),
        ("Material,Item", ["steel,1", "steel,2", "brass,3"]),
        ("Price,Description", ["1,Cut", "2,Mill", "3,Trim"]),
        ("Cycle time,Duration", ["5,6", "7,8", "9,9"]),
        ("Qty machines,Std Dev", ["1,low", "1,", "2,4 or so"]),
        ("MTBF (h),Buffer size", ["100,4", ",4", "100,4"]),
        ("Next op,Volume", ["Mill,5", "Trim,6", "Ship,7"]),
        ("Batch size,Setup time", ["100,tbd", "100,3", "100,3"]),
    ] {
        let [a, b, c] = cells;
        let text = format!("station,slots,time,{titles}\nA,2,1,{a}\nB,2,3,{b}\nA,2,2,{c}");
        let (line, warnings) =
            Line::from_table(&text).unwrap_or_else(|faults| panic!("{titles}: {faults}"));
        assert_same(&line, &expected);
        assert_eq!(warnings.len(), 2, "{titles}: {warnings:?}");
    }
    let read = read("station,slots,time,Qty machines,Price / A,2,1,2,1 / B,2,3,1,2");
    assert_eq!(read.line.stations()[0].servers, 2);
    assert_says(
        &caveats(&read.warnings, Bearing::LeftOut),
        "`Price` is not used because of a fault (line 3",
    );
}
