//! `diff`: rhythms compared between conditions.

use clap::Args;
use cophase_analysis::diff::{Class, ClockRule, Comparison, Condition, DiffSettings, Pairs, Setup};
use cophase_core::Result;
use cophase_core::data::Dataset;
use cophase_core::data::Symbols;
use cophase_core::text::listed;
use cophase_models::BothModels;
use cophase_read::Aim;
use cophase_read::prepare::prepare_for;
use cophase_read::study::Study;
use cophase_report::TimeWriter;
use cophase_report::diff::effect_titles;
use cophase_report::wording::{count, counted, decimals, significant, trimmed, unit};
use cophase_results::names;

use crate::api::{DiffResults, Saved, claim_for_comparison};
use crate::cli::closing::{aligned, design, plate, report_place};
use crate::cli::console::Console;
use crate::cli::discard;
use crate::cli::input_args::InputArgs;
use crate::cli::monitor::Monitor;
use crate::cli::output_args::OutputArgs;
use crate::cli::settings_args::SettingsArgs;

#[derive(Debug, Args)]
#[command(after_help = "Examples:
  cophase diff wild_type.tsv knockout.tsv --period 24 -o results
  cophase diff counts.tsv --samples sheet.csv --by genotype --reference WT --period 24 -o results
  cophase diff counts.tsv --samples sheet.csv --by genotype,diet --pairs all --period 24 -o results
  cophase diff blood.tsv --samples sheet.csv --by group --subject person --period 24 -o results
  cophase diff brain.tsv --samples sheet.csv --along age --period 24 -o results
  cophase diff study.toml --by strain --clock own -o results")]
pub struct DiffArgs {
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    conditions: ConditionArgs,
    #[command(flatten)]
    output: OutputArgs,
    #[command(flatten)]
    settings: SettingsArgs,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Conditions")]
pub struct ConditionArgs {
    /// The tag or sample-sheet column that holds the condition; or several, as in genotype,diet [default: each file, or each condition in the headers]
    #[arg(long, value_name = "NAME")]
    by: Option<String>,
    /// A column of numbers, such as age or dose. A line is fitted along it, and its two ends are compared
    #[arg(long, value_name = "COLUMN")]
    along: Option<String>,
    /// The condition that the others are compared with [default: the first]
    #[arg(long, value_name = "NAME")]
    reference: Option<String>,
    /// How the conditions' times are matched [default: shared if one fixed period holds for all, else own]
    #[arg(long, value_enum)]
    clock: Option<ClockRule>,
    /// Which conditions are compared in differences.tsv [default: reference]
    #[arg(long, value_enum)]
    pairs: Option<Pairs>,
}

impl ConditionArgs {
    pub fn settings(&self) -> DiffSettings {
        let mut settings = DiffSettings::default();
        (settings.by, settings.reference, settings.clock) =
            (self.by.clone(), self.reference.clone(), self.clock);
        (settings.along, settings.pairs) = (self.along.clone(), self.pairs);
        settings
    }
}

pub fn run(args: &DiffArgs, console: &Console) -> Result<()> {
    let settings = args.settings.settings()?;
    let study = args.input.study()?;
    let folder = claim_for_comparison(&args.output.folder, !args.output.no_report)?;
    let (dataset, setup) = read(&study, &args.conditions.settings(), console)?;
    let comparison = Comparison::run(dataset, setup, &settings, &BothModels, &Monitor::new(console))?;

    args.output.announce(console);
    let results = DiffResults::new(comparison);
    let set_aside = results.write(folder, !args.output.no_report, &Monitor::new(console))?;
    sum_up(&args.output, &results.comparison, &set_aside, console).inspect(|()| discard(results))
}

/// Reads a study's conditions, and says what was guessed while there is still time to stop.
pub fn read(study: &Study, settings: &DiffSettings, console: &Console) -> Result<(Dataset, Setup)> {
    let dataset =
        prepare_for(study, Aim::comparing(settings.by.as_deref(), settings.along.as_deref())?)?.dataset;
    let setup = Setup::new(&dataset, settings)?;
    crate::cli::run::announce(&dataset, console);
    console.say(&format!(
        "comparing {}: {}",
        counted(setup.conditions.len(), "condition"),
        listed(&setup.conditions)
    ));
    setup.notes.iter().for_each(|note| console.note(note));
    Ok((dataset, setup))
}

/// Says what a comparison found, and where it was written.
pub fn sum_up(
    output: &OutputArgs,
    comparison: &Comparison,
    set_aside: &[String],
    console: &Console,
) -> Result<()> {
    let mut findings = match comparison.study.compares_wells() {
        true => vec![plate(cophase_report::wells::summary_of_comparison(comparison))],
        false => vec![differing(comparison), classes(comparison), clocks(comparison)],
    };
    if !comparison.study.compares_wells() && !comparison.study.is_signed() {
        findings.insert(2, sizes(comparison));
    }
    let findings = [design(&comparison.study)].into_iter().chain(findings);
    console.tell(
        &findings.chain(further_pairs(comparison)).chain(interactions(comparison)).collect::<Vec<_>>(),
    )?;
    console.warn_all(cophase_results::diff::warnings(comparison).iter().chain(set_aside));
    let table = output.folder.join(names::DIFFERENCES);
    let mut places = format!("Genes:  {} (also in {})", table.display(), names::WORKBOOK);
    if !comparison.interactions.is_empty() {
        places += &format!("\n        {}", output.folder.join(names::INTERACTIONS).display());
    }
    if !output.no_report {
        places += &format!("\n{}", report_place(&output.folder));
    }
    console.tell(&[places])
}

fn differing(comparison: &Comparison) -> String {
    let (settings, verdicts) = (comparison.settings(), &comparison.verdicts);
    let mut rule = format!("false discovery rate {}", settings.fdr);
    if settings.min_amplitude > 0.0 {
        rule += &format!("; by more than {}", settings.min_amplitude);
    }
    let mut genes: Vec<usize> = (0..verdicts.len()).filter(|&gene| verdicts[gene].differs).collect();
    genes.sort_by(|&a, &b| verdicts[a].q_value.total_cmp(&verdicts[b].q_value));
    let text =
        format!("Rhythm differs: {} of {} ({rule})", count(genes.len()), counted(verdicts.len(), "gene"));
    let symbols = Symbols::new(&comparison.study);
    let best: Vec<_> =
        genes.iter().take(5).map(|&gene| symbols.label(&comparison.study.genes[gene])).collect();
    if best.is_empty() { text } else { format!("{text}\n  clearest: {}", best.join(", ")) }
}

fn classes(comparison: &Comparison) -> String {
    const SHOWN: [Class; 6] =
        [Class::Loss, Class::Gain, Class::Change, Class::Same, Class::None, Class::Unclear];
    let row = |name: &str, periodic: String, classes: [String; 6]| {
        let [a, b, c, d, e, f] = classes;
        [name.to_owned(), periodic, a, b, c, d, e, f]
    };
    let reference = comparison.reference();
    let head = [
        row("", "periodic".into(), SHOWN.map(|class| class.name().into())),
        row(&reference.name, count(reference.periodic_genes()), Default::default()),
    ];
    let others = comparison.others().iter();
    let others =
        others.map(|it| row(&it.name, count(it.periodic_genes()), SHOWN.map(|class| count(it.count(class)))));
    format!("Genes, against {}:\n{}", reference.name, aligned(head.into_iter().chain(others)))
}

fn sizes(comparison: &Comparison) -> String {
    let rows = comparison.others().iter().flat_map(|condition| {
        let row = |(kind, counts): (&str, [usize; 3])| {
            let [small, middling, large] = counts.map(count);
            [format!("{}: {kind}", condition.name), count(counts.iter().sum()), small, middling, large]
        };
        ["rhythm", "level"].into_iter().zip(comparison.counts_by_size(condition)).map(row)
    });
    let head = ["", "differ", "under 1.5-fold", "to 2-fold", "more"].map(String::from);
    format!("By the size of the change:\n{}", aligned([head].into_iter().chain(rows)))
}

fn further_pairs(comparison: &Comparison) -> Option<String> {
    let rows =
        comparison.compared().skip(comparison.others().len()).map(|([reference, condition], genes)| {
            let differing = genes.iter().flatten().filter(|it| Class::DIFFERENT.contains(&it.class)).count();
            [format!("{} against {}", condition.name, reference.name), count(differing)]
        });
    (!comparison.pairs.is_empty())
        .then(|| format!("Genes that differ in the other pairs:\n{}", aligned(rows)))
}

fn interactions(comparison: &Comparison) -> Option<String> {
    let (fdr, ranked, symbols) =
        (comparison.settings().fdr, comparison.ranked_interactions(), Symbols::new(&comparison.study));
    let called = |effect: usize| ranked.iter().filter(move |it| it.1.effects[effect].q_value < fdr);
    let row = |(effect, title): (usize, String)| {
        let levels = ranked.iter().filter(|it| it.1.effects[effect].level_q_value < fdr);
        [title, count(called(effect).count()), count(levels.count())]
    };
    let head = ["", "rhythm", "level"].map(String::from);
    let rows =
        aligned([head].into_iter().chain(effect_titles(&comparison.setup).into_iter().enumerate().map(row)));
    let best: Vec<_> = called(0).take(5).map(|it| symbols.label(&comparison.study.genes[it.0])).collect();
    let best = if best.is_empty() {
        String::new()
    } else {
        format!("\n  clearest interactions: {}", best.join(", "))
    };
    (!ranked.is_empty()).then(|| format!("Genes, by the factors:\n{rows}{best}"))
}

fn clocks(comparison: &Comparison) -> String {
    let (unit, times) =
        (unit(&comparison.study), TimeWriter::new(&comparison.study, comparison.reference().period()));
    let row = |condition: &Condition| {
        let (shift, ratio) = (condition.clock.shift, condition.clock.amplitude_ratio);
        let show = |value: f32| decimals(value.into(), 2);
        let shift = match shift.mean.is_nan() {
            true => "shift unknown".to_owned(),
            false => format!("{} ({})", times.shift(shift.mean.into()), times.shift_range(shift)),
        };
        let ratio = match ratio.mean.is_nan() {
            true => "amplitude unknown".to_owned(),
            false => {
                format!("amplitude × {} ({} to {})", show(ratio.mean), show(ratio.low), show(ratio.high))
            }
        };
        let period = |it: &Condition| trimmed(&significant(it.period(), 4)).to_owned();
        let periods = match (period(condition), period(comparison.reference())) {
            (own, reference) if own == reference => String::new(),
            (own, reference) => format!("period {own}{unit} against {reference}"),
        };
        [condition.name.clone(), shift, ratio, periods]
    };
    let lined_up = match comparison.setup.clock {
        ClockRule::Own => "; the shift was taken out before genes were compared",
        _ => "",
    };
    format!("The whole clock (95% intervals{lined_up}):\n{}", aligned(comparison.others().iter().map(row)))
}
