//! Reading buffers, distributions, breakdowns and branches by chance.

use parsched_crl::{Line, Station, StationSpec, StepSpec, Time};
use parsched_testkit::{LineFeatures, random_line};

use crate::{assert_near, assert_same, fixture, plant, table, warnings};

const V2: &str = include_str!("../../../../fixtures/v2/line.ron");

/// The outcomes of a step in short: each one's percentage and where it leads.
fn outcomes(line: &Line, step: &str) -> String {
    let outcomes = &line.steps()[line.find_step(step).unwrap()].outcomes;
    let words = outcomes.iter().map(|outcome| {
        let mut words: Vec<_> = outcome.next.iter().map(|&n| &*line.steps()[n].name).collect();
        words.extend(outcome.may_end.then_some("END"));
        words.extend(outcome.is_scrap.then_some("SCRAP"));
        words.extend(outcome.is_rework.then_some("REWORK"));
        format!("{:.1} {}", 100.0 * outcome.share, words.join("/"))
    });
    words.collect::<Vec<_>>().join(", ")
}

#[test]
fn the_example_plant_is_the_same_in_a_table_in_ron_and_in_code() {
    let station = |name: &str, buffer| StationSpec::new(name).buffer(buffer);
    let step = |name: &str, station: &str, time| StepSpec::new(station, 1.0).name(name).time(time);
    let constant = |value| Time::Constant { value };
    let lognormal = |mean| Time::Lognormal { mean, scv: 0.3 * 0.3 };
    let inspect = step("inspect", "Gauge", Time::Triangular { min: 2.0, mode: 3.0, max: 7.0 });
    let touch_up = step("touch up", "Bench", Time::Gamma { mean: 12.0, scv: 0.7 * 0.7 });
    let built = Line::builder()
        .station(station("Saw", 0))
        .station(station("Mill", 3).servers(2).breakdowns(400.0, 30.0))
        .station(station("Furnace", 2).servers(2))
        .station(station("Gauge", 2))
        .station(station("Bench", 1))
        .station(station("Washer", Station::UNLIMITED).breakdowns(600.0, 20.0))
        .station(station("Packer", 0).breakdowns(200.0, 15.0))
        .step(StepSpec::new("Saw", 3.0).name("saw").cv(0.0))
        .step(step("rough", "Mill", lognormal(6.0)))
        .step(step("harden", "Furnace", Time::Uniform { min: 9.0, max: 11.0 }).pass_share(0.97))
        .step(step("finish", "Mill", lognormal(4.0)))
        .step(inspect.pass_share(0.9).rework_to("touch up").next(["wash"]))
        .step(touch_up.next_by_chance([("finish", 0.8), ("scrap", 0.2)]))
        .step(step("wash", "Washer", constant(4.0)).next(["pack", "pack by hand"]))
        .step(StepSpec::new("Packer", 6.0).name("pack").sd(0.0).end())
        .step(StepSpec::new("Bench", 8.0).name("pack by hand"));
    let unquoted = V2.replace("\"unlimited\"", "unlimited").replace("\"gamma\"", "Gamma");
    let numbered_1 = V2.replace("version: 2", "version: 1");
    let expected = plant("example-plant");
    for read in [V2, &unquoted, &numbered_1].map(Line::from_ron).into_iter().chain([built.build()])
    {
        let (line, warnings) = read.unwrap();
        assert_eq!(warnings, []);
        assert_same(&line, &expected);
        assert!(line.to_ron().contains("version: 2"));
    }
    assert_eq!(outcomes(&expected, "harden"), "97.0 finish, 3.0 SCRAP");
    assert_eq!(outcomes(&expected, "inspect"), "90.0 wash, 10.0 touch up/REWORK");
    assert_eq!(outcomes(&expected, "touch up"), "80.0 finish, 20.0 SCRAP");
    assert_eq!(outcomes(&expected, "wash"), "100.0 pack/pack by hand");
}

#[test]
fn a_line_is_written_in_the_first_version_that_holds_it_and_read_back() {
    for line in [fixture("cell"), plant("constant")] {
        assert!(line.to_ron().contains("version: 1"));
    }
    assert!(plant("buffer-slots").to_ron().contains("version: 5,\n    time_unit: \"s\""));
    for name in ["buffers", "cv", "optional-step", "parallel-breakdowns", "scrap", "uniform"] {
        assert!(plant(name).to_ron().contains("version: 2"), "{name}");
    }
    for seed in 0..300 {
        let line = random_line(seed, LineFeatures::ALL);
        for line in [line.with_exponential_times(), line] {
            let back = Line::from_ron(&line.to_ron()).unwrap().0;
            assert_eq!(back, line);
            assert_same(&back, &line);
        }
    }
}

#[test]
fn shares_are_read_as_people_write_them() {
    let with_next = |next: &str| {
        let rows = "op 2,B,1,1,end,\n20,B,1,1,end,x\nmix 50%,B,1,1,end,x";
        table(&format!("step,station,slots,time,next,first\nop,A,1,1,\"{next}\",\n{rows}"))
    };
    for next in [
        "op 2 7.5%|20 92.5%",
        "op 2 7,5 % | 20 92,5 %",
        "op 2 (7.5%)|20 (92.5%)",
        "op 2: 0.075|20: 0.925",
        "7.5% op 2|92.5% 20",
        "op 2 7.5%|20 92.5%|end 0%",
    ] {
        assert_eq!(outcomes(&with_next(next), "op"), "7.5 op 2, 92.5 step 20", "{next}");
    }
    for (next, expected) in [
        ("op 2|mix 50%|End", "100.0 op 2/mix 50%/END"),
        ("op 2 10%|mix 50% 90%", "10.0 op 2, 90.0 mix 50%"),
        ("op 2 33.3%|op 33.3%|end 33.3%", "33.3 op 2, 33.3 op, 33.3 END"),
    ] {
        assert_eq!(outcomes(&with_next(next), "op"), expected);
    }
    assert_eq!(outcomes(&plant("optional-step"), "test"), "100.0 mend/END");
    assert_eq!(outcomes(&plant("shares-in-next"), "test"), "7.0 rework, 93.0 pack");
    let named_end = table("step,station,slots,time,next\na,A,1,1,b|end\nb,A,1,1,end\nend,B,1,1,");
    assert_eq!(outcomes(&named_end, "a"), "100.0 b/end");
    assert_eq!(outcomes(&named_end, "b"), "100.0 end");
}

#[test]
fn a_yield_is_a_share_or_a_percentage_and_comes_before_the_shares() {
    for (title, cell) in
        [("yield", "0.8"), ("Yield", "80%"), ("Yield (%)", "80"), ("yield %", "80 %")]
    {
        let text =
            format!("step,station,slots,time,{title},next\na,A,1,1,{cell},b 25%|end 75%\nb,B,1,1");
        assert_eq!(warnings(&text), [""; 0]);
        assert_eq!(outcomes(&table(&text), "a"), "20.0 b, 60.0 END, 20.0 SCRAP");
    }
}

#[test]
fn each_way_to_state_a_time_gives_its_distribution() {
    for (cells, words, is_held) in [
        ("6,,,,,,,", "exponential with mean 6", true),
        ("6,Exp.,,,6,,,", "exponential with mean 6", true),
        ("6,,0,,,,,", "constant 6", false),
        ("6,Deterministic,,,,,,", "constant 6", false),
        ("6,ｃｏｎｓｔａｎｔ,,,,,,", "constant 6", false),
        ("6,lognormal,,0,,,,", "constant 6", false),
        (",uniform,,,,6,,6", "constant 6", false),
        ("6,,0.049,,,,,", "gamma with mean 6 and scv 0.049", false),
        ("6,,0.05,,,,,", "phase-type with mean 6 and scv 0.05", true),
        ("6,-,,0.5,,,,", "phase-type with mean 6 and scv 0.25", true),
        ("6,,0.25,50%,3,,,", "phase-type with mean 6 and scv 0.25", true),
        ("6,gamma,,0.5,,,,", "gamma with mean 6 and scv 0.25", true),
        ("6,gamma,0.05,,,,,", "gamma with mean 6 and scv 0.05", true),
        ("6,gamma,0.04,,,,,", "gamma with mean 6 and scv 0.04", false),
        ("6,gamma,0.3,,,,,", "gamma with mean 6 and scv 0.3", false),
        ("6,gamma,2,,,,,", "gamma with mean 6 and scv 2", false),
        ("6,Log-Normal,,,12,,,", "lognormal with mean 6 and scv 4", false),
        ("5,UNIF,,,0.58,4,,6", "uniform from 4 to 6", false),
        (",tri,,,,2,,8", "triangular from 2 to 8 with its peak at 5", false),
        ("4,triangular,,,,2,,7", "triangular from 2 to 7 with its peak at 3", false),
        ("3.667,triangular,,,,2,2,7", "triangular from 2 to 7 with its peak at 2", false),
    ] {
        let line = table(&format!("station,time,distribution,scv,cv,sd,min,mode,max\nA,{cells}"));
        let step = &line.steps()[0];
        assert_eq!(step.time.to_string(), words, "{cells}");
        assert_eq!(line.fitted_steps().count(), usize::from(!is_held), "{cells}");
        assert_near(step.rate * step.time.mean(), 1.0);
        assert_near(step.scv, step.time.scv().max(0.05));
    }
    assert_near(Time::Uniform { min: 4.0, max: 6.0 }.scv(), 1.0 / 75.0);
    assert_near(Time::Triangular { min: 2.0, mode: 3.0, max: 7.0 }.scv(), 21.0 / 18.0 / 16.0);
}

#[test]
fn a_station_without_a_size_is_unlimited_in_the_manner_of_the_others() {
    let unlimited = Station::UNLIMITED;
    for (rows, buffer) in [
        ("A,,1,1\nB,,,1", Some(unlimited)),
        ("A,1,,1\nB,,,1", None),
        ("A,1,,1\nB,,,1\nC,,1,1", None),
        ("A,,,1\nB,,,1", None),
        ("A,1,,1\nB,,∞,1", Some(unlimited)),
        ("A,,1,1\nB,Unlimited,,1", None),
    ] {
        let line = table(&format!("station,slots,buffer,time\n{rows}"));
        assert_eq!((line.stations()[1].slots, line.stations()[1].buffer), (unlimited, buffer));
    }
}

#[test]
fn a_row_without_a_time_describes_a_station() {
    let header = "product,station,buffer,servers,mtbf,mttr,time";
    let apart = format!("{header}\n,Saw,0,2,,,\nP,Saw,,,,,1\n,Mill,,,,,2\n\n,Mill,3,,90,9,-");
    assert_eq!(warnings(&apart), [""; 0]);
    assert_same(&table(&apart), &table(&format!("{header}\nP,Saw,0,2,,,1\n,Mill,3,,90,9,2")));
}

#[test]
fn each_assumption_is_named_in_one_warning() {
    for (text, start) in [
        (
            "station,time\nA,1\nB,1",
            "line 2: no `slots` or `buffer` is given for `A`, `B`, so their",
        ),
        ("station,buffer,time\nA,1,1\nB,,1", "line 3: no `slots` or `buffer` is given for `B`"),
        ("station,Buffer slots,time\nA,1,1", "line 1: `Buffer slots` counts the jobs on the mach"),
        ("station,slots,time\nA,1,1\nB,1,1\nA,1,", "line 4: the row has no time"),
        ("station,slots,time,mode\nA,1,1,auto", "line 1: column `mode` is not used without"),
        ("station,slots,time,min,distribution\nA,1,2,1,", "line 2: `min` is not used without"),
        ("station,slots,time,yeild\nA,1,1,1", "line 1: column `yeild` is not used; did you mean"),
        ("station,slots,time,shift\nA,1,1,1", "line 1: column `shift` is not used"),
        ("station,slots,time,Yield (%)\nA,1,1,0.9", "line 2: the numbers under `Yield (%)` are"),
        ("station,slots,time,sd (s)\nA,1,1,1", "line 1: `time` states no unit, and is taken"),
        (
            "station,slots,time,distribution,min,max\nA,1,4,triangular,2,7",
            "line 2: the time 4 is the mean, which puts the triangle's peak at 3",
        ),
        (
            "step,station,slots,time,yield,rework_to\na,A,1,1,0.9,b\nb,B,1,1",
            "line 2: jobs that pass go to the same step as those that fail",
        ),
        (
            "step,station,slots,time,yield,rework_to,next\na,A,1,1,1,b,end\nb,B,1,1,,,a",
            "line 3: no job comes to `b`",
        ),
        (
            "step,station,slots,time,next\na,A,1,1,a 33.3%|end 66.6%",
            "line 2: the shares under `next` add up to 99.9%",
        ),
    ] {
        let warnings = warnings(text);
        assert!(matches!(&warnings[..], [only] if only.starts_with(start)), "{warnings:?}");
    }
    let units = "station,slots,Time (sec),S.D. [s],mtbf_s,MTTR in seconds\nA,1,2,1,90,9";
    assert_eq!(warnings(units), [""; 0]);
}
