//! Step numbers set the order, and rows that share one are alternative machines.

use parsched_crl::Line;
use parsched_text::Bearing;

use crate::{assert_says, caveats, read, try_read};

/// Each step's station, a star if jobs may start there, and the stations that each outcome leads to.
fn ways(line: &Line) -> String {
    let station = |&step: &usize| line.stations()[line.steps()[step].station].name.as_str();
    let steps = line.steps().iter().enumerate().map(|(at, step)| {
        let outcomes = step.outcomes.iter().map(|way| {
            let share = if step.outcomes.len() > 1 {
                format!("{:.0}", 100.0 * way.share)
            } else {
                String::new()
            };
            let end = if way.is_scrap {
                "!"
            } else if way.may_end {
                "."
            } else {
                ""
            };
            format!("{share}{}{end}", way.next.iter().map(station).collect::<String>())
        });
        format!(
            "{}{}>{}",
            station(&at),
            if step.first { "*" } else { "" },
            outcomes.collect::<Vec<_>>().join("+")
        )
    });
    steps.collect::<Vec<_>>().join(" ")
}

#[test]
fn the_numbers_make_the_route() {
    for (rows, expected) in [
        ("Op / C,1,100 / A,1,5 / B,1,20", "A*>B B>C C>."),
        ("step / B,1,OP20 / A,1,Op 10 / C,1,op-30", "A*>B B>C C>."),
        ("Seq / B,1,0020 / C,1,20.5 / A,1,10.0", "A*>B B>C C>."),
        ("Op / B,1,2.0E+01 / A,1,１０", "A*>B B>."),
        ("Op / A,1,1.1 / B,1,1.9 / C,1,1.10", "A*>B B>C C>."),
        ("Op / A,1,10 / C,1,20 / B,1,10 / D,1,30 / E,1,30", "A*>C B*>C C>DE D>. E>."),
        ("Part,Op / A,1,P,10 / A,1,Q,20 / B,1,P,20 / B,1,Q,10", "A*>B B>. B*>A A>."),
        ("Sequence,Operation / B,1,0,20 / A,1,0,10", "A*>B B>."),
        ("Seq,Operation / B,1,2,drill / A,1,1,cut / C,1,2,drill", "A*>BC B>. C>."),
        ("Op,next / A,1,10,20|30 / B,1,20 / C,1,20 / D,1,30", "A*>BCD B>D C>D D>."),
        (
            "Op,Description,next / A,1,10,Cut,20 10%|30 90% / B,1,20,Mend / C,1,30,Pack",
            "A*>10B+90C B>C C>.",
        ),
        ("Op,Yield,Rework to / A,1,010 / B,1,020,90%,10", "A*>B B>90.+10A"),
        ("Yield,Rework to / A,1 / B,1,90%,A", "A*>B B>90.+10A"),
        ("Op,Yield,Rework to / A,1,10,80%,10 / B,1,10,90%,10", "A*>80.+20A B*>90.+10B"),
        ("Op,Scrap %,Rework %,Rework to / A,1,10 / B,1,20,2,8,10 / C,1,30", "A*>B B>90C+2!+8A C>."),
        ("Op,Yield,Scrap %,Rework to / A,1,10 / B,1,20,90%,2,10", "A*>B B>90.+2!+8A"),
        ("Reject %,Rework to / A,1 / B,1,5,A", "A*>B B>95.+5A"),
        ("Rework % / A,1,5", "A*>95.+5A"),
    ] {
        let line = read(&format!("station,time,{rows}")).line;
        assert_eq!(ways(&line), expected, "{rows}");
        assert_eq!(Line::from_ron(&line.to_ron()).unwrap().0, line);
    }
}

#[test]
fn a_step_is_named_by_its_number_and_what_tells_it_from_the_others() {
    for (rows, expected) in [
        ("Op,Description / A,1,10,Turn / B,1,20,Mill", ["step 10 (Turn)", "step 20 (Mill)"]),
        ("Op / A,1,10 / B,1,10", ["step 10 on A", "step 10 on B"]),
        ("Part,Op / A,1,P,10 / A,1,Q,20", ["step 10 of P", "step 20 of Q"]),
        ("Seq,Operation / A,1,1,Gauge / B,1,2,Gauge", ["step 1 (Gauge)", "step 2 (Gauge)"]),
    ] {
        let line = try_read(
            &format!("station,time,{rows}"),
            &[("Part", "product")][..usize::from(rows.starts_with("Part"))],
        );
        assert!(line.unwrap().line.steps().iter().map(|step| &step.name).eq(expected), "{rows}");
    }
}

#[test]
fn what_the_numbers_leave_open_is_said() {
    for (rows, expected, said) in [
        (
            "Op / A,1,1,10 / B,1,1, / C,1,1,20",
            "A*>B B>C C>.",
            "line 3: this row has no step number",
        ),
        (
            "step / A,1,1,1 / B,1,1,2 / A,1,1,1",
            "A*>B B>A A>.",
            "line 4: step 1 is listed twice at `A`",
        ),
        (
            "Op,Yield,Rework to / A,1,1,10 / B,1,1,10 / C,1,1,20,0.9,10",
            "A*>C B*>C C>90.+10A",
            "all go to `step 10 on A`",
        ),
    ] {
        let read = read(&format!("station,slots,time,{rows}"));
        assert_eq!(ways(&read.line), expected);
        assert_says(&caveats(&read.warnings, Bearing::Assumed), said);
    }
    for (rows, said) in [
        ("Op / A,1,10 / B,1,20 / A,1,10", "line 4: step 10 is listed twice at `A`"),
        (
            "Yield,Scrap % / A,1,95%,10",
            "line 2: the shares that pass, are scrapped and are reworked",
        ),
        ("Scrap / A,1,2", "write a percentage with its sign"),
        ("Op / A,1,10 / #N/A,1,20", "line 3: `#N/A` under `station` is the error of a formula"),
    ] {
        assert_says(&try_read(&format!("station,time,{rows}"), &[]).unwrap_err(), said);
    }
}
