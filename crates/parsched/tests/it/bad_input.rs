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
    desk.write("cell.xlsx", "PK").refuses("check cell.xlsx", 1, &["as CSV"]);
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
    desk.text("optimize @lines/example.csv -o policy.ron");
    for (old, new, cause) in [
        ("Policy(\n    version: 1,", "Policy(\n    version: 2, novelty: 1,", "format version 2"),
        ("at_most: 3", "at_most: 4", "has been edited"),
        ("slots: 2), (", "slots: 3), (", "has been edited"),
        (r#"Take("t0")"#, r#"Take("t3")"#, "t3"),
        ("choices:", "wip: 0, choices:", "at least 1"),
    ] {
        desk.write("edited.ron", desk.read("policy.ron").replacen(old, new, 1));
        desk.refuses("decide edited.ron", 1, &["edited.ron", cause]);
    }
}

#[cfg(unix)]
#[test]
fn ctrl_c_saves_the_best_policy_so_far() {
    use std::io::{BufRead, BufReader};

    let desk = Desk::new();
    let mut child = desk
        .command("optimize @lines/line-10.csv --method simulate --events 1e13 -o policy.ron -v")
        .spawn()
        .unwrap();
    let mut log = BufReader::new(child.stderr.take().unwrap());
    assert!((&mut log).lines().any(|line| line.unwrap().contains("optimising")));
    let kill = format!("kill -INT {}", child.id());
    assert!(std::process::Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    std::io::read_to_string(log).unwrap();
    assert_eq!(child.wait().unwrap().code(), Some(130));
    assert!(
        crate::value(&desk.json("evaluate @lines/line-10.csv --policy policy.ron")["reward"]) > 0.1
    );
    assert_eq!(desk.files(), ["policy.ron"]);
}
