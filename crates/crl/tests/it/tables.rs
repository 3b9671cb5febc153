//! Tables as people save them.

use parsched_crl::Line;

use crate::{Shape, assert_same, fixture, fixture_text, random_lines, table, warnings};

const CLEAN: &str = "station,slots,time\nSaw,2,1.5\nMill,3,1200\nSaw,2,0.25\n";

fn with_header(header: &str) -> String {
    CLEAN.replace("station,slots,time", header)
}

#[test]
fn other_forms_of_a_table_give_the_same_line_without_a_word() {
    for text in [
        format!("\u{feff}{}", CLEAN.replace('\n', "\r\n")),
        CLEAN.replace('\n', "\r"),
        CLEAN.replace(',', "\t"),
        CLEAN.replace(',', ";").replace('.', ","),
        format!("sep=;\n{}", CLEAN.replace(',', ";")),
        format!("Cell 4, time study\n\"Rate, by station\",,\n\n{CLEAN}"),
        format!("```csv\n{CLEAN}```\n"),
        format!("{CLEAN}{}", ",,,,,,,,\n".repeat(300_000)),
        CLEAN.replace('\n', "\n\n,,\n# checked, twice\n"),
        CLEAN.replace('\n', ",\n"),
        CLEAN.replace(',', " , ").replace("Mill", "\u{a0}Mill\u{200b}"),
        CLEAN.replace("Mill", "station,slots,time\nMill"),
        CLEAN.replace("Saw,2,0.25", "Saw,,2.5E-01"),
        CLEAN.replace("Saw,2,0.25", "Saw,-,.25"),
        CLEAN.replace("1200", "\"1,200.00\""),
        CLEAN.replace("1200", "1\u{202f}200"),
        CLEAN.replace("1200", "1'200"),
        CLEAN.replace("1200", "１２００"),
        CLEAN.replace("Mill,3", "\"Mill\", \"3.0\""),
        CLEAN.replace("Mill,3", "=\"Mill\",'3"),
        with_header(" STATION ,Slots,Time (min)"),
        with_header("Work station,No. of slots,\"Mean time\n[s]\""),
        with_header("station,slots,time_min"),
        with_header("station,slots,Processing time in hours"),
        with_header("#station,slots,time/s"),
        "time;station;slots\n1,5;Saw;2\n1.200,0;Mill;3\n0,25;Saw".to_owned(),
        ",,\n,station,slots,time\n,Saw,2,1.5\n,Mill,3,1200\n,Saw,2,0.25".to_owned(),
    ] {
        let shown: String = text.chars().take(200).collect();
        assert_eq!(warnings(&text), [""; 0], "{shown}");
        assert_same(&table(&text), &table(CLEAN));
    }
}

#[test]
fn what_is_left_out_is_named_in_a_warning() {
    let totals = "this row is taken for a row of totals";
    for (text, line, cause) in [
        (format!("{CLEAN}Total,7,1201.75"), 5, totals),
        (format!("{CLEAN}Итого:,,1201.75\n"), 5, totals),
        (CLEAN.replace("Mill", "Subtotal,2,1.5\nMill"), 3, totals),
        (format!("{CLEAN}\nTimes measured in week 12, by stopwatch"), 6, "taken for a note"),
        (with_header("station,slots,time\n,jobs,min"), 2, "taken for units"),
        (with_header("station,slots,time\n[-],[-],[1/h]"), 2, "taken for units"),
        (with_header("station,slots,time,project"), 1, "column `project` is not used"),
        (with_header("station,slots,time,Time in queue"), 1, "`Time in queue` is not used"),
        (CLEAN.replace("time", "time,").replace("1200", "1200,old"), 3, "`old` stands under no"),
    ] {
        let warnings = warnings(&text);
        let [warning] = &warnings[..] else { panic!("{warnings:?} for {text}") };
        assert!(warning.starts_with(&format!("line {line}: ")), "{warning}");
        assert!(warning.contains(cause), "{warning}");
        assert_same(&table(&text), &table(CLEAN));
    }
}

#[test]
fn a_doubtful_reading_is_named_in_a_warning() {
    for (text, start) in [
        ("station;slots;time\nA;1;1,250", "line 2: `1,250` under `time` is read as 1.25, not as"),
        (
            "station,slots,time\nA,1,\"1,250\"\nB,1,0.5",
            "line 2: `1,250` under `time` is read as 1250, not",
        ),
        ("station,slots,time\nA,2,1\nB,3,4\nYhteensä,5,5", "line 4: this row is read as a step"),
        ("station,slots,time\nA,2,1\n#B,3,4", "line 3: this row starts with `#` but is read"),
        ("station,slots,time,scv\nA,2,1,5,", "line 2: the row has more cells than the header"),
        ("station,slots,time\nM-1,2,1\nM1,2,1", "line 3: `M1` and `M-1` are taken for two"),
        ("step,station,slots,time,next\n2,A,1,1,1\n1,B,1,1", "line 3: the step numbers go down"),
        ("station,slots,servers,time\nA,1,2,1", "line 2: station `A` has more servers (2) than"),
        ("product,station,slots,time\nP,A,1,1\nP,B,1,1\n,C,1,1", "line 4: the row names no prod"),
        ("product,mix,station,slots,time\nP,667,A,1,1\nQ,333,A,1,1", "line 2: the mix does not"),
        ("station,slots,time\nA,1,1\nstation,slots,time,scv\nB,1,1,2", "line 1: this row looks"),
    ] {
        let warnings = warnings(text);
        assert!(matches!(&warnings[..], [only] if only.starts_with(start)), "{warnings:?}");
    }
}

#[test]
fn names_in_any_script_are_kept() {
    let line =
        table("station,slots,time\n旋盤,2,1\n\"Печь, \"\"Б\"\"\",1,1\nFra\u{308}se,1,1\nFräse,,1");
    let names: Vec<_> = line.stations().iter().map(|station| &station.name).collect();
    assert_eq!(names, ["旋盤", "Печь, \"Б\"", "Fräse"]);
}

#[test]
fn merged_cells_and_the_end_of_a_route_are_understood() {
    let line = table(
        "product,value,step,station,slots,rate,next\n\
         P,$4,cut,A,1,1,pack | scrap\n,,pack,B,1,1,END\n,,scrap,B,,1,\nQ,,cut,A,,1,",
    );
    let steps: Vec<_> = line.steps().iter().map(|s| (&s.name[..], &s.next[..])).collect();
    assert_eq!(
        steps,
        [("cut of P", &[1, 2][..]), ("pack", &[]), ("scrap", &[]), ("cut of Q", &[])]
    );
    assert_eq!(line.products().iter().map(|p| p.value).collect::<Vec<_>>(), [4.0, 1.0]);
    assert_eq!((line.find_step("scrap"), line.find_step("stage 4")), (Some(2), Some(3)));
}

#[test]
fn the_ron_fixtures_are_twins_of_their_tables() {
    for name in ["example", "cell"] {
        let text = fixture_text(&format!("{name}.ron"));
        for text in [format!("\u{feff}{}", text.replace('\n', "\r\n")), text] {
            let (line, warnings) = Line::from_ron(&text).unwrap();
            assert_eq!(warnings, []);
            assert_same(&line, &fixture(name));
        }
    }
}

#[test]
fn a_line_survives_being_written() {
    for line in random_lines(Shape { stations: 4, steps: 9, slots: &[1, 2, 3] }, 50) {
        assert_eq!(Line::from_ron(&line.to_ron()).unwrap().0, line);
        assert_eq!(Line::from_file(&line.to_file()).unwrap(), line);
    }
}
