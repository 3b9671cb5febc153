//! An output goes where the user meant it to, and replaces nothing else.

use std::fs;

use crate::Desk;

const OPTIMIZE: &str = "optimize @lines/example.csv --events 1e5";

#[test]
fn an_open_stream_is_written_through_and_never_replaced() {
    let desk = Desk::new();
    let printed = desk.text(&format!("{OPTIMIZE} -o policy.ron"));
    let policy = desk.read("policy.ron");
    for (redirection, expected) in [
        ("-o /dev/stdout >> log", format!("old\n{policy}{printed}")),
        ("-o /dev/stdout > log", format!("{policy}{printed}")),
        ("-o /dev/stdout | cat >> log", format!("old\n{policy}{printed}")),
        ("-o /dev/stderr 2>> log", format!("old\n{policy}")),
        ("-o /dev/fd/3 3>> log", format!("old\n{policy}")),
        ("-o log >> log", format!("old\n{policy}{printed}")),
        ("-o /dev/null --report /dev/null >> log", format!("old\n{printed}")),
    ] {
        desk.write("log", "old\n");
        assert_eq!(desk.shell(&format!("parsched {OPTIMIZE} {redirection}")), Some(0));
        assert_eq!(desk.read("log"), expected, "{redirection}");
    }
    desk.refuses(&format!("{OPTIMIZE} -o /dev/fd/99"), 1, &["cannot write"]);
    assert_eq!(desk.files(), ["log", "policy.ron"]);
}

#[test]
fn a_read_only_file_is_refused_and_kept() {
    let desk = Desk::new();
    desk.shell("echo old > kept.ron && chmod a-w kept.ron && ln -s kept.ron link.ron");
    for command in ["optimize", "convert"] {
        for output in ["kept.ron", "link.ron"] {
            desk.refuses(&format!("{command} @lines/example.csv -o {output}"), 1, &["read-only"]);
        }
    }
    assert_eq!(desk.read("kept.ron"), "old\n");
}

#[test]
fn links_are_written_through_even_where_they_dangle() {
    let desk = Desk::new();
    desk.shell("mkdir sub && ln -s sub/next first && ln -s new.ron sub/next && ln -s loop loop");
    desk.text(&format!("{OPTIMIZE} -o first"));
    assert!(desk.read("sub/new.ron").contains("Policy("));
    for link in ["first", "sub/next"] {
        assert!(fs::symlink_metadata(desk.0.path().join(link)).unwrap().is_symlink());
    }
    desk.refuses(&format!("{OPTIMIZE} -o loop"), 1, &["circle"]);
    desk.refuses(&format!("{OPTIMIZE} -o first --report sub/new.ron"), 1, &["would replace"]);
}
