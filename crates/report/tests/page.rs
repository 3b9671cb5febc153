//! What the page says, leaves out and escapes.

use parsched_draw::{Diagram, Node, Shape};
use parsched_report::{
    Baseline, Checkpoint, Difference, Estimate, Line, Measure, Method, NetSummary, Outline,
    Product, ProductResult, Reduction, Report, Station, StationTime, Step, Supervisor, TradeOff,
    render,
};

fn exactly(value: f64) -> Estimate {
    Estimate::new(value, value, value)
}

fn net_with_picture(text: &str, nodes: usize) -> NetSummary {
    let mut diagram = Diagram::new(text);
    for _ in 0..nodes {
        diagram.add_node(Node::new(Shape::Box, text));
    }
    let mut net = NetSummary::default();
    net.diagram = Some(diagram);
    net
}

/// Every section, with `text` wherever text can stand and `x` wherever a number can.
fn full(text: &str, x: f64) -> Report {
    let many = vec![text.to_owned(); 30];
    let mut report = Report::new(text, Method::Simulate, exactly(x));
    report.objective = Some(text.into());
    report.optimum = Some(exactly(2.0 * x));
    (report.warnings, report.notes) = (many.clone(), many.clone());
    let step = Step::new(text, text, x);
    let forked = vec![step.clone().next(vec![1, 2, 99]), step.clone().next(vec![]), step.clone()];
    let products = vec![Product::new(text, vec![step; 3]), Product::new(text, forked)];
    report.line = Some(Line::new(vec![Station::new(text, 2, 1)], products));
    let mut net = net_with_picture(text, 1);
    net.conflicts = many.clone();
    net.mean_tokens = vec![Measure::new(text, x); 30];
    net.firing_rates = vec![Measure::new(text, x)];
    report.net = Some(net);
    report.policy = vec![Outline::new(text, vec![Outline::leaf(text)])];
    report.supervisor = Some(Supervisor::new(text, many));
    report.trade_off = vec![TradeOff::new(0, 0.5 * x), TradeOff::new(1, x)];
    report.baselines = vec![Baseline::new(text, exactly(0.5 * x)); 2];
    report.station_times = vec![StationTime::new(text, x, x, x)];
    report.product_results = vec![ProductResult::new(text, x, x).bottleneck_bound(x)];
    report.convergence =
        vec![Checkpoint::new(0, exactly(-x)), Checkpoint::new(u64::MAX, exactly(x))];
    report.refinement = vec![Reduction::new(text, Some(0), Some(0))];
    report.seed = Some(7);
    let Report { optimum_note, policy_note, command, version, .. } = &mut report;
    for field in [optimum_note, policy_note, command, version] {
        text.clone_into(field);
    }
    report
}

/// What stands between each `start` and the next `end`.
fn between<'a>(page: &'a str, start: &str, end: &str) -> Vec<&'a str> {
    page.split(start).skip(1).map(|rest| rest.split(end).next().unwrap()).collect()
}

fn figures(page: &str, name: &str) -> Vec<f64> {
    let start = format!(r#"data-figure="{name}" data-value=""#);
    between(page, &start, "\"").iter().map(|text| text.parse().unwrap()).collect()
}

#[test]
fn sections_come_in_order_and_vanish_when_empty() {
    let sections = |report| between(&render(&report), "<section id=\"", "\"").join(" ");
    assert_eq!(
        sections(full("a", 0.25)),
        "answer line net conflicts measures policy supervisor trade-off baselines stations \
         products convergence refinement reproduce"
    );
    assert_eq!(sections(Report::default()), "answer");
}

#[test]
fn gap_and_gain_follow_the_direction_of_the_objective() {
    let mut report = Report::new("", Method::Exact, exactly(6.0));
    report.baselines = vec![Baseline::new("a", exactly(3.0)), Baseline::new("b", exactly(4.0))];
    report.optimum = Some(exactly(8.0));
    (report.rules, report.wip) = (Some(3), Some(5));
    let headline = |report: &Report| {
        let page = render(report);
        ["reward", "optimum", "gap", "gain", "rules", "wip", "baseline"]
            .map(|name| figures(&page, name))
            .concat()
    };
    assert_eq!(headline(&report), [6.0, 8.0, 25.0, 50.0, 3.0, 5.0, 4.0, 3.0]);

    report.minimize = true;
    report.optimum = Some(exactly(2.0));
    assert_eq!(headline(&report), [6.0, 2.0, 200.0, -100.0, 3.0, 5.0, 3.0, 4.0]);
}

#[test]
fn no_gap_or_gain_is_claimed_past_the_evidence() {
    let mut report = Report::new("", Method::Exact, Estimate::new(0.99, 0.98, 1.0));
    report.optimum = Some(exactly(1.0));
    report.baselines = vec![Baseline::new("LBFS", Estimate::new(0.975, 0.965, 0.985))];
    let says = |report: &Report, texts: &[&str]| {
        let page = render(report);
        for text in texts {
            assert!(page.contains(text), "no `{text}`");
        }
        page.matches("data-unsupported").count()
    };
    assert_eq!(says(&report, &[">0.000% to 2.00%<", ">−0.51% to +3.63%<", "bounds are wide"]), 2);

    (report.method, report.optimum) = (Method::Simulate, None);
    assert_eq!(says(&report, &[">none shown<", "intervals overlap"]), 1);
    assert!(!render(&report).contains("+1.54%"));
    report.reward = exactly(0.99);
    assert_eq!(says(&report, &[">+1.54%<"]), 0);
    report.baselines[0].inconclusive = true;
    assert_eq!(says(&report, &[">cannot tell<"]), 1);
    (report.inconclusive, report.baselines[0].inconclusive) = (true, false);
    assert_eq!(says(&report, &[">cannot tell<", "too short to tell"]), 1);
    assert!(!render(&report).contains("+1.54%"));

    report.optimum = Some(Estimate::new(1e-9, -1e-8, 1e-8));
    assert_eq!(report.gap_of(exactly(0.0)), Some(Difference::Undefined));
}

#[test]
fn text_stays_text() {
    let page = render(&full("<script>alert(1)</script>\" onload=\"x\u{0}\u{202e}", 0.25));
    assert!(!page.contains("<script") && !page.contains(['\u{0}', '\u{202e}']));
    assert!(between(&page, "<", ">").iter().all(|tag| !tag.contains("onload=\"")));
    assert!(page.contains("<h1>&#60;script&#62;alert(1)"));
}

#[test]
fn extreme_numbers_never_reach_a_chart_as_such() {
    for x in [0.0, -1.0, 1e-320, 1e-300, 1e300, f64::MAX, f64::INFINITY, f64::NAN] {
        let page = render(&full("a", x));
        let drawn =
            between(&page, "<svg", "</svg>").concat() + &between(&page, "style=\"", "\"").concat();
        assert!(!drawn.contains("NaN") && !drawn.contains("inf"), "{x}");
    }
}

#[test]
fn the_policy_keeps_its_nesting() {
    let inner = Outline::new("b", vec![Outline::leaf("c"), Outline::leaf("d")]);
    let lines = vec![Outline::new("a", vec![inner]), Outline::new("e", vec![Outline::leaf("f")])];
    let mut report = Report::default();
    report.policy = vec![Outline::new("At WS1", lines)];
    assert_eq!(
        between(&render(&report), "At WS1</summary>", "</details>")[0].replace('\n', ""),
        "<ul><li>a<ul><li>b<ul><li>c</li><li>d</li></ul></li></ul></li>\
         <li>e<ul><li>f</li></ul></li></ul>"
    );
}

#[test]
fn a_long_supervisor_is_folded_but_whole() {
    let inequalities: Vec<String> = (0..300).map(|bound| format!("jobs ≤ {bound}")).collect();
    let mut report = Report::default();
    report.supervisor = Some(Supervisor::new("", inequalities.clone()));
    let page = render(&report);
    assert_eq!(between(&page, "<li>", "</li>"), inequalities);
    assert!(page.contains("<summary>288 more</summary>"));
}

#[test]
fn every_step_is_drawn_once_at_each_width() {
    let steps = (0..100).map(|step| Step::new("", format!("WS{}", step * 7 % 20), 1.0)).collect();
    let mut report = Report::default();
    report.line = Some(Line::new(Vec::new(), vec![Product::new("", steps)]));
    let page = render(&report);
    let notes = between(&page, "<text class=\"number\"", "</text>");
    let numbers = notes.iter().map(|note| note.split_once('>').unwrap().1.parse::<u32>().unwrap());
    assert!(numbers.eq((1..=100).cycle().take(300)));
}

#[test]
fn too_large_a_net_gives_advice_instead_of_a_picture() {
    let mut report = Report::default();
    report.net = Some(net_with_picture("p", Diagram::MAX_SVG_NODES + 1));
    let page = render(&report);
    assert!(page.contains("write it as DOT") && !page.contains("<svg"));
}
