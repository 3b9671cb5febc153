//! What the page says, leaves out and escapes.

use parsched_draw::{Diagram, Node, Shape};
use parsched_report::{
    Activity, Bar, Baseline, CapPoint, Card, CardBody, Cards, Checkpoint, Difference, Estimate,
    Line, Measure, Method, NetSummary, Outcome, Outline, Product, ProductResult, Reduction, Report,
    SizePoint, Station, StationTime, Step, Supervisor, Timeline, TradeOff, render, render_cards,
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

/// One card, with `rows` in each kind of section.
fn cards(text: &str, rows: usize) -> Cards {
    let bodies = [
        CardBody::Lines(vec![text.into(); rows]),
        CardBody::Numbered(vec![[text.into(), text.into()]; rows]),
        CardBody::Table(vec![vec![text.into(); 2]; rows]),
    ];
    let sections = bodies.map(|body| (text.to_owned(), body));
    Cards::new(vec![text.into()], vec![Card::new(text, text, sections.into())])
}

/// Every section, with `text` wherever text can stand and `x` wherever a number can.
fn full(text: &str, x: f64) -> Report {
    let many = vec![text.to_owned(); 30];
    let mut report = Report::new(text, Method::Simulate, exactly(x));
    report.objective = Some(text.into());
    report.optimum = Some(exactly(2.0 * x));
    (report.warnings, report.notes) = (many.clone(), many.clone());
    let mut step = Step::new(text, text, x);
    step.distribution = text.into();
    let (mut failing, mut rework) = (step.clone(), Outcome::new(x, vec![0], false));
    rework.is_rework = true;
    failing.outcomes =
        vec![Outcome::new(x, vec![2], false), Outcome::new(x, vec![], false), rework];
    let forked =
        vec![step.clone().next(vec![1, 2, 99]), step.clone().next(vec![]), failing.clone()];
    let products =
        vec![Product::new(text, vec![step.clone(), failing, step]), Product::new(text, forked)];
    let mut station = Station::new(text, 2, 1);
    (station.buffer, station.breakdowns) = (Some(1), text.into());
    report.line = Some(Line::new(vec![station], products));
    let mut bar = Bar::new(0, 0, 0, Activity::Busy, 0.0..x);
    bar.step = text.into();
    let strays = [(9, 0), (0, 9)]
        .map(|(station, server)| Bar::new(station, server, 1, Activity::Down, 0.0..x));
    report.timeline = Some(Timeline::new(x, [&[bar][..], &strays].concat()));
    report.cap_curve =
        [1, u32::MAX].map(|cap| CapPoint::new(cap, Method::Simulate, exactly(x), Some(x))).into();
    report.wip = Some(1);
    let mut net = net_with_picture(text, 1);
    net.conflicts = many.clone();
    net.mean_tokens = vec![Measure::new(text, x); 30];
    net.firing_rates = vec![Measure::new(text, x)];
    report.net = Some(net);
    report.policy = vec![Outline::new(text, vec![Outline::leaf(text)])];
    report.supervisor = Some(Supervisor::new(text, many));
    report.trade_off = vec![TradeOff::new(0, 0.5 * x), TradeOff::new(1, x)];
    report.baselines = vec![Baseline::new(text, exactly(0.5 * x)); 2];
    report.baselines[0].is_common = true;
    report.station_times = vec![StationTime::new(text, x, x, x)];
    report.product_results = vec![ProductResult::new(text, x, x).bottleneck_bound(x)];
    report.convergence =
        vec![Checkpoint::new(0, exactly(-x)), Checkpoint::new(u64::MAX, exactly(x))];
    report.refinement = vec![Reduction::new(text, Some(0), Some(0))];
    report.cards = Some(cards(text, 2));
    report.effort = vec![[text.into(), text.into()]];
    report.optimum_never_waiting = Some(exactly(1.5 * x));
    report.seed = Some(7);
    let Report { optimum_name, optimum_note, policy_note, command, version, .. } = &mut report;
    for field in [optimum_name, optimum_note, policy_note, command, version] {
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
        "answer line net conflicts measures policy supervisor trade-off caps baselines stations \
         timeline products convergence refinement reproduce"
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
fn a_simulated_baseline_is_marked_and_judged_by_its_interval() {
    let mut report = Report::new("", Method::Exact, exactly(1.0));
    let mut fifo = Baseline::new("FIFO", Estimate::new(0.8, 0.79, 0.81));
    (fifo.method, fifo.is_common) = (Some(Method::Simulate), true);
    report.baselines = vec![Baseline::new("LBFS", exactly(0.9)), fifo.clone()];
    let page = render(&report);
    assert!(page.contains("simulated, 0.790 to 0.81"));
    assert!(page.find("Gain over FIFO") < page.find("Gain over the best baseline"));
    assert_eq!(figures(&page, "common-gain").len(), 1);
    assert!((report.gain_over(&fifo).percent().unwrap() - 25.0).abs() < 1e-9);
    fifo.reward = Estimate::new(0.995, 0.985, 1.005);
    assert_eq!(report.gain_over(&fifo), Difference::WithinNoise);
    fifo.inconclusive = true;
    assert_eq!(report.gain_over(&fifo), Difference::Inconclusive);
}

#[test]
fn a_periodic_run_has_no_interval() {
    let mut report = Report::new("", Method::Simulate, exactly(0.1));
    report.period = Some(10.0);
    report.baselines = vec![Baseline::new("FIFO", exactly(0.1))];
    let page = render(&report);
    assert_eq!(figures(&page, "period"), [10.0]);
    assert!(!page.contains("95%") && !page.contains("0.100000 to") && !page.contains("roven"));
    assert_eq!(report.gain_over(&report.baselines[0]), Difference::Percent(0.0));
}

#[test]
fn columns_for_what_a_line_lacks_stay_out() {
    let mut report = Report::default();
    report.line = Some(Line::new(vec![Station::new("A", Station::UNLIMITED, 1)], Vec::new()));
    report.station_times = vec![StationTime::new("A", 0.5, 0.0, 0.25)];
    report.product_results = vec![ProductResult::new("", 1.0, 2.0)];
    let headings = ["Down<", "Scrap<", "Buffer<", "95th<"];
    let page = render(&report);
    assert!(page.contains(">unlimited<") && !page.contains(&u32::MAX.to_string()));
    assert!(headings.iter().all(|heading| !page.contains(heading)));

    report.line.as_mut().unwrap().stations[0].buffer = Some(0);
    report.station_times[0].down = 0.25;
    report.product_results[0].scrap = 0.5;
    report.product_results[0].percentiles = Some([1.0, 3.0, 4.0]);
    let page = render(&report);
    assert!(headings.iter().all(|heading| page.contains(heading)));
    let found = ["down", "scrap", "percentile", "cycle-time"].map(|name| figures(&page, name));
    assert_eq!(found.concat(), [25.0, 0.5, 1.0, 3.0, 4.0, 2.0]);
}

/// A report whose run is 1000 long, on stations `S0`, `S1`, … with these servers. The
/// station of the first bar is the busiest in the long run.
fn with_run(servers: &[u32], bars: Vec<Bar>) -> String {
    let stations =
        (0..).zip(servers).map(|(n, &servers)| Station::new(format!("S{n}"), servers, servers));
    let mut report = Report::default();
    report.line = Some(Line::new(stations.collect(), Vec::new()));
    report.station_times = vec![
        StationTime::new("S0", 0.6, 0.4, 0.0),
        StationTime::new(format!("S{}", bars[0].station), 0.9, 0.0, 0.1),
    ];
    report.timeline = Some(Timeline::new(1000.0, bars));
    render(&report)
}

#[test]
fn the_gantt_chart_places_its_bars_and_follows_a_job() {
    let page = with_run(
        &[1, 2],
        vec![
            Bar::new(1, 1, 71, Activity::Busy, 300.0..500.0),
            Bar::new(0, 0, 71, Activity::Busy, 100.0..250.0),
            Bar::new(0, 0, 71, Activity::Blocked, 250.0..300.0),
            Bar::new(1, 0, 70, Activity::Down, 0.0..2000.0),
        ],
    );
    let rows = between(&page, "\n<div><i", "</div>");
    let bars: Vec<_> =
        rows.iter().map(|row| between(row, " class=\"", "\" title").join(" ")).collect();
    assert!(bars[0].starts_with(r#"busy followed" style="left:10%;width:15.00%"#));
    assert!(rows[0].contains(
        r#"blocked followed" style="left:25%;width:5.00%" title="job 2: blocked for 50""#
    ));
    assert_eq!(bars[1], r#"down" style="left:0%;width:100.00%"#);
    assert!(page.contains(r#"<line x1="30%" y1="16.67%" x2="30%" y2="83.33%"/>"#));
    assert!(!page.contains("Only") && !page.contains("at most") && !page.contains("was picked"));
}

#[test]
fn a_gantt_chart_without_room_is_cut_and_says_so() {
    let work = |station, job: u32| {
        Bar::new(station, 0, job.into(), Activity::Busy, f64::from(job)..f64::from(job + 1))
    };
    let rows = |page: &str| between(page, "<div title=\"", "\"").join(" ");
    let page = with_run(&[1; 200], (0..1000).map(|job| work(150, job)).collect());
    assert!(page.contains("Only 36 of the 200 stations") && rows(&page).starts_with("S132 "));
    assert_eq!(page.matches("title=\"job").count(), 24);

    let mut bars: Vec<_> = (0..900).map(|job| work(0, job)).collect();
    bars.push(Bar::new(0, 0, 900, Activity::Down, 900.0..905.0));
    let page = with_run(&[1, 10_000, 3], bars);
    assert!(page.contains("at most 32 servers") && rows(&page).ends_with("S1 S2 S2 S2"));
    assert!(page.contains("picked to show a breakdown") && page.contains("down for 5"));
}

#[test]
fn a_longer_card_gets_smaller_type_until_it_is_too_long() {
    let size = |rows| -> f64 {
        between(&render_cards("a", &cards("a", rows)), "--type: ", "pt")[0].parse().unwrap()
    };
    assert!(size(2) > size(10) && size(10) > size(14) && size(100) >= 7.0);
    assert_eq!([14, 100].map(|rows| cards("a", rows).overlong("a").count()), [0, 1]);
    assert!(!render_cards("<script>", &cards("<script>", 2)).contains("<script"));
}

#[test]
fn sizes_replace_the_trade_off_and_mark_the_delivered_one() {
    let mut report = full("a", 0.25);
    for (reward, is_delivered) in [(0.2, false), (0.25, true), (0.26, false)] {
        let mut point = SizePoint::default();
        (point.reward, point.is_delivered) = (Estimate::new(reward, 0.1, 0.3), is_delivered);
        report.sizes.push(point);
    }
    let page = render(&report);
    assert_eq!(figures(&page, "size-reward"), [0.2, 0.25, 0.26]);
    assert_eq!(
        figures(between(&page, "<tr class=\"delivered\">", "<tr")[0], "size-reward"),
        [0.25]
    );
    assert!(!page.contains("id=\"trade-off\""));
}

#[test]
fn the_optimum_that_never_waits_gives_no_gap_and_may_be_beaten() {
    let mut report = Report::new("a", Method::Exact, exactly(0.51));
    report.optimum_never_waiting = Some(exactly(0.5));
    let page = render(&report);
    assert_eq!(
        (figures(&page, "optimum-never-waiting"), figures(&page, "gap")),
        (vec![0.5], vec![])
    );
    assert!(page.contains("This policy does 2.00% better; the best with waiting is unknown"));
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

#[test]
fn long_names_in_the_gantt_chart_keep_what_tells_them_apart() {
    let stations =
        ["Máquina de corte 1", "Máquina de corte 2"].map(|name| Station::new(name, 1, 1));
    let mut report = Report::default();
    report.line = Some(Line::new(stations.into(), Vec::new()));
    report.timeline = Some(Timeline::new(1.0, vec![Bar::new(0, 0, 0, Activity::Busy, 0.0..1.0)]));
    assert!(render(&report).contains(r#"title="Máquina de corte 2"><span>…2<"#));
}
