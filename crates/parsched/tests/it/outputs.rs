//! Pictures, the report, help and completions.

use crate::Desk;

#[test]
fn names_stay_text_in_every_output() {
    let desk = Desk::new();
    desk.write("odd.csv", "step,station,slots,rate\n<b>,<script>alert(1)</script>,2,1\n*/,\"a\"\"b\\c\",2,1\n&,<script>alert(1)</script>,2,1\n");
    let found = desk.json("optimize odd.csv --report r.html -o policy.ron");
    assert!(found["line"]["stations"].get("a\"b\\c").is_some());
    assert_eq!(desk.json("evaluate odd.csv --policy policy.ron")["reward"], found["reward"]);
    desk.text("convert odd.csv -o net.svg");
    desk.text("convert odd.csv -o net.dot");
    for name in ["r.html", "net.svg"] {
        let text = desk.read(name);
        assert!(
            text.contains("alert(1)") && !text.contains("<script") && !text.contains("<b>,"),
            "{name}"
        );
    }
    assert!(desk.read("net.dot").contains(r#"a\"b\\c"#));
}

#[test]
fn pictures_have_the_papers_markings() {
    let desk = Desk::new();
    let nodes = |command: &str| {
        desk.text(&format!("{command} --picture out.dot"));
        desk.read("out.dot")
            .lines()
            .filter(|line| line.contains("label=") && !line.contains("->"))
            .count()
    };
    assert_eq!(nodes("states @lines/example.csv"), 66);
    assert_eq!(nodes("states @lines/example.csv --refined"), 19 + 34);
    assert!(nodes("explain @lines/example.csv --marking p1=1,p4=1") > 5);
    desk.refuses("states @lines/line-10.csv --picture big.svg", 1, &["too large", ".dot"]);
    assert_eq!(desk.files(), ["out.dot"]);
}

#[test]
fn every_command_has_examples_and_completions() {
    let desk = Desk::new();
    let script = desk.text("completions bash");
    for command in ["optimize", "evaluate", "check", "states", "explain", "decide", "convert"] {
        let help = desk.text(&format!("{command} --help"));
        assert!(help.split_once("Example").unwrap().1.contains(&format!("parsched {command} ")));
        assert!(script.contains(command));
    }
}
