//! The exports of qPCR machines.

use rust_xlsxwriter::Workbook;

use crate::support::*;

const CYCLES: [f64; 6] = [22.0, 21.0, 22.5, 24.0, 25.0, 23.5];

/// Two wells for each time, a cycle apart. In `cells`, `@` is the time and `$` the cycle.
fn plate(header: &str, cells: &str) -> String {
    let well = |at: usize| {
        let cycle = CYCLES[at / 2] + [-0.5, 0.5][at % 2];
        format!(
            "{},{}\n",
            at + 1,
            cells.replace('@', &TIMES[at / 2].to_string()).replace('$', &format!("{cycle:.2}"))
        )
    };
    format!("Well,{header}\n{}", (0..12).map(well).collect::<String>())
}

#[track_caller]
fn has_cycles(outcome: Outcome, cycles: [f64; 6]) -> Outcome {
    outcome.has("a", "Dbp", &TIMES, &cycles.map(|cycle| -cycle)).is_calm();
    outcome
}

#[test]
fn an_empty_column_is_never_chosen() {
    let text = plate("Sample Name,Target Name,CT,Delta Ct,Delta Ct Mean,RQ", "ZT@,Dbp,$,,@.5,1.@")
        + "13,ZT0,Actb,20.5,,,\n";
    describe(&text, "").says("values come from the column \"CT\"");
    has_cycles(describe(plate("Sample Name,Target Name,CT,Delta Ct", "ZT@,Dbp,$,"), "--table"), CYCLES);
}

#[test]
fn the_results_are_found_among_sections_and_sheets() {
    let results = plate("Sample Name,Target Name,CT", "ZT@,Dbp,$");
    let curves = format!("Well,Cycle,Target Name,Rn\n{}", "1,1,Dbp,0.5\n".repeat(400));
    let text = format!(
        "* Block Type = 96\n\n[Sample Setup]\nWell,Sample Name,Task,Color\n1,ZT0,UNKNOWN,red\n\n[Amplification Data]\n{curves}\n[Results]\n{results}\n[Melt Curve Raw Data]\n{curves}"
    );
    has_cycles(describe(&text, "--table"), CYCLES).says("section [Results]");
    describe(text.replace("[Results]", ""), "").refuses(&["no section [Results]"]);
    let mut workbook = Workbook::new();
    for (name, text) in
        [("Amplification Data", curves), ("Results", format!("Block Type,96\nChemistry,SYBR\n{results}"))]
    {
        let sheet = workbook.add_worksheet().set_name(name).unwrap();
        (0..).zip(text.lines()).for_each(|(row, line)| _ = sheet.write_row(row, 0, line.split(',')).unwrap());
    }
    has_cycles(describe(workbook.save_to_buffer().unwrap(), "--table"), CYCLES);
}

#[test]
fn omitted_wells_are_gaps() {
    let text = plate("Omit,Sample Name,Target Name,CT", "FALSE,ZT@,Dbp,$").replace("\n3,FALSE", "\n3,TRUE");
    let mut cycles = CYCLES;
    cycles[1] += 0.5;
    describe(text, "--table")
        .has("a", "Dbp", &TIMES, &cycles.map(|cycle| -cycle))
        .says("1 omitted well taken as gaps: \"3\"");
}

#[test]
fn controls_are_no_samples() {
    let text = plate("Target,Content,Sample,Cq", "Dbp,Unkn,S@,$")
        + "E1,Dbp,NTC,,NaN\nE2,Dbp,NTC-01,water,38.5\nE3,Dbp,Unkn,,NaN\n";
    let sheet = format!("sample,time\n{}", TIMES.map(|time| format!("S{time},{time}\n")).concat());
    let folder = Folder::new().with("a.csv", text).with("sheet.csv", sheet);
    has_cycles(folder.run("check a.csv --samples sheet.csv --period 24 --table"), CYCLES)
        .says("left out 3 wells");
}
