//! A program that uses every public name of release 0.2.0. It must compile and pass unchanged in every later one.

use std::error::Error as _;
use std::f64::consts::TAU;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::atomic::{AtomicU64, Ordering};

use cophase::{
    ClockRule, Column, DiffResults, DiffSettings, Error, Figure, GeneSets, InputTable, Model, Observer,
    Power, Progress, Results, Settings, Silent, Stage, Study, Table, TimeUnit,
};

const GENES: usize = 60;
const CYCLING: usize = 20;

fn names() -> Vec<String> {
    (0..GENES).map(|gene| format!("g{gene:02}")).collect()
}

/// One day, three animals a time. The first genes peak at ZT8 with this amplitude.
fn table(amplitude: f64, mut seed: u64) -> InputTable {
    let times: Vec<usize> = (0..18).map(|sample| sample / 3 * 4).collect();
    let mut value = |cell: usize| {
        seed = seed.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        let rhythm = amplitude * (TAU * (times[cell % 18] as f64 - 8.0) / 24.0).cos();
        8.0 + 0.4 * (seed as f64 / u64::MAX as f64) + if cell / 18 < CYCLING { rhythm } else { 0.0 }
    };
    let values: Vec<f64> = (0..GENES * 18).map(&mut value).collect();
    let headers = times.iter().enumerate().map(|(sample, time)| format!("ZT{time}_{}", sample % 3 + 1));
    InputTable::new(names(), headers.collect(), values).unwrap()
}

fn study(tables: Vec<(String, InputTable)>) -> Study {
    Study::from_tables(&serde_json::json!({ "period": 24, "values": "log2" }), tables).unwrap()
}

fn sets() -> GeneSets {
    GeneSets::new([("cycling".to_owned(), names()[..CYCLING].to_vec())]).unwrap()
}

fn is_drawn(figure: Figure) -> bool {
    figure.svg().contains("<svg") && figure.png().unwrap().starts_with(b"\x89PNG")
}

struct Scored(AtomicU64);

impl Observer for Scored {
    fn progress(&self, Progress { stage, done, total, .. }: Progress) {
        assert!(done <= total && [Stage::Start, Stage::Sample, Stage::Score].contains(&stage), "{stage}");
        self.0.fetch_add(u64::from(stage == Stage::Score), Ordering::Relaxed);
    }
}

#[test]
fn a_run_is_read_saved_and_loaded() -> cophase::Result<()> {
    let mut settings = Settings::default();
    (settings.model, settings.seed, settings.chains, settings.warmup) = (Model::Robust, 2, 2, None);
    (settings.draws, settings.fdr, settings.min_amplitude, settings.fpr) = (None, 0.01, 0.0, 0.002);
    let observer = Scored(AtomicU64::new(0));
    let mut results = cophase::run(&study(vec![("liver".into(), table(1.0, 1))]), &settings, &observer)?;
    assert!(observer.0.into_inner() > 0);

    let genes: Table = results.genes();
    let [
        Some(Column::Text(names)),
        Some(Column::Integer(ranks)),
        Some(Column::Number(peaks)),
        Some(Column::Flag(calls)),
    ] = ["gene", "rank", "peak_time", "periodic"].map(|name| genes.column(name))
    else {
        panic!("{:?}", genes.columns().map(|(name, _)| name).collect::<Vec<_>>())
    };
    assert!((0..CYCLING).all(|row| calls[row] && &*names[row] < "g20" && (peaks[row] - 8.0).abs() < 1.0));
    assert_eq!(ranks[0], 1);
    let tables =
        [results.experiments(), results.series(), results.samples(), results.skipped(), results.draws()];
    assert_eq!(tables.map(|table| table.rows())[..4], [1, GENES, 18, 0]);
    assert_eq!((results.settings(), results.time_unit().map(TimeUnit::symbol)), (&settings, Some("h")));
    assert!(results.summary_json()?.contains(cophase::VERSION) && !results.notes().is_empty());
    assert!(is_drawn(results.plot("G01")?));
    let power: Power = results.power(&["0:20:4x2"])?;
    assert!(power.table().rows() > 0 && is_drawn(power.plot()), "{:?}", power.warnings());
    results.enrich(&sets())?;

    let folder = tempfile::tempdir().unwrap();
    assert!(
        results.save(folder.path())?.is_empty() && results.save_without_report(folder.path())?.is_empty()
    );
    let loaded: Results = cophase::load(folder.path())?;
    assert_eq!(
        (loaded.warnings(), loaded.gene_sets().map(|sets| sets.rows())),
        (results.warnings(), Some(1))
    );
    Ok(())
}

#[test]
fn a_comparison_is_read_saved_and_loaded() -> cophase::Result<()> {
    let mut choices = DiffSettings::default();
    (choices.by, choices.reference, choices.clock) = (None, Some("WT".into()), Some(ClockRule::Shared));
    let study = study(vec![("KO".into(), table(0.0, 2)), ("WT".into(), table(1.0, 1))]);
    let mut results = cophase::diff(&study, &Settings::default(), &choices, &Silent)?;

    let differences = results.differences();
    let Some(Column::Text(classes)) = differences.column("class") else { panic!("no classes") };
    assert_eq!(classes[..CYCLING], ["loss"; CYCLING]);
    let tables =
        [results.rhythms(), results.conditions(), results.genes(), results.experiments(), results.series()];
    assert_eq!(tables.map(|table| table.rows()), [2 * GENES, 2, GENES, 2, 2 * GENES]);
    assert_eq!([results.samples().rows(), results.skipped().rows()], [36, 0]);
    assert_eq!((results.settings(), results.time_unit()), (&Settings::default(), Some(TimeUnit::Hours)));
    assert!(results.summary_json()?.contains("KO") && is_drawn(results.plot("g01")?));
    assert!(results.power(&["0:20:4x2"])?.table().rows() > 0);
    results.enrich(&sets())?;

    let folder = tempfile::tempdir().unwrap();
    assert!(
        results.save(folder.path())?.is_empty() && results.save_without_report(folder.path())?.is_empty()
    );
    let loaded: DiffResults = cophase::load_diff(folder.path())?;
    assert_eq!((loaded.notes(), loaded.warnings()), (results.notes(), results.warnings()));
    assert!(loaded.gene_sets().is_some());
    Ok(())
}

#[test]
fn errors_have_their_parts() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("study.toml");
    std::fs::write(&path, "period = 24\nperoid = 3\n").unwrap();
    let error = Study::load(&path).unwrap_err();
    assert!(error.help().is_some_and(|help| help.contains("period")) && error.source().is_none());
    match error {
        Error::Input { message, help: Some(_), file: Some(_), line: Some(2), column: None, .. } => {
            assert!(message.contains("peroid"))
        }
        Error::Io { path, source, .. } => panic!("{}: {source}", path.display()),
        Error::Internal(message) => panic!("{message}"),
        other => panic!("{other:?}"),
    }
    assert!(GeneSets::read(folder.path().join("absent.gmt")).is_err());

    struct Impatient;
    impl Observer for Impatient {
        fn cancelled(&self) -> bool {
            true
        }
    }
    let stopped = cophase::run(&study(vec![("a".into(), table(1.0, 1))]), &Settings::default(), &Impatient);
    assert!(matches!(stopped, Err(Error::Interrupted)));
    assert_eq!(cophase::run_command(["cophase", "no-such-command"].map(Into::into)), 2);
}

/// It compiles only while they do.
#[expect(dead_code)]
fn the_types_keep_their_traits() {
    fn plain<T: Clone + std::fmt::Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static>() {}
    fn stored<T: PartialEq + serde::Serialize + serde::de::DeserializeOwned>() {}
    fn flag<T: clap::ValueEnum>() {}
    plain::<(
        Study,
        InputTable,
        Results,
        DiffResults,
        Power,
        GeneSets,
        Figure,
        Table,
        Column,
        Progress,
        Silent,
    )>();
    stored::<(Settings, DiffSettings, Model, ClockRule, TimeUnit)>();
    flag::<ClockRule>();
    let _: (GeneSets, Power, Table, Model) = Default::default();
    let _ = (ClockRule::Own, Model::Paper, TimeUnit::Minutes, TimeUnit::Days);
}

#[test]
fn times_are_told_and_genes_drawn() -> cophase::Result<()> {
    use cophase::{Clock, PlotSettings, TimeSettings, Times};
    let of = |seed| study(vec![("liver".into(), table(1.0, seed))]);
    let results = cophase::run(&of(1), &Settings::default(), &Silent)?;
    let mut drawing = PlotSettings::default();
    drawing.dark = Some("12:24".into());
    assert!(results.plot_genes(&names()[..2], &drawing)?.pdf()?.starts_with(b"%PDF"));

    let mut settings = TimeSettings::default();
    (settings.like, settings.by, settings.seed) = (Clock::Of(&results), None, 2);
    let times: Times = cophase::time(&of(2), &settings, &Silent)?;
    let table = times.times();
    let Some(Column::Number(offsets)) = table.column("offset") else { panic!("the headers state times") };
    // The genes all peak at ZT8, so only that time and the opposite one can be told.
    assert!([&offsets[6..9], &offsets[15..]].concat().iter().all(|offset| offset.abs() < 2.0), "{offsets:?}");
    assert!(times.warnings()[0].contains("all peak together"));
    assert_eq!((times.period(), times.conditions().rows()), ((24.0, Some(TimeUnit::Hours)), 1));
    assert!(times.clock_genes().rows() >= 5 && !times.notes().is_empty());
    assert!(is_drawn(times.plot()));
    let folder = tempfile::tempdir().unwrap();
    assert!(times.save(folder.path())?.is_empty() && times.save_without_report(folder.path())?.is_empty());
    Ok(())
}
