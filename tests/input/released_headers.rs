//! Every style of header that a release has read rightly, with its design. Add to this table, and remove nothing.

use crate::made::*;
use crate::support::*;

/// One course: the spelling of each replicate, with `@` for the time. Each comes back at 0, 4, … 20.
const ONE_CONDITION: &[&str] = &[
    "@",
    "X@",
    "@.0",
    "@.00",
    "@e0",
    "@:00",
    "@h",
    "@ hr",
    "@ hours",
    "X@h",
    "@h00",
    "T@",
    "t=@",
    "Time @",
    "hour_@",
    "TP@",
    "ZT@",
    "zt @",
    "ZT_@",
    "ZT-@",
    "ZT.@",
    "CT@",
    "LiverCT@",
    "liver_3_ZT@",
    "WT_@",
    "WT-@",
    "alpha@",
    "cdc15_@",
    "LD@",
    "ZT@ (TPM)",
    "ZT@_S12_L001",
    "/data/run2/ZT@.bam",
    "day5_ZT@",
    "10d_seedlings_@h",
    "2023-05-12_ZT@",
    "CT_@h",
    "CT_@",
    "@|@",
    "ZT@|ZT@",
    "X@|X@.1",
    "CT@.1|CT@.2",
    "@_1|@_2",
    "1_@|2_@",
    "@_rep1|@_rep2",
    "T@_Rep1|T@_Rep2",
    "@h_R1|@h_R2",
    "ZT@a|ZT@b",
    "ZT@_A|ZT@_B|ZT@_C",
    "ZT@_I|ZT@_II",
    "ZT@-1|ZT@-2",
    "ZT@ (1)|ZT@ (2)",
    "ZT@_m1|ZT@_m2",
    "ZT@_repA|ZT@_repB",
    "ZT@_A.raw|ZT@_B.raw",
    "ZT@_A_S1_L001|ZT@_B_S2_L001",
    "liver_ZT@|liver_2_ZT@",
    "WT1_ZT@|WT2_ZT@",
    "WT1ZT@|WT2ZT@",
    "donor17_@h|donor42_@h",
    "P01_@h|P02_@h",
    "Mouse1_CT@|Mouse2_CT@",
    "Abc1_ZT@|Abc2_ZT@",
    "SPC1ZT@|SPC2ZT@",
    "SPC1ZT@_TPM|SPC2ZT@_TPM",
    "SPC1CT@|SPC2CT@|SPC3CT@",
    "Liv1T@|Liv2T@",
    "HFD1liver_ZT@|HFD2liver_ZT@",
    "ZT@_1liver|ZT@_2liver",
    "Liver_ZT@_1|Liver_ZT@_2",
    "ZT@_liver-1|ZT@_liver-2",
    "WT-ZT@-a|WT-ZT@-b",
];

/// The same, of styles that the next release is the first to read.
const NEW_ONE_CONDITION: &[&str] = &["Ind1_h@|Ind2_h@"];

/// Each condition's name, and the spelling of its headers. `#` numbers two replicates.
const CONDITIONS: &[&[(&str, &str)]] = &[
    &[("WT", "WT_ZT@_#"), ("KO", "KO_ZT@_#")],
    &[("WT", "liver_WT_ZT@_#"), ("KO", "liver_KO_ZT@_#")],
    &[("WT", "WT#_ZT@"), ("KO", "KO#_ZT@")],
    &[("WT", "WTZT@_#"), ("KO", "KOZT@_#")],
    &[("WT", "WT_@_#"), ("KO", "KO_@_#")],
    &[("WT", "ZT@-WT-#"), ("KO", "ZT@-KO-#")],
    &[("F", "ZT@_F_#"), ("M", "ZT@_M_#")],
    &[("A", "A_@h_#"), ("B", "B_@h_#")],
    &[("LD", "LD@_#"), ("DD", "DD@_#")],
    &[("ZT", "ZT@_#"), ("CT", "CT@_#")],
    &[("other", "@h_#"), ("dox", "@h_dox_#")],
    &[("NC", "NC_ZT@_#"), ("HFD", "HFD_ZT@_#")],
    &[("Cry1KO", "Cry1KO_ZT@_#"), ("Cry2KO", "Cry2KO_ZT@_#")],
    &[("Per1", "Per1_ZT@_#"), ("Per2", "Per2_ZT@_#")],
    &[("16L8D", "16L8D_ZT@_#"), ("8L16D", "8L16D_ZT@_#")],
    &[("18C", "18C_ZT@_#"), ("25C", "25C_ZT@_#")],
    &[("1uM", "1uM_ZT@_#"), ("2uM", "2uM_ZT@_#")],
    &[("HC18", "HC18_@h_#"), ("HC25", "HC25_@h_#")],
    &[("Abc1", "Abc1_ZT@_#"), ("Abc2", "Abc2_ZT@_#")],
    &[("WT", "WT_ZT@_#"), ("Abc1KO", "Abc1KO_ZT@_#"), ("Abc2KO", "Abc2KO_ZT@_#")],
    &[("+/+", "+/+_ZT@_#"), ("-/-", "-/-_ZT@_#")],
    &[
        ("WT_chow", "WT_chow_ZT@_#"),
        ("WT_HFD", "WT_HFD_ZT@_#"),
        ("KO_chow", "KO_chow_ZT@_#"),
        ("KO_HFD", "KO_HFD_ZT@_#"),
    ],
];

/// As `CONDITIONS`, of styles that the next release is the first to read.
const NEW_CONDITIONS: &[&[(&str, &str)]] = &[
    &[("SPC", "SPC#ZT@_TPM"), ("SPT", "SPT#ZT@_TPM")],
    &[("CT", "CT#_ZT@"), ("KO", "KO#_ZT@")],
    &[("CT", "CT#_CT@"), ("KO", "KO#_CT@")],
    &[("CT", "CT#_@h"), ("KO", "KO#_@h")],
    &[("CT", "ZT@_CT#"), ("HFD", "ZT@_HFD#")],
    &[("CT", "CT_@_#"), ("KO", "KO_@_#")],
    &[("-Dox", "-Dox_ZT@_#"), ("+Dox", "+Dox_ZT@_#")],
    &[("-Dox", "ZT@-Dox_#"), ("+Dox", "ZT@+Dox_#")],
    &[("Cre-", "Cre-_ZT@_#"), ("Cre+", "Cre+_ZT@_#")],
    &[("-N", "root_-N_@h_#"), ("N", "root_N_@h_#")],
    &[("flfl", "liver_flfl_ZT@_#"), ("flfl_Cre", "liver_flfl_Cre_ZT@_#")],
    &[("WT", "WT_ZT@_#"), ("Abc1", "Abc1_ZT@_#"), ("Abc2", "Abc2_ZT@_#")],
];

#[test]
fn one_condition_is_read_without_a_warning() {
    for style in ONE_CONDITION.iter().chain(NEW_ONE_CONDITION) {
        let samples = courses(&style.split('|').map(|spelling| (spelling, 0)).collect::<Vec<_>>(), 1);
        let folder = Folder::new().with("a.csv", table(&samples));
        let checked = folder.run("check a.csv --period 24");
        assert!(checked.status == Some(0) && !checked.err.contains("warning"), "{style}: {}", checked.err);
        let design = folder.run("check a.csv --period 24 --design");
        assert!(design.is_design_of(&samples), "{style}: {}", design.out);
    }
}

#[test]
fn conditions_keep_their_samples_and_names() {
    for style in CONDITIONS.iter().chain(NEW_CONDITIONS) {
        let samples = courses(&style.iter().map(|(_, spelling)| *spelling).zip(0..).collect::<Vec<_>>(), 2);
        let design =
            Folder::new().with("a.csv", table(&samples)).run("check a.csv --period 24 --diff --design");
        assert!(design.is_design_of(&samples) && !design.err.contains("warning"), "{style:?}: {design:?}");
        assert_eq!(
            design.column("condition"),
            samples.iter().map(|it| style[it.group].0).collect::<Vec<_>>()
        );
    }
}
