//! The ways in which programs lay a table out.

use crate::support::*;

const SAMPLES: &str = "S1,S2,S3,S4,S5,S6";

fn with_columns(position: usize, cells: [&str; 4]) -> String {
    csv_with(|line, row| row.insert(position, cells[line].into()))
}

fn transposed(corner: &str, spelling: &str) -> String {
    let mut rows = cells();
    rows[0].iter_mut().for_each(|time| *time = spelling.replace('@', time));
    rows[0][0] = corner.into();
    let column = |column: usize| rows.iter().map(|row| row[column].clone()).collect();
    join(&(0..rows[0].len()).map(column).collect::<Vec<_>>(), ",")
}

/// A row for each value, spelled with GENE, TIME and VALUE.
fn long(spelling: &str) -> String {
    let row = |gene: &str, time: f64, value: f64| {
        spelling.replace("GENE", gene).replace("TIME", &time.to_string()).replace("VALUE", &value.to_string())
            + "\n"
    };
    (0..6)
        .rev()
        .flat_map(|sample| GENES.map(|(gene, values)| row(gene, TIMES[sample], values[sample])))
        .collect()
}

#[test]
fn r_leaves_the_corner_empty_or_out() {
    read(csv().replace("gene,", ""), "").is_the_table().is_calm();
    read(csv().replace("gene", "\"\""), "").is_the_table().is_calm();
    read(csv_headed("ZT0,ZT4,ZT8,ZT12,ZT16,ZT20").replace("gene,", "").replace(',', " "), "").is_the_table();
    read(csv().replace(",20\n", "\n"), "").refuses(&["line 2", "7 cells"]);
}

#[test]
fn a_column_that_only_numbers_the_rows_is_passed_over() {
    for numbers in [["", "1", "2", "3"], ["", "0", "1", "2"], ["No", "1", "2", "3"], ["", "4", "17", "90"]] {
        read(with_columns(0, numbers), "").is_the_table().is_calm();
    }
    read(&with_columns(0, ["", "1", "2", "3"])[1..], "").is_the_table();
    let entrez = with_columns(0, ["entrez", "13170", "18627", "11461"]);
    read(&entrez, "").has("a", "13170", &TIMES, &GENES[0].1);
    read(&entrez, "--gene-column gene").is_the_table().is_calm();
    read(&entrez, "--gene-column gen").refuses(&["no column \"gen\"", "\"gene\""]);
}

#[test]
fn a_sample_is_never_taken_for_the_genes() {
    read(csv_with(|_, row| row.reverse()), "").is_the_table().says("the first column is a sample");
    read(csv_with(|_, row| drop(row.remove(0))), "").refuses(&["no column of gene names"]);
}

/// The table under headers that give no times, with its genes last or with none.
fn untimed(headers: &str, has_genes: bool) -> String {
    let rows = csv_headed(headers)
        .lines()
        .map(|row| row.split(',').map(String::from).collect())
        .collect::<Vec<Vec<_>>>();
    let turned = |row: &Vec<String>| [&row[1..], &row[..usize::from(has_genes)]].concat();
    join(&rows.iter().map(turned).collect::<Vec<_>>(), ",")
}

#[test]
fn a_sample_with_no_time_in_its_header_is_never_taken_for_the_genes() {
    for headers in ["lib48,lib7,lib31,lib2,lib90,lib15", "Ann,Bob,Cy,Di,Ed,Flo", "X1,X9,X4,X7,X30,X2"] {
        let rows = headers.split(',').zip(TIMES).map(|(name, time)| format!("{name},{time}\n"));
        let sheet = format!("sample,time\n{}", rows.collect::<String>());
        for times in ["--samples sheet.csv", "--times 0:20:4"] {
            let check = |has_genes: bool| {
                let folder =
                    Folder::new().with("a.csv", untimed(headers, has_genes)).with("sheet.csv", &sheet);
                folder.run(&format!("check a.csv --table --period 24 --values log2 {times}"))
            };
            check(true).is_the_table().is_calm().says("the first column is a sample");
            check(false).refuses(&["no column of gene names"]);
        }
    }
}

#[test]
fn a_design_lists_a_first_sample_whose_counts_could_be_identifiers() {
    let table = "lib48,lib7,lib31,lib2,gene\n334,20,31,45,Dbp\n367,90,12,77,Per2\n503,64,18,52,Actb\n";
    assert!(describe(table, "--design").out.contains("\nlib48"));
}

#[test]
fn a_first_sample_that_the_sheet_forgets_is_not_passed_over() {
    let check = |headers: &str| {
        let rows = headers.split(',').zip(TIMES).skip(1).map(|(name, time)| format!("{name},{time}\n"));
        let sheet = format!("sample,time\n{}", rows.collect::<String>());
        let folder = Folder::new().with("a.csv", untimed(headers, true)).with("sheet.csv", sheet);
        folder.run("check a.csv --period 24 --values log2 --samples sheet.csv")
    };
    check("lib48,lib7,lib31,lib2,lib90,lib15").refuses(&["no row for \"lib48\""]);
    check("Ann,Bob,Cy,Di,Ed,Flo").refuses(&["if the names are in \"gene\""]);
}

#[test]
fn identifiers_are_not_the_sample_that_the_table_lacks() {
    let table = csv_headed("Ann,Bob,Cy,Di,Ed,Flo").replace("gene", "...1");
    let table = table.replace("Dbp", "18627").replace("Per2", "13170").replace("Actb", "11461");
    let sheet = "sample,time\nAnn,0\nBob,4\nCy,8\nDi,12\nEd,16\nFlo,20\npool_1,20\n";
    let folder = Folder::new().with("a.csv", table).with("sheet.csv", sheet);
    let outcome = folder.run("check a.csv --table --period 24 --samples sheet.csv");
    outcome.has("a", "18627", &TIMES, &GENES[0].1).warns("lacks 1 sample");
}

#[test]
fn numbers_name_the_genes_unless_they_may_be_something_else() {
    let named = |names: [&str; 4]| csv_with(|index, row| row[0] = names[index].into());
    let (times, dbp) = (&TIMES, &GENES[0].1);
    for header in ["NCBI", ""] {
        read(named([header, "13170", "18627", "11461"]), "").has("a", "13170", times, dbp).is_calm();
    }
    // One time too many does not make a sample of identifiers.
    read(with_columns(0, ["NCBI", "13170", "18627", "11461"]), "--times 0:24:4").refuses(&["7 times"]);
    let masses = named(["mz", "180.06", "146.1", "132.08"]);
    read(&masses, "").has("a", "180.06", times, dbp).is_calm();
    read(&masses, "--gene-column mz").is_calm();
    let unheaded = "Ann,Bob,,Cy,Di\n334,20,13170,31,45\n367,90,18627,12,77\n";
    describe(unheaded, "--times 0:18:6").refuses(&["--gene-column \"Ann\" confirms"]);
    // The rows' numbers in a data frame that was sorted.
    read(with_columns(0, ["", "17", "4", "90"]), "").says("and not by \"gene\"");
    read(with_columns(0, ["id", "17", "4", "90"]), "").has("a", "17", times, dbp).is_calm();
}

#[test]
fn genes_may_stand_last_in_a_table_whose_rows_are_numbered() {
    let numbered = csv_with(|index, row| {
        row.rotate_left(1);
        row.insert(0, if index == 0 { String::new() } else { index.to_string() });
    });
    read(numbered, "").is_the_table().is_calm().says("only numbers the rows");
}

#[test]
fn annotation_stands_beside_the_samples() {
    for position in [1, 4, 7] {
        read(with_columns(position, ["GO 2020", "clock", "", "actin 2"]), "")
            .is_the_table()
            .is_calm()
            .says("GO 2020");
        read(with_columns(position, ["Length", "1200", "800", "950"]), "--times 0:20:4")
            .is_the_table()
            .is_calm();
        read(with_columns(position, ["log2FC", "1.2", "0.8", "0.1"]), "").is_the_table().warns("log2FC");
        read(with_columns(position, ["min", "1", "2", "3"]), "").is_the_table().warns("min");
    }
}

#[test]
fn feature_counts() {
    let table = "# Program:featureCounts v2.0.1; Command:\"featureCounts\" \"-a\" \"genes.gtf\"\n\
                 Geneid\tChr\tStart\tEnd\tStrand\tLength\tbam/ZT0.bam\tbam/ZT6.bam\tbam/ZT12.bam\tbam/ZT18.bam\n\
                 Dbp\t7;7;7\t10;50;90\t20;60;99\t+;+;+\t1500\t15\t63\t255\t31\n\
                 Per2\t1\t100\t900\t-\t800\t127\t15\t31\t63\n\
                 Cry1\t10\t300\t700\t-\t400\t0\t0\t0\t0\n";
    let outcome = describe(table, "--table");
    outcome
        .has("a", "Dbp", &[0.0, 6.0, 12.0, 18.0], &[4.0, 6.0, 8.0, 5.0])
        .says("guessed to be counts")
        .is_calm();
}

#[test]
fn gct() {
    let described = with_columns(1, ["Description", "1", "2", "3"]).replace(',', "\t");
    read(format!("#1.2\n3\t6\n{described}"), "").is_the_table().is_calm();
    read(format!("#1.2\n5\t6\n{described}"), "").warns("declares 5 rows but has 3");
    let annotated =
        csv_with(|line, row| row.insert(1, format!("{line}"))).replacen('\n', "\ndose,na,1,1,2,2,3,3\n", 1);
    read(format!("#1.3\n3\t6\t1\t1\n{}", annotated.replace(',', "\t")), "").is_the_table().is_calm();
}

#[test]
fn geo_series_matrix() {
    let matrix = |titles: &str| {
        let table = csv_headed("GSM11,GSM12,GSM13,GSM14,GSM15,GSM16").replace("gene", "\"ID_REF\"");
        let titles = titles.replace(',', "\",\"");
        let top =
            format!("!Series_title,\"Liver\"\n\n!Sample_title,\"{titles}\"\n!series_matrix_table_begin\n");
        format!("{top}{table}!series_matrix_table_end\n").replace(',', "\t")
    };
    read(matrix("T1,T2,T3,T4,T5,T6"), "").refuses(&["GSM11", "--times"]);
    read(matrix("T1,T2,T3,T4,T5,T6"), "--times 0:20:4").is_the_table().is_calm();
    read(matrix("liver CT0,liver CT4,liver CT8,liver CT12,liver CT16,liver CT20"), "")
        .is_the_table()
        .says("titles");
}

#[test]
fn samples_down_the_rows() {
    for (corner, spelling) in
        [("id", "@"), ("", "@"), ("Time (h)", "@"), ("ZT", "@"), ("sample", "liver_ZT@"), ("", "@h")]
    {
        read(transposed(corner, spelling), "").is_the_table().is_calm();
    }
    read(transposed("sample,time", "S@,@"), "").is_the_table().is_calm();
    read(transposed("time [min]", "@"), "--time-unit h --period 0.4")
        .is_the_table_at(&TIMES.map(|time| time / 60.0));
    read(transposed("sample", "S@"), "--layout samples-in-rows --times 0:20:4").is_the_table();
    read(transposed("time", "@").replace("\n8,", "\nlater,"), "")
        .refuses(&["line 4", "\"later\" is not a time"]);
    assert_eq!(
        read(transposed("time", "@").replace("Dbp", "run"), "").names(),
        ["a/Actb", "a/Per2", "a/run"]
    );
    read(csv().replace("gene", "Time"), "").is_the_table();
}

#[test]
fn conditions_down_the_rows_are_kept_apart() {
    let two = |corner: &str, first: &str, second: &str| {
        transposed(corner, first) + transposed(corner, second).split_once('\n').unwrap().1
    };
    let outcome = read(two("time,genotype", "@,WT", "@,KO"), "--diff");
    read(two("time,genotype", "@,WT", "@,KO"), "")
        .refuses(&["look like conditions", "diff --by \"genotype\""]);
    outcome.has("WT", "Dbp", &TIMES, &GENES[0].1).has("KO", "Per2", &TIMES, &GENES[1].1);
    read(two("sample,time", "WT_@,@", "KO_@,@"), "").refuses(&["2 conditions"]);
    read(two("sample,time", "WT_@,@", "KO_@,@"), "--columns KO").is_the_table();
}

#[test]
fn numbered_genes_are_not_taken_for_times() {
    let rows: String = (1..=8).map(|gene| format!("{gene},1,2,3,4,5,{gene}\n")).collect();
    read(format!("id,{SAMPLES}\n{rows}"), "").refuses(&["no times"]);
}

#[test]
fn long_tables() {
    for (header, spelling) in [
        ("gene,time,value", "GENE,TIME,VALUE"),
        ("TPM,Time (h),Symbol", "VALUE,TIME,GENE"),
        (",gene_id,ZT,rlog", "1,GENE,TIME,VALUE"),
        ("gene,sample,expression", "GENE,liver_ZTTIME,VALUE"),
    ] {
        read(format!("{header}\n{}", long(spelling)), "").is_the_table().is_calm();
    }
    read(format!("Liver, mouse, day one\ngene,time,value\n{}", long("GENE,TIME,VALUE")), "").is_the_table();
    read(format!("gene,time,value\n{}Dbp,,1\n", long("GENE,TIME,VALUE")), "")
        .refuses(&["line 20", "time is missing"]);
}

#[test]
fn a_long_table_may_hold_replicates_and_experiments() {
    let rows = long("liver,GENE,TIME,VALUE") + &long("lung,GENE,TIME,VALUE") + "lung,Dbp,4,8\n";
    let table = format!("experiment,gene,time,value\n{rows}");
    let (times, values) = ([&TIMES[..], &[4.0]].concat(), [&GENES[0].1[..], &[8.0]].concat());
    read(&table, "").has("liver", "Dbp", &TIMES, &GENES[0].1).has("lung", "Dbp", &times, &values);
    read(table.replace("experiment", "organ"), "").refuses(&["\"organ\""]);
    let study = "period = 24\n[[experiment]]\nname = 'liver'\nfile = 'long.csv'\n";
    Folder::new().with("long.csv", &table).with("s.toml", study).run("check s.toml --table").is_the_table();
}

#[test]
fn a_sample_sheet_gives_the_times() {
    let sheet = "time;lane;sample\n20;1;S6\n0;1;S1\n4,0;1;s2\n8;2;S3\n12;2;S4\n16;2;S5\n";
    let check = |table: String, sheet: &str| {
        let folder = Folder::new()
            .with("a.csv", table)
            .with("sheet.csv", utf16(&format!("\u{feff}{sheet}"), u16::to_le_bytes));
        folder.run("check a.csv --samples sheet.csv --period 24 --table")
    };
    check(csv_headed(SAMPLES), sheet).is_the_table().is_calm();
    check(transposed("", "M@"), &format!("sample,time\n{}", TIMES.map(|t| format!("M{t},{t}\n")).concat()))
        .is_the_table();
    check(csv_headed(SAMPLES), &sheet.replace("20;", "NA;")).has("a", "Dbp", &TIMES[..5], &GENES[0].1);
    check(csv_headed(SAMPLES), &format!("{sheet}24;2;S7\n")).is_the_table().warns("\"S7\"");
    check(csv_headed(SAMPLES), &sheet.replace("lane", "genotype")).refuses(&["pooled"]);
    check(csv_headed(SAMPLES), &sheet.replace("S3", "S9")).refuses(&["sheet.csv", "no row for \"S3\""]);
    check(csv_headed(SAMPLES), &format!("{sheet}24;2;S1\n"))
        .refuses(&["sheet.csv, line 8", "two different times"]);
    check(csv_headed(SAMPLES), &sheet.replace("time", "when")).refuses(&["sheet.csv", "\"time\""]);
}

#[test]
fn a_long_tables_columns_are_found_or_named() {
    for (header, spelling, flags) in [
        ("gene,name,value", "GENE,ZTTIME,VALUE", ""),
        ("gene,variable,value", "GENE,TIME,VALUE", ""),
        ("test,x,y", "GENE,TIME,VALUE", ""),
        ("what,when,p,much", "GENE,TIME,0.5,VALUE", "--time-column when --value-column much"),
        ("gene,time,qc,value", "GENE,TIME,pass,VALUE\nDbp,TIME,fail,0", "--where qc=pass"),
    ] {
        read(format!("{header}\n{}", long(spelling)), flags).is_the_table().is_calm();
    }
    read(format!("gene,when,a,b\n{}", long("GENE,TIME,1,VALUE")), "--layout long")
        .refuses(&["--time-column", "--value-column"]);
}

#[test]
fn qpcr_cycles_are_turned_over() {
    let turned = GENES[0].1.map(|value| -value);
    for (header, spelling) in [
        ("Sample Name,Target Name,Time,CT", "mTIME,GENE,TIME,VALUE"),
        ("gene,Ct,ZT", "GENE,VALUE,TIME"),
        ("gene,ZT,Ct,dCt,fold_change", "GENE,TIME,20.5,VALUE,1.5"),
        ("Target,Sample,Cq Mean", "GENE,ZTTIME,VALUE"),
    ] {
        describe(format!("{header}\n{}", long(spelling)), "--table").has("a", "Dbp", &TIMES, &turned);
    }
    describe(csv(), "--table --values ct").has("a", "Dbp", &TIMES, &turned);
    describe("gene,0,4,8,12\nDbp,24.1,26.5,31.2,27.3\n", "").warns("--values ct");
    describe(format!("gene,CT,value\n{}", long("GENE,TIME,VALUE")), "--table").is_the_table();
}

#[test]
fn what_describes_an_animal_is_no_gene() {
    let table = transposed("Animal_ID,Timepoint,Weight (g),score", "2@,@,25@.5,@.5");
    describe(&table, "--table --exclude score").is_the_table().is_calm();
    describe(transposed("tube,time", "90@,@"), "--table").is_the_table().says("\"tube\"");
}

#[test]
fn numbers_that_count_the_tubes_are_no_gene_among_counts() {
    let rows = (0..12)
        .map(|row| format!("{},{},{},{}\n", 101 + 5 * row % 12, 2 * row, 300 + row * row, 900 - 7 * row));
    let outcome = describe(format!("tube,time,Dbp,Per2\n{}", rows.collect::<String>()), "--table");
    assert_eq!(outcome.says("\"tube\"").names(), ["a/Dbp", "a/Per2"]);
    let rows = (0..6)
        .map(|row| format!("{},{},{},{}\n", 101 + 15 * row % 47, 4 * row, 300 + row * row, 900 - 7 * row));
    let table = format!("tube,time,Dbp,Per2\n{}", rows.collect::<String>());
    assert_eq!(describe(&table, "--table").is_calm().names(), ["a/Dbp", "a/Per2"]);
}

#[test]
fn a_long_table_with_unknown_headers_is_not_taken_for_samples_in_rows() {
    let rows = long("GENE,ZTTIME,VALUE,0.1")
        .replace("Dbp", "13170")
        .replace("Per2", "18627")
        .replace("Actb", "11461");
    read(format!("NCBI,sample,amount,error\n{rows}"), "").refuses(&["--value-column"]);
}

/// A row for each sample. In `row`, `*` is its values, `@` its time and `#` its number.
fn samples_in_rows(header: &str, row: &str) -> String {
    let line = |index: usize| {
        let values = GENES.map(|(_, values)| values[index].to_string()).join(",");
        row.replace('*', &values)
            .replace('@', &TIMES[index].to_string())
            .replace('#', &(index + 1).to_string())
            + "\n"
    };
    format!("{}\n{}", header.replace('*', "Dbp,Per2,Actb"), (0..6).map(line).collect::<String>())
}

#[test]
fn samples_in_rows_need_not_be_named_first() {
    let sheet = samples_in_rows("sample,time", "lib9#,@");
    for (header, row) in [
        (",sample,*", "#,NAME,*"),
        (",tube,*", "#,NAME,*"),
        ("*,sample", "*,NAME"),
        (",*,sample", "#,*,NAME"),
    ] {
        for layout in ["", "--layout samples-in-rows"] {
            read(samples_in_rows(header, &row.replace("NAME", "ZT@_1")), layout).is_the_table().is_calm();
            let table = samples_in_rows(header, &row.replace("NAME", "lib9#"));
            let folder = Folder::new().with("a.csv", table).with("sheet.csv", &sheet);
            folder
                .run(&format!("check a.csv --table --period 24 --samples sheet.csv {layout}"))
                .is_the_table()
                .is_calm();
        }
    }
    let folder = Folder::new()
        .with("a.csv", samples_in_rows("tube,sample,*", "70#,lib9#,*"))
        .with("sheet.csv", &sheet);
    folder.run("check a.csv --table --period 24 --samples sheet.csv").is_the_table().is_calm();
    let twice = samples_in_rows("*,sample", "*,ZT@\n*,ZT@");
    read(twice, "--layout samples-in-rows").refuses(&["\"Dbp\" may name the samples"]);
    let by_order = "--layout samples-in-rows --times 0:20:4";
    read(samples_in_rows("*", "*"), by_order).refuses(&["\"Dbp\" may name the samples"]);
    read(samples_in_rows("tube,*", "9#,*"), by_order).is_the_table().is_calm();
}

#[test]
fn a_sheet_shows_that_a_row_of_numbers_is_the_header() {
    let headers = "1043,1007,1091,1012,1068,1030";
    let table = csv_headed(headers).replace("gene", "Molecule");
    read(&table, "").refuses(&["looks like a gene's values"]);
    let rows = headers.split(',').zip(TIMES).map(|(name, time)| format!("{name},{time}\n"));
    let folder = Folder::new()
        .with("a.csv", table)
        .with("sheet.csv", format!("sample,time\n{}", rows.collect::<String>()));
    folder.run("check a.csv --table --period 24 --samples sheet.csv").is_the_table().is_calm();
    // A first gene's counts may be among a sheet's numbers too, but they repeat.
    let folder = folder.with("a.csv", csv_headed(&headers.replace("1030", "1043")).replace("gene", "Xkr4"));
    folder.run("check a.csv --period 24 --samples sheet.csv").refuses(&["looks like a gene's values"]);
}

#[test]
fn a_category_does_not_name_the_rows() {
    let rows: String = (0..12)
        .map(|row| format!("{},P{},site{row},1,2,3,{row}\n", ["S", "T", "Y"][row % 3], row / 2))
        .collect();
    let table = format!("Amino acid,Protein,Site,0,6,12,18\n{rows}");
    assert_eq!(read(&table, "").says("--gene-column").names().len(), 12);
    assert_eq!(read(table.replace("Amino acid", "gene"), "").names().len(), 12);
    assert_eq!(read(&table, "--gene-column Protein").is_calm().names().len(), 6);
}

#[test]
fn a_qpcr_plate_is_read_as_its_software_exports_it() {
    let turned = GENES[0].1.map(|value| -value);
    for (header, spelling) in [
        ("Well,Fluor,Target,Content,Sample,Cq", "GENETIME,SYBR,GENE,Unkn,ZTTIME,VALUE"),
        ("Well,Sample Name,Target Name,CT,Ct Mean,Ct SD", "GENETIME,ZTTIME,GENE,VALUE,20.5,0.1"),
    ] {
        let wells = long(spelling);
        describe(format!("{header}\n{wells}"), "--table").has("a", "Dbp", &TIMES, &turned);
        describe(format!("{header}\n{wells}{wells}"), "--table").has("a", "Dbp", &TIMES, &turned);
    }
}

#[test]
fn cycles_are_turned_over_only_where_a_header_says_so() {
    let turned = GENES[0].1.map(|value| -value);
    describe(format!("gene,time,Ct,-dCt\n{}", long("GENE,TIME,20.5,VALUE")), "--table").is_the_table();
    let headed =
        |spelling: &str| csv_headed(&TIMES.map(|time| spelling.replace('@', &time.to_string())).join(","));
    describe(headed("Cq @h"), "--table").has("a", "Dbp", &TIMES, &turned);
    describe(headed("ZT@ -dCt"), "--table").is_the_table().is_calm();
    let columns = transposed("time", "@").replace("Dbp", "Dbp_dCt").replace("Per2", "Per2_dCt");
    describe(columns.replace("Actb", "Actb_dCt"), "--table").has("a", "Dbp_dCt", &TIMES, &turned);
    let titled = format!("Delta Ct values\n{}", csv());
    describe(&titled, "").warns("--values ct");
    describe(&titled, "--values ct").is_calm();
}

#[test]
fn a_group_may_hold_the_times() {
    for header in ["Protein,GROUP,value", "PG.ProteinGroups,R.FileName,PG.Quantity"] {
        read(format!("{header}\n{}", long("GENE,ZTTIME,VALUE")), "").is_the_table().is_calm();
    }
    let both = long("GENE,WT_ZTTIME,VALUE") + &long("GENE,KO_ZTTIME,VALUE");
    read(format!("gene,group,value\n{both}"), "").refuses(&["2 conditions"]);
}

#[test]
fn rows_may_describe_the_samples() {
    for times in
        ["time,0,4,8,12,16,20", "batch,1,2,1,2,1,2\nZT,0,4,8,12,16,20", "Timepoint,0h,4h,8h,12h,16h,20h"]
    {
        read(csv_headed(&format!("S1,S2,S3,S4,S5,S6\n{times}")), "")
            .is_the_table()
            .is_calm()
            .says("from the row");
    }
    describe(csv() + "batch,1,2,1,2,1,2\n", "").says("describes the samples: 1").says("3 genes");
}

#[test]
fn slips_and_strays_are_named() {
    read(format!("gene,time,value\n{}", long("GENE,TIME,VALUE").replacen("Dbp", "Dpb", 1)), "")
        .warns("\"Dpb\"");
    read(transposed("sample,time", "m@,@") + "Total,60,1,2,3\n", "").is_the_table().warns("\"Total\"");
    let rows = TIMES.map(|time| format!("{time},37.{time},8.{time},9.{time},7.{time}\n")).concat();
    describe(format!("time,Temp,a,b,c\n{rows}"), "").says("3 genes");
    describe(format!("time,Temp,a,b,c\n{rows}"), "--exclude Temp").is_calm().says("log2");
}
