//! Units in titles and in cells, and the working time of a period.

use parsched_crl::{Line, TimeUnit};
use parsched_text::Bearing;

use crate::{assert_near, assert_says, caveats, read, try_read};

fn means(line: &Line) -> Vec<f64> {
    line.steps().iter().map(|step| step.time.mean()).collect()
}

#[test]
fn a_time_is_converted_to_the_unit_of_its_column() {
    for cell in [
        "150",
        "150 s",
        "150s",
        "150 sec.",
        "150 Seconds",
        "2.5 min",
        "2,5 min",
        "2.5m",
        "150000 ms",
        "2 min 30 s",
        "2m30s",
        "00:02:30",
        "0:02:30.0",
        "2:30",
        "12:02:30 AM",
        "150 s/pc",
        "1.5e2 s",
        "１５０ s",
    ] {
        assert_eq!(means(&read(&format!("station;Time (s) / A;{cell}")).line), [150.0], "{cell}");
    }
    for (rows, unit, expected) in [
        ("Time (h) / A,1:30 / B,45 min", "h", [1.5, 0.75]),
        ("Time (hh:mm) / A,1:30 / B,0:01", "s", [5400.0, 60.0]),
        ("Time (mm:ss) / A,1:30 / B,0:30.125", "s", [90.0, 30.125]),
        ("Time / A,90 s / B,2 min", "min", [1.5, 2.0]),
        ("Time / A,2 min / B,3", "min", [2.0, 3.0]),
        ("Time,Unit / A,30,MIN / B,2,h", "h", [0.5, 2.0]),
        ("Run hrs per 1000 / A,5 / B,20", "h", [0.005, 0.02]),
        ("Parts per hour / A,4 / B,1/min", "h", [0.25, 1.0 / 60.0]),
    ] {
        let line = read(&format!("station,{rows}")).line;
        assert_eq!(
            (&*line.time_unit().unwrap().to_string(), means(&line)),
            (unit, expected.into()),
            "{rows}"
        );
    }
    assert_eq!(
        read("All times in minutes / station,time / A,1").line.time_unit(),
        Some(TimeUnit::Minute)
    );
    assert_eq!(read("station,time / A,1").line.time_unit(), None);
}

#[test]
fn every_other_column_is_converted_to_it() {
    let line = read(
        "station,buffer,Time (min),SD (s),MTBF (h),MTTR,Setup,Setup unit,Arrivals/h,Holding cost ($/h) / \
         A,1,2,30,0.1,90 s,0.5,h,0.6,120 / A,1,1,,6 min,1.5 min,,,,",
    )
    .line;
    let breakdowns = line.stations()[0].breakdowns.unwrap();
    assert_eq!(
        [breakdowns.mtbf, breakdowns.mttr, line.steps()[0].equipment.setup],
        [6.0, 1.5, 30.0]
    );
    assert_eq!(line.steps()[0].time.scv(), 0.0625);
    assert_near(line.products()[0].arrivals.unwrap(), 0.01);
    assert_near(line.products()[0].holding_cost, 2.0);
    assert_eq!(Line::from_ron(&line.to_ron()).unwrap().0, line);

    let line = read("station,time,sd / A,2 min,1 / B,60 s,30").line;
    assert_eq!([line.steps()[0].time.scv(), line.steps()[1].time.scv()], [0.25; 2]);
}

#[test]
fn a_line_with_a_unit_and_a_demand_is_stored_whole() {
    let line = crate::fixture("../v5/line");
    assert_eq!(line.to_ron(), crate::fixture_text("../v5/line.ron"));
    assert_eq!(Line::from_ron(&line.to_ron()).unwrap().0, line);
    for (old, new, cause) in [
        ("\"min\"", "fortnight", "the unit of time \"fortnight\" is none of"),
        ("time: 2400.0", "time: 0", "the demand_period must be a positive number"),
        ("arrivals", "value", "`demand_period` is for a line with `arrivals`"),
    ] {
        assert_says(
            &Line::from_ron(&line.to_ron().replace(old, new)).unwrap_err().to_string(),
            cause,
        );
    }
}

#[test]
fn a_missing_unit_is_assumed_aloud_or_refused() {
    for (rows, said) in [
        ("Time (s),MTBF,MTTR (s) / A,1,90,9", "under `MTBF` are taken to go by the second"),
        (
            "Time,Setup (min) / A,1,9 / A,1,9",
            "`Time` states no unit, and is taken to be in minutes",
        ),
        ("Time (h),MTBF (days),MTTR (h) / A,1,9,1", "a day has 24 working hours"),
    ] {
        assert_says(&caveats(&read(&format!("station,{rows}")).warnings, Bearing::Assumed), said);
    }
    for (rows, said) in [
        (
            "time,mtbf_h,mttr_min / A,1,9,2",
            "line 1: `time` states no unit, while `mttr_min` is in minutes",
        ),
        ("Time / A,90 s / B,2 min / C,3", "line 4: `3` under `Time` has no unit"),
        ("Time,Unit / A,90,s / B,2,fortnights", "line 3: `2` under `Time` has no unit"),
        ("Time / A,2:30", "could be hours and minutes, or minutes and seconds"),
        ("Time (s) / A,1 / B,2:75", "is not a number"),
        ("Time (s) / A,1 / B,5 kg", "is not a number"),
        ("Time (s) / A,1 / B,$5", "is not a number"),
        ("Time (s) / A,1 / B,5-7", "is not a number"),
        ("Time (s) / A,1 / B,2026-05-01", "is not a number"),
        ("Time (s) / A,1 / B,30 s 2 min", "is not a number"),
        ("Time (s),Buffer / A,1,2 / B,1,5 min", "is not a number without a unit"),
        ("Time (s),MTBF (cycles),mttr / A,1,9,2", "is in cycles"),
        ("Time (s),Hours/week / A,1,200", "200 hours in a week, which cannot be"),
    ] {
        assert_says(&try_read(&format!("station,{rows}"), &[]).unwrap_err(), said);
    }
}

#[test]
fn a_demand_is_spread_over_the_working_time() {
    for (titles, cells, hours) in [
        ("Demand/h", "1", 1.0),
        ("Demand", "1/h", 1.0),
        ("Demand/shift", "1", 8.0),
        ("Demand/day", "1", 24.0),
        ("Demand/week", "1", 168.0),
        ("Demand/week,Hours/week", "1,40", 40.0),
        ("Demand,Period,Hours/week", "1,per week,40", 40.0),
        ("Daily demand,Hours per week", "1,40", 8.0),
        ("Weekly demand,Hours/day", "1,16", 80.0),
        ("Demand/week,Shifts/day,Shift length (h),Days/week", "1,2,7.5,6", 90.0),
        ("Demand/shift,Hours/day,Shifts/day", "1,21,3", 7.0),
        ("Annual volume,Hours/week", "1,40", 2080.0),
        ("Annual volume,Hours/day,Days/year", "1,8,250", 2000.0),
        ("Demand/month,Hours/year", "1,1800", 150.0),
    ] {
        let line = read(&format!("station,Time (min),{titles} / A,1,{cells}")).line;
        assert_near(line.demand_period().unwrap().time, 60.0 * hours);
        assert_near(60.0 * hours * line.products()[0].arrivals.unwrap(), 1.0);
    }
    let above = read("Working hours per week:,35 / station,Time (h),Demand/week / A,1,7");
    assert_near(above.line.load().unwrap().share, 0.2);
    assert_says(&caveats(&above.warnings, Bearing::Assumed), "a week has 35 working hours");
}

#[test]
fn shifts_that_differ_or_that_nothing_needs_are_named() {
    let uneven = read("station,Time (h),Demand/week,Hours/week / A,1,10,80 / B,1,,40");
    assert_near(uneven.line.load().unwrap().share, 0.25);
    assert_says(&caveats(&uneven.warnings, Bearing::LeftOut), "`Hours/week` runs from 40 to 80");
    let idle = read("station,Time (h),Shifts/day / A,1,2");
    assert_says(
        &caveats(&idle.warnings, Bearing::LeftOut),
        "shifts (`Shifts/day`) are not modelled",
    );
}

#[test]
fn a_demand_is_a_mix_without_a_period_and_is_for_good_jobs_with_one() {
    for titles in ["Time (s),Demand", "Time,Demand/week"] {
        let read = read(&format!("Part,station,{titles} / P,A,1,600 / Q,A,1,300 / R,A,1,0"));
        assert_eq!((read.line.turns(), read.line.has_arrivals()), (&[0, 1, 0][..], false));
        assert_says(&caveats(&read.warnings, Bearing::LeftOut), "no demand for `R`");
    }
    let line = read("station,Time (min),Scrap %,Demand/h / A,1,20,12").line;
    assert_near(line.products()[0].arrivals.unwrap(), 0.25);
    let refusal = try_read("station,Time (min),Scrap %,Demand/h / A,1,20,50", &[]).unwrap_err();
    assert_says(&refusal, "a load of 104.167% on A");
}

#[test]
fn a_percentage_is_told_from_a_share() {
    for (title, cells, passing, is_doubtful) in [
        ("Yield", ["98%", "0.9"], [0.98, 0.9], false),
        ("Yield (%)", ["98", "90"], [0.98, 0.9], false),
        ("Yield (%)", ["0.98", "0.9"], [0.98, 0.9], true),
        ("Yield", ["98", "90"], [0.98, 0.9], true),
        ("Scrap %", ["2", "0.5"], [0.98, 0.995], false),
        ("Scrap %", ["0.2", "0.5"], [0.998, 0.995], true),
        ("Scrap rate", ["0.02", "10%"], [0.98, 0.9], false),
    ] {
        let read =
            read(&format!("station,slots,time,{title} / A,1,1,{} / B,1,1,{}", cells[0], cells[1]));
        assert_near(read.line.good_shares()[0], passing[0] * passing[1]);
        assert_eq!(!read.warnings.is_empty(), is_doubtful, "{title}: {:?}", read.warnings);
    }
}
