//! Each rule of validation, with the line and the cause that it reports.

use parsched_crl::Line;
use parsched_text::{Fault, Faults};

use crate::fixture_text;

#[track_caller]
fn assert_rejected(outcome: Result<(Line, Vec<Fault>), Faults>, line: usize, cause: &str) {
    let faults = outcome.err().unwrap_or_else(|| panic!("accepted despite: {cause}"));
    let is_it = |fault: &Fault| fault.line == Some(line) && fault.message.contains(cause);
    assert!(faults.iter().any(is_it), "expected line {line}: {cause}\nfound {faults}");
}

/// The rows are separated by ` / `, and follow a header that has `more` columns.
#[track_caller]
pub(crate) fn assert_rows_rejected(more: &str, rows: &str, line: usize, cause: &str) {
    let text = format!("station,slots,rate{more}\n{}", rows.replace(" / ", "\n"));
    assert_rejected(Line::from_table(&text), line, cause);
}

#[test]
fn faults_of_the_header() {
    for (text, line, cause) in [
        (" \n", 1, "the file is empty"),
        ("A,2,1\nB,2,1", 1, "no header found"),
        ("station|slots|rate\nA|2|1", 1, "commas, semicolons or tabs"),
        ("Title\nstation,slots,rate", 2, "the route is empty"),
        ("slots,rate\n2,1", 1, "no column `station`"),
        ("station,bufer,rate\nA,1,1", 1, "did you mean `buffer`?"),
        ("station,slots\nA,1", 1, "no column `rate` or `time`"),
        ("staton,slots,rate\nA,2,1", 1, "did you mean `station`?"),
        ("station,slots,rate,severs\nA,2,1,2", 1, "did you mean `servers`?"),
        ("station,slots,rate,svc\nA,2,1,2", 1, "did you mean `scv`?"),
        ("station,slots,rate,Rate\nA,2,1,2", 1, "both give `rate`"),
        ("station,slots,time_s,time_min\nA,2,60,1", 1, "both give `time`"),
    ] {
        assert_rejected(Line::from_table(text), line, cause);
    }
}

#[test]
fn faults_of_rows() {
    for (more, rows, line, cause) in [
        ("", "A,2,1 / \"B,2,1 / C,2,1", 3, "never closed"),
        (",note", "A,2,1,\"5 / B,2,1,6\"", 2, "runs over lines that look like rows"),
        ("", "A,2,1,5", 2, "decimal comma"),
        (",scv", "A,2,1,5, / B,2,1,", 2, "decimal comma"),
        ("", "A,2,1.5,x", 2, "give every column a title"),
        ("", "A,2,1 /  / ,2,1", 4, "names no station"),
        ("", "A,2,1 / B", 3, "`B` has no rate or time"),
        ("", "A,2,1 / B,2,1 /  / A", 5, "`A` has no rate or time"),
        ("", "A,2,1 / B,2", 3, "needs a rate or a time"),
        ("", "#1,2, / A,2,1", 2, "needs a rate or a time"),
        ("", "A,2,1 / #REF!,#REF!,#REF!", 3, "`#REF!` under `rate` is not a number"),
        (",first", "A,2,1,perhaps", 2, "must be yes, no or empty"),
        (",product", "A,2,1, / B,2,1,P", 2, "names no product"),
    ] {
        assert_rows_rejected(more, rows, line, cause);
    }
}

#[test]
fn faults_of_numbers() {
    let words =
        ["NaN", "inf", "1e999", "#DIV/0!", "1/2", "00:01:30", "1.5.24", "2 min", "2²", "5%"];
    for cell in words {
        let cause = format!("`{cell}` under `rate` is not a number");
        assert_rows_rejected("", &format!("A,2,1 / B,2,{cell}"), 3, &cause);
    }
    for (more, rows, cause) in [
        ("", "A,2,0", "the rate must be a positive number, not 0"),
        ("", "A,2,−1", "the rate must be a positive number, not -1"),
        ("", "A,2,1e13", "outside 1e-12 to 1e12"),
        ("", "A,2,\"1,250\"", "could mean 1.25 or 1250"),
        ("", "A,0,1", "has 0 slots; it needs 1 to 10000"),
        ("", "A,10001,1", "has 10001 slots"),
        ("", "A,1e30,1", "is too large"),
        ("", "A,2.5,1", "must be a whole number"),
        ("", "A,-2,1", "must be a whole number"),
        (",servers", "A,2,1,0", "has 0 servers"),
        (",time", "A,2,,-3", "the time must be a positive number"),
        (",time", "A,2,2,2", "not one over the time"),
        (",scv", "A,2,1,-1", "the scv must be a number from 0 to 100"),
        (",scv", "A,2,1,101", "the scv must be a number from 0 to 100"),
        (",value", "A,2,1,-1", "the value must be a positive number"),
        (",value", "A,2,1,0", "the value must be a positive number"),
        (",mix", "A,2,1,0", "the mix must be a positive number"),
    ] {
        assert_rows_rejected(more, rows, 2, cause);
    }
}

#[test]
fn faults_of_stations_and_products() {
    for (more, rows, line, cause) in [
        ("", "A,2,1 / B,2,1 / A,3,1", 4, "disagree on `slots`: 3 here, 2 on line 2"),
        (",servers", "A,2,1,1 / A,2,1,2", 3, "disagree on `servers`"),
        (",value", "A,2,1,1 / A,2,1,2", 3, "disagree on `value`"),
        (",mix", "A,2,1,1 / A,2,1,2", 3, "disagree on `mix`"),
        ("", "WS1,2,1 / ws 1,2,1", 3, "differs from `WS1` only in letter case"),
        ("", "WS1,2,1 / ＷＳ１,2,1", 3, "differs from `WS1` only in letter case"),
        (",product", "A,2,1,P / A,2,1,p", 3, "differs from `P` only in letter case"),
        ("", "A\u{1b}[0m,2,1", 2, "control character"),
        ("", &format!("{},2,1", "A".repeat(201)), 2, "over 200 characters"),
        (",product,mix", "A,2,1,P,1 / A,2,1,Q,", 3, "product `Q` has no mix"),
        (",product,mix", "A,2,1,P,1 / A,2,1,Q,1000", 2, "does not repeat within 100 jobs"),
    ] {
        assert_rows_rejected(more, rows, line, cause);
    }
}

#[test]
fn faults_of_routes() {
    let many: Vec<_> = (0..21).map(|n| n.to_string()).collect();
    for (rows, line, cause) in [
        ("A,2,1,cut,grnd / B,2,1,grind,", 2, "no step of this product; did you mean `grind`?"),
        ("A,2,1,a,b|b / B,2,1,b,", 2, "lists `b` twice"),
        ("A,2,1,a,b / B,2,1,b, / B,2,1,b,", 2, "several steps have that name"),
        ("A,2,1,a,c / B,2,1,b, / B,2,1,c,", 3, "no step leads to `b`"),
        ("A,2,1,a, / B,2,1,b,a", 3, "runs in a circle"),
        ("A,2,1,a,a", 2, "runs in a circle (`a` to `a`)"),
        ("A,2,1,a,- / B,2,1,b,", 2, "is ambiguous"),
        (&format!("A,2,1,a,{}", many.join("|")), 2, "the limit is 20"),
    ] {
        assert_rows_rejected(",step,next", rows, line, cause);
    }
}

#[test]
fn faults_of_buffers_and_breakdowns() {
    for (rows, line, cause) in [
        ("A,2,1,1,,", 2, "has both `slots` and `buffer`"),
        ("A,2,1,,, / A,,1,1,,", 3, "has both `slots` and `buffer`"),
        ("A,,1,-1,,", 2, "must be a whole number, at least 0"),
        ("A,,1,many,,", 2, "`many` under `buffer` is not a number"),
        ("A,,1,4294967295,,", 2, "it needs 0 to 10000, or `unlimited`"),
        ("A,,1,1,, / A,,1,unlimited,,", 3, "disagree on `buffer`: unlimited here, 1 on line 2"),
        ("A,1,1,,, / A,,1,,,5", 3, "has an `mttr` but no `mtbf`"),
        ("A,1,1,,50,", 2, "has an `mtbf` but no `mttr`"),
        ("A,1,1,,0,5", 2, "the mtbf must be a positive number"),
        ("A,1,1,,50,-5", 2, "the mttr must be a positive number"),
        ("A,1,1,,, / B,,,2,50,5", 3, "at which no step is done"),
        ("A,1,,,,", 1, "the route is empty"),
    ] {
        assert_rows_rejected(",buffer,mtbf,mttr", rows, line, cause);
    }
}

#[test]
fn faults_of_times() {
    for (cells, cause) in [
        ("6,normal,0.1,,,,", "use `gamma` or `lognormal`"),
        ("6,lognromal,0.1,,,,", "did you mean `lognormal`?"),
        ("6,gamma,,,,,", "needs its `cv`, `sd` or `scv`"),
        ("6,constant,0.1,,,,", "the cv of 0.1 is at odds with a time that is constant 6"),
        ("6,exponential,,3,,,", "the sd of 3 is at odds"),
        ("6,,0.5,2,,,", "the sd of 2 is at odds"),
        (",uniform,0.5,,4,,6", "the cv of 0.5 is at odds"),
        ("6,,-1,,,,", "the cv must be a number from 0 to 10"),
        ("6,,,-1,,,", "the sd must be a number from 0 up"),
        ("6,,,61,,,", "over 10 times the mean"),
        ("6,uniform,,,4,,", "needs `min` and `max`"),
        (",uniform,,,6,,4", "the min 6 is above the max 4"),
        (",uniform,,,-1,,4", "the min must be a number from 0 up"),
        ("5.5,uniform,,,4,,6", "has the mean 5, not 5.5"),
        (",uniform,,,4,5,6", "a uniform time has no `mode`"),
        ("9,triangular,,,2,,8", "the time 9 is outside its range, 2 to 8"),
        (",triangular,,,2,1,8", "the mode 1 is outside its range"),
        ("3,triangular,,,2,,8", "has a mean from 4 to 6, not 3"),
        ("5,triangular,,,2,3,8", "has the mean 4.33333, not 5"),
        ("6,lognormal,0.5,,2,,9", "`min` needs the distribution `uniform` or `triangular`"),
        (",,,,2,,9", "`min` needs the distribution"),
    ] {
        let text = format!("station,time,distribution,cv,sd,min,mode,max\nA,1\nB,{cells}");
        assert_rejected(Line::from_table(&text), 3, cause);
    }
}

#[test]
fn faults_of_chance() {
    for (rows, line, cause) in [
        ("A,1,1,a,,1.2,", 2, "above 0 and at most 1, not 1.2"),
        ("A,1,1,a,,120%,", 2, "above 0 and at most 1, not 1.2"),
        ("A,1,1,a,,80,", 2, "for a percentage, write 80%"),
        ("A,1,1,a,,0,", 2, "above 0 and at most 1, not 0"),
        ("A,1,1,a,,,a", 2, "`rework_to` needs a `yield`"),
        ("A,1,1,cut,,0.9,cot", 2, "`rework_to` names `cot`, which is no step"),
        ("A,1,1,a,,0.9,end", 2, "`rework_to` must name a step"),
        ("A,1,1,a,b 7%|end 90%,, / B,1,1,b", 2, "add up to 97%, not 100%"),
        ("A,1,1,a,b 7%|end,, / B,1,1,b", 2, "gives shares to some steps only"),
        ("A,1,1,a,b -7%|end 107%,, / B,1,1,b", 2, "must be 0 or at least"),
        ("A,1,1,a,b 7|end 93,, / B,1,1,b", 2, "names `b 7`, which is no step"),
        ("A,1,1,a,b 50%|b 50%,, / B,1,1,b", 2, "lists `b` twice"),
        ("A,1,1,a,b|scrap,, / B,1,1,b", 2, "`scrap` under `next` needs a share"),
        ("A,1,1,a,,, / B,1,1,b,a,0.9,b", 3, "(`a` to `b` to `a`) that no job leaves"),
        ("A,1,1,a,b 1%|end 99%,, / B,1,1,b,b 100%|end 0%", 3, "that no job leaves"),
        ("A,1,1,a,,, / B,1,1,b,a|end,,", 3, "a policy could keep a job for ever"),
        ("A,1,1,a,,, / B,1,1,b,a|end,0.9,a", 3, "a policy could keep a job for ever"),
        ("A,1,1,a,,, / B,1,1,b,a,0.9,", 2, "the route makes no good job"),
        ("A,1,1,a,end,, / B,1,1,b,,, / B,1,1,c,b 50%|end 50%", 3, "no step leads to `b`"),
    ] {
        assert_rows_rejected(",step,next,yield,rework_to", rows, line, cause);
    }
}

#[test]
fn sizes_past_the_limits() {
    let stations: String = (0..201).map(|n| format!("M{n},1,1\n")).collect();
    for (rows, line, cause) in [
        (stations, 2, "201 stations; the limit is 200"),
        ("A,1,1\n".repeat(1001), 2, "1001 steps; the limit is 1000"),
        ("A,1,1\n".repeat(5000), 3000, "too many rows"),
        (format!("A,1,1{}x", ",".repeat(2000)), 2, "over 1000 cells"),
        ("A".repeat(3 << 20), 2, "the limit is 2 MiB"),
    ] {
        assert_rows_rejected("", &rows, line, cause);
    }
    assert_rejected(Line::from_ron(&" ".repeat(3 << 20)), 1, "the limit is 2 MiB");
    let faults = Line::from_table(&format!("station,slots,rate\n{}", "A,1,x\n".repeat(900)));
    assert_eq!(faults.unwrap_err().iter().count(), 51);
}

#[test]
fn faults_in_ron() {
    let (example, cell) = (fixture_text("example.ron"), fixture_text("cell.ron"));
    let route = &example[example.find("route").unwrap()..example.rfind(',').unwrap()];
    for (text, old, new, line, cause) in [
        (&example, "version: 1", "version: 99, shifts: 3", 3, "format version 99"),
        (&example, "version: 1", "version: 0", 3, "format version 0"),
        (&example, "version: 1,", "", 13, "version"),
        (&example, "station: \"WS2\"", "station: \"WS3\"", 10, "unknown station `WS3`"),
        (&example, "name: \"WS2\"", "name: \"WS1\"", 6, "station `WS1` is listed twice"),
        (&example, "name: \"WS2\"", "name: \" \"", 6, "name is empty"),
        (&example, "\"WS2\", slots: 2", "\"WS2\", /* ) */\nslots: 0", 7, "has 0 slots"),
        (&example, "\"WS2\", slots: 2", "\"WS2\", slot: 2", 6, "`slot`"),
        (&example, "\"WS2\", slots: 2", "\"WS2\", slots: 2, slots: 3", 6, "duplicate"),
        (&example, "\"WS2\", rate: 1", "\"WS2\", rate: NaN", 10, "positive number, not NaN"),
        (&example, "\"WS2\", rate: 1", "\"WS2\", rate: 1,5", 10, "identifier"),
        (&example, "\"WS2\", slots: 2", "\"WS2\", slots: unlimted", 6, "or `unlimited`"),
        (&example, "\"WS2\", slots: 2", "\"WS2\", buffer: -1", 6, "a whole number"),
        (&example, "\"WS2\", rate: 1", "\"WS2\", rate: 1,\nyield: NaN", 11, "not NaN"),
        (&example, route, "route: []", 8, "the route is empty"),
        (&cell, "version: 1,", "version: 1, route: [(station: \"Lathe\")],", 3, "not both"),
        (&cell, "name: \"flange\"", "name: \"shaft\"", 22, "product `shaft` is listed twice"),
        (&cell, "time: 3", "time: -3", 27, "the time must be a positive number"),
    ] {
        assert_rejected(Line::from_ron(&text.replace(old, new)), line, cause);
    }
    let idle = example.replace("stations: [", "stations: [(name: \"Spare\", slots: 1),");
    let warning = Line::from_ron(&idle).unwrap().1[0].to_string();
    assert_eq!(warning, "line 4, column 17: no step is done at station `Spare`");
}

#[test]
fn faults_of_a_single_route() {
    let cause = |route: &[usize], rates: &[f64]| {
        Line::single_route(route, &[1, 1], rates).unwrap_err().to_string()
    };
    assert_eq!(cause(&[1, 2], &[1.0]), "there are 2 stages but 1 rates");
    assert!(cause(&[1, 3], &[1.0, 1.0]).starts_with("unknown station `WS3`"));
    assert!(cause(&[], &[]).starts_with("the route is empty"));
}
