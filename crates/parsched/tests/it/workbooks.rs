//! From an engineer's workbook to its answer.

use serde_json::{Value, json};

use crate::{Desk, FIXTURES, assert_near};

fn sentences(list: &Value) -> String {
    list.as_array()
        .unwrap()
        .iter()
        .map(|sentence| format!("{}\n", sentence.as_str().unwrap()))
        .collect()
}

#[test]
fn sheets_as_engineers_keep_them_give_their_known_results() {
    for (file, throughput) in [
        // Two stations of one slot, each with a mean of 2, whichever product they make.
        ("part-column", 1.0 / 3.0),
        ("same-step-number", 1.0),
        // Two slots each, with means of 30 and 15: a birth and death chain on 0 to 4 jobs.
        ("hourly-rate", 1.0 / 31.0),
    ] {
        let result = Desk::new().json(&format!("optimize @sheets/{file}.csv"));
        assert_near(&result["line"]["throughput"], throughput, 1e-6);
    }
    let line = &Desk::new().json("check @sheets/erp-header.csv")["line"];
    assert_eq!((&line["products"], &line["stations"]), (&json!(["bolt"]), &json!(["Saw", "Mill"])));
    assert_eq!(line["station_details"]["Mill"]["slots"], "unlimited");
}

#[test]
fn every_column_of_a_workbook_is_used_and_its_table_as_text_is_the_same_line() {
    for (name, unit) in [("cnc", "s"), ("pcb", "s"), ("paint", "min"), ("shop", "min")] {
        let desk = Desk::new();
        let result = desk.json(&format!("check @sheets/{name}.xlsx"));
        assert_eq!((&result["line"]["time_unit"], &result["left_out"]), (&json!(unit), &json!([])));
        assert!(
            result["line"]["columns"]
                .as_array()
                .unwrap()
                .iter()
                .all(|column| column["read_as"].is_string())
        );

        let sheets = parsched_workbook::read(
            &std::fs::read(format!("{FIXTURES}sheets/{name}.xlsx")).unwrap(),
        )
        .unwrap();
        desk.write(
            "line.csv",
            sheets.iter().map(parsched_workbook::to_csv).collect::<Vec<_>>().join("\n"),
        );
        desk.text(&format!("convert @sheets/{name}.xlsx -o workbook.ron"));
        desk.text("convert line.csv -o table.ron");
        assert_eq!(desk.read("workbook.ron"), desk.read("table.ron"), "{name}");
    }
}

#[test]
fn check_shows_how_each_column_was_read() {
    let text = Desk::new().text("check @sheets/gears.xlsx");
    insta::assert_snapshot!("check-gears", text);
    for format in ["xls", "ods"] {
        assert_eq!(Desk::new().text(&format!("check @sheets/gears.{format}")), text);
    }
}

/// The robot moves a part to the mill, waits for it, and moves it on: 15 + 70 + 12 seconds.
#[test]
fn results_carry_their_unit() {
    let desk = Desk::new();
    let command = "evaluate @sheets/cnc.xlsx --policy fbfs --events 1e5";
    let result = desk.json(command);
    assert_near(&result["reward"]["value"], 1.0 / 97.0, 2e-5);
    assert_near(&result["line"]["throughput_per_hour"], 3600.0 / 97.0, 0.05);
    assert_eq!(result["line"]["time_unit"], "s");
    let text = desk.text(command);
    assert!(text.starts_with("Throughput  37.1") && text.contains(" an hour (simulated"), "{text}");
    assert!(text.contains("Cycle time (s)") && text.contains("bound: 48.000 an hour"), "{text}");

    desk.write("days.csv", "station,slots,Time (days)\nA,1,4\n");
    assert!(desk.text("evaluate days.csv").starts_with("Throughput  0.250000 a day"));
}

#[test]
fn what_is_left_out_or_assumed_stands_beside_the_headline_in_every_output() {
    let desk = Desk::new();
    desk.write("line.csv", "Machine,Time (min),<b>Max wait (h)\nLathe,2,4\nLahte,3,4\n");
    let command = "-q optimize line.csv --report report.html --wip 3";
    let (text, result, report) = (desk.text(command), desk.json(command), desk.read("report.html"));
    let head = text.split_once("\nPolicy").unwrap().0;
    let answer =
        &report.split_once("</section>").unwrap().0.replace("<code>", "`").replace("</code>", "`");
    for (key, said) in [
        ("left_out", "Max wait (h)` is not used"),
        ("assumptions", "exponential"),
        ("assumptions", "taken as unlimited"),
        ("assumptions", "`Lahte` and `Lathe`"),
    ] {
        for output in [head, answer, &sentences(&result[key]), &sentences(&result["warnings"])] {
            assert_eq!(output.matches(said).count(), 1, "{said} in {output}");
        }
    }
    assert!(!report.contains("<b>Max"));
    assert!(desk.text("evaluate line.csv --wip 3").contains("\nLeft out "));
    desk.text("convert line.csv -o line.ron");
    assert!(desk.read("line.ron").starts_with("// Left out: Column `<b>Max wait (h)`"));
}

#[test]
fn a_demand_is_met_or_the_share_that_is_met_is_found() {
    let desk = Desk::new();
    desk.write("light.csv", "Machine,Time (min),Demand/week,Hours/week\nSaw,12,100,40\n");
    let result = desk.json("optimize light.csv");
    assert_eq!(
        result["demand"],
        json!({"period": "week", "wanted": 100.0, "met": true, "share": 1.0})
    );
    assert_near(&result["line"]["jobs"], 1.0, 1e-5);

    // Two machines without a buffer make 2/3 of their rate, which is 74% of this demand.
    desk.write("blocked.csv", "Machine,Buffer,Time (h),Demand/h\nA,0,1,0.9\nB,0,1,\n");
    let command = "optimize blocked.csv --method simulate --events 4e6";
    let result = desk.json(command);
    let share = result["demand"]["share"].as_f64().unwrap();
    assert!(
        result["demand"]["met"] == false && (0.6..=0.7).contains(&share),
        "{}",
        result["demand"]
    );
    assert_near(&result["line"]["throughput"], 0.9 * share, 0.01);
    assert!(desk.text(command).starts_with("Demand    0.9 an hour is NOT met"));
}

#[test]
fn the_template_is_a_line_with_a_note_on_each_column_and_replaces_no_file() {
    let desk = Desk::new();
    for format in ["xlsx", "csv"] {
        desk.text(&format!("template line.{format}"));
        let result = desk.json(&format!("check line.{format}"));
        assert_eq!(result["warnings"], json!([]), "{format}");
        for column in result["line"]["columns"].as_array().unwrap() {
            desk.text("template notes.csv");
            assert!(column["read_as"].is_string(), "{column}");
            assert!(
                desk.read("notes.csv")
                    .contains(&format!("# {}: ", column["title"].as_str().unwrap()))
            );
            desk.write("notes.csv", "");
        }
        desk.text(&format!("convert line.{format} -o {format}.ron"));
        desk.refuses(&format!("template line.{format}"), 1, &["the file exists"]);
    }
    assert_eq!(desk.read("xlsx.ron"), desk.read("csv.ron"));
    desk.refuses("template line.pdf", 2, &[".xlsx or .csv"]);
}

#[test]
fn flags_settle_what_titles_do_not_and_a_file_is_known_by_its_content() {
    let desk = Desk::new();
    desk.write("export.xls", "Kone\tKesto\nSaw\t30\n").write("page.xls", "<html><table>");
    desk.refuses("check export.xls", 1, &["no header found", "`Kone`, `Kesto`"]);
    let result =
        desk.json("evaluate export.xls --column Kone=station --column Kesto=time(s) --wip 1");
    assert_near(&result["line"]["throughput_per_hour"], 120.0, 1e-6);
    desk.refuses("check export.xls --column Kone=statoin", 2, &["did you mean `station`?"]);
    desk.refuses("check page.xls", 1, &["no workbook, despite its name"]);
    desk.refuses("check @v1/line.ron --sheet A", 2, &["for a workbook or a table"]);
    desk.refuses("check @sheets/shop.xlsx --sheet Routes", 1, &["no sheet `Routes`", "`Routings`"]);
    assert_eq!(desk.json("check @sheets/gears.ods --sheet old")["line"]["steps"], 1);
}
