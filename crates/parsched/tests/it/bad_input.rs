//! Bad input gets its file, line and cause, and leaves nothing behind.

use crate::Desk;

#[test]
fn a_bad_line_names_file_line_and_cause_and_writes_nothing() {
    let table = |row: &str| format!("station,slots,rate\nA,2,1\n{row}\n");
    let ron = r#"Line(version: 1, stations: [(name: "A", slots: 1)],
        route: [(station: "Z", rate: 1)])"#;
    for (name, content, causes) in [
        ("bad.csv", table("B,0,1"), ["line 3", "slots"]),
        ("bad.csv", table("B,1,0"), ["line 3", "rate"]),
        ("bad.csv", table("B,1,-2"), ["line 3", "rate"]),
        ("bad.csv", table("B,1,NaN"), ["line 3", "rate"]),
        ("bad.csv", "station,slots,rate\n".to_owned(), ["line 1", "route"]),
        ("bad.ron", ron.to_owned(), ["line 2", "`Z`"]),
    ] {
        let desk = Desk::new();
        desk.write(name, content).write("policy.ron", "old");
        desk.refuses(
            &format!("optimize {name} -o policy.ron --report r.html"),
            1,
            &[name, causes[0], causes[1]],
        );
        assert_eq!(
            (desk.files(), desk.read("policy.ron")),
            (vec![name.to_owned(), "policy.ron".into()], "old".into())
        );
    }
}

#[test]
fn files_that_cannot_be_used_are_refused_before_the_work() {
    let desk = Desk::new();
    desk.text("convert @lines/example.csv -o line.ron");
    desk.refuses("check missing.csv", 1, &["missing.csv", "cannot read"]);
    desk.write("cell.xlsx", "PK\x03\x04").refuses(
        "check cell.xlsx",
        1,
        &["the workbook is damaged"],
    );
    desk.refuses("optimize @lines/large-24.csv -o nowhere/policy.ron", 1, &["cannot write"]);
    desk.refuses("optimize line.ron -o ./line.ron", 1, &["would replace line.ron"]);
    desk.refuses("optimize line.ron -o same --report same", 1, &["would replace same"]);
    desk.refuses("decide line.ron", 1, &["not a policy"]);
    desk.refuses("check @v1/policy.ron", 1, &["this is a policy"]);
    assert_eq!(desk.files(), ["cell.xlsx", "line.ron"]);
}

#[test]
fn wrong_usage_exits_with_2() {
    for flags in
        ["--wip 0", "--rules -1", "--seconds nan", "--events 0.5", "--threads 0", "--method best"]
    {
        Desk::new().refuses(&format!("optimize @lines/example.csv {flags}"), 2, &["error"]);
    }
    Desk::new().refuses(
        "evaluate @lines/example.csv --policy optimal --method simulate",
        2,
        &["exact"],
    );
    Desk::new().refuses("convert @lines/example.csv -o net.png", 2, &[".pnml"]);
}

#[test]
fn an_edited_or_newer_policy_is_refused() {
    let desk = Desk::new();
    desk.text("optimize @lines/example.csv --rules 0 --wip none -o policy.ron");
    for (old, new, cause) in [
        ("Policy(\n    version: 1,", "Policy(\n    version: 99, novelty: 1,", "format version 99"),
        ("at_most: 3", "at_most: 4", "has been edited"),
        ("slots: 2), (", "slots: 3), (", "has been edited"),
        (r#"Take("t0")"#, r#"Take("t3")"#, "t3"),
        ("choices:", "wip: 0, choices:", "at least 1"),
    ] {
        desk.write("edited.ron", desk.read("policy.ron").replacen(old, new, 1));
        desk.refuses("decide edited.ron", 1, &["edited.ron", cause]);
    }
}
