//! The columns of a comparison's tables.

use cophase_analysis::diff::Interaction;
use cophase_analysis::diff::{Class, Comparison, Condition, Difference};
use cophase_analysis::{Fit, GeneCall};
use cophase_core::data::Symbols;
use cophase_core::score::{Clarity, GeneScore, Interval, OwnWave};
use rayon::prelude::*;

use crate::long_table::LongTable;
use crate::table::{Table, TableBuilder};
use crate::tables as of_run;
use crate::tables::{GeneRow, bounds, within_cycle};

const MISSING: [f32; 3] = [f32::NAN; 3];

/// A row for each gene in each two conditions that were compared, clearest first.
pub fn differences(comparison: &Comparison) -> LongTable<'_> {
    let pairs: Vec<_> = comparison.compared().collect();
    let keyed = pairs.iter().zip(0_u32..).flat_map(|((_, genes), pair)| {
        let p_values = genes.iter().map(|it| it.as_ref().map_or(f64::INFINITY, |it| it.p_value));
        p_values.zip(0_u32..).map(move |(p_value, gene)| (p_value, [pair, gene]))
    });
    let mut keyed: Vec<_> = keyed.collect();
    keyed.par_sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
    naming_symbols(comparison, keyed.iter().map(|row| row.1).collect(), move |rows| {
        let row = |row: &[u32; 2]| {
            let ((conditions, genes), gene) = (pairs[row[0] as usize], row[1] as usize);
            (gene, conditions, genes[gene].as_ref())
        };
        difference_columns(comparison, &rows.iter().map(row).collect::<Vec<_>>())
    })
}

/// With the column `symbol`, where the study has aliases.
fn naming_symbols<'a, Item: Send + Sync + 'a>(
    comparison: &'a Comparison,
    items: Vec<Item>,
    columns: impl Fn(&[Item]) -> Table + Send + Sync + 'a,
) -> LongTable<'a> {
    let symbols = Symbols::new(&comparison.study);
    LongTable::new(items, move |items| columns(items).with_symbols(&symbols))
}

/// A gene in two conditions.
type Compared<'a> = (usize, [&'a Condition; 2], Option<&'a Difference>);

fn difference_columns(comparison: &Comparison, rows: &[Compared]) -> Table {
    let number = |pick: fn(&Difference) -> f64| move |row: &Compared| row.2.map_or(f64::NAN, pick);
    let interval =
        |pick: fn(&Difference) -> Interval| move |row: &Compared| row.2.map(pick).map_or(MISSING, bounds);
    let mut table = TableBuilder::new(rows)
        .text("gene", |row| &comparison.study.genes[row.0])
        .text("condition", |row| &row.1[1].name)
        .text("reference", |row| &row.1[0].name)
        .text("class", |row| row.2.map_or(Class::Unclear, |it| it.class).name())
        .number("p_value", number(|it| it.p_value))
        .number("q_value", number(|it| it.q_value))
        .interval("amplitude_change", interval(|it| it.amplitude_change))
        .interval("peak_shift", interval(|it| it.peak_shift))
        .interval("level_change", interval(|it| it.level_change))
        .number("level_q_value", number(|it| it.level_q_value));
    for &class in Class::ALL.iter().filter(|&&class| class != Class::Unclear) {
        // Finer steps would be those of the quadrature.
        let probability = |it: &Difference| (f64::from(it.probabilities[class as usize]) * 1e6).round() / 1e6;
        table = table.exact(&format!("prob_{}", class.name()), |row| row.2.map_or(f64::NAN, probability));
    }
    table
        .number("amplitude_q_value", number(|it| it.amplitude_q_value.unwrap_or(f64::NAN)))
        .number("shift_q_value", number(|it| it.shift_q_value.unwrap_or(f64::NAN)))
        .finish()
        .beside(period_columns(comparison, rows, |row| row.2))
}

/// Of a comparison of wells, and no other.
fn period_columns<'a, Row>(
    comparison: &Comparison,
    rows: &'a [Row],
    difference: impl Fn(&'a Row) -> Option<&'a Difference>,
) -> Table {
    if !comparison.study.compares_wells() {
        return Table::default();
    }
    TableBuilder::new(rows)
        .interval("period_change", |row| {
            difference(row).and_then(|it| it.period).map_or(MISSING, |it| bounds(it.change))
        })
        .number("period_q_value", |row| {
            difference(row).and_then(|it| it.period).map_or(f64::NAN, |it| it.q_value)
        })
        .finish()
}

/// A row for each outcome of each well, in a comparison of wells.
pub fn wells(comparison: &Comparison) -> Option<Table> {
    let Comparison { study, setup, .. } = comparison;
    let of_group = study.measured().iter().zip(&setup.wells);
    let rows: Vec<_> = of_group
        .flat_map(|(it, waves)| it.wells.iter().zip(waves).map(move |(well, wave)| (it, well, *wave)))
        .collect();
    let clear = |wave: Option<OwnWave>, part: fn(OwnWave) -> f32| {
        wave.filter(|it| it.clarity == Clarity::Clear).map_or(f32::NAN, part)
    };
    let table = TableBuilder::new(&rows)
        .text("well", |row| &row.1.name)
        .text("gene", |row| study.genes.get(row.1.gene as usize).map_or("", String::as_str))
        .text(
            "condition",
            |row| if row.1.far > 0.5 { &study.experiments[1].condition } else { &row.0.condition },
        )
        .number("own_period", |row| clear(row.2, |it| it.period))
        .number("own_period_error", |row| clear(row.2, |it| it.period_error))
        .number("own_damping", |row| clear(row.2, |it| it.damping));
    study.compares_wells().then(|| table.finish().beside(of_run::own_wave_columns(&rows, |row| row.2)))
}

/// With several factors, a row for each gene, the clearest interaction first.
pub fn interactions(comparison: &Comparison) -> Option<LongTable<'_>> {
    comparison.interactions.first()?;
    Some(naming_symbols(comparison, comparison.ranked_interactions(), |rows| {
        interaction_columns(comparison, rows)
    }))
}

fn interaction_columns(comparison: &Comparison, rows: &[(usize, &Interaction)]) -> Table {
    let mut table = TableBuilder::new(rows).text("gene", |row| &comparison.study.genes[row.0]);
    let mut prefixes: Vec<String> = Vec::new();
    for (effect, factors) in comparison.setup.effects().into_iter().enumerate() {
        let mut prefix: String =
            factors.iter().map(|&at| format!("{}_", comparison.setup.factors[at].name)).collect();
        // A factor that is called "level", or after two others, must not take the name of another column.
        while prefixes.iter().any(|known| *known == prefix || format!("{known}level_") == prefix) {
            prefix.insert_str(0, "factor_");
        }
        table = table
            .number(&format!("{prefix}p_value"), |row| row.1.effects[effect].p_value)
            .number(&format!("{prefix}q_value"), |row| row.1.effects[effect].q_value)
            .number(&format!("{prefix}level_q_value"), |row| row.1.effects[effect].level_q_value);
        prefixes.push(prefix);
    }
    table.finish()
}

/// A row for each gene, in the order of `genes`, with columns for each condition.
pub fn by_condition(comparison: &Comparison) -> LongTable<'_> {
    naming_symbols(
        comparison,
        ranked(comparison).into_iter().map(|it| it.0).collect(),
        |genes: &[usize]| {
            let mut table = TableBuilder::new(genes).text("gene", |&gene| &comparison.study.genes[gene]);
            for (index, it) in comparison.conditions.iter().enumerate() {
                let named = |column: &str| format!("{column}.{}", it.name);
                let own = |pick: fn(&GeneScore, &GeneCall) -> f64| {
                    move |&gene: &usize| it.gene(gene).map_or(f64::NAN, |own| pick(own.0, own.1))
                };
                table = table
                    .number(&named("amplitude"), own(|score, _| score.amplitude.mean.into()))
                    .number(&named("peak_time"), |gene| {
                        peak_in_cycle(comparison, own(|score, _| score.peak_time.mean.into())(gene), it)
                    })
                    .number(&named("q_value"), own(|_, call| call.q_value))
                    .number(&named("level"), |&gene| it.levels[gene].map_or(f32::NAN, |level| level.mean));
                if index > 0 {
                    table = table.text(&named("class"), |&gene| it.class(gene).name());
                }
            }
            table.finish()
        },
    )
}

/// What the columns of [`by_condition`] mean, for a reader who has only the workbook.
pub(super) fn legend(comparison: &Comparison) -> Table {
    let (reference, fdr) = (&comparison.reference().name, comparison.settings().fdr);
    let unit = comparison.study.time_unit.map_or("the unit of the times", |unit| unit.symbol());
    let against = |meaning: &str| format!("Against {reference}: {meaning}");
    let rows = [
        (
            "gene",
            "The sheet by_condition has a row for each gene, and these columns for each condition.".into(),
        ),
        (
            "amplitude.NAME",
            "Half the distance from trough to peak of the fitted cosine, in log2. 0.5 is a twofold swing."
                .into(),
        ),
        (
            "peak_time.NAME",
            format!("The acrophase, in {unit}. It means little where the gene is not periodic."),
        ),
        (
            "q_value.NAME",
            format!(
                "The false discovery rate of a rhythm in this condition alone. Below {fdr}, the gene is periodic. Above it, a rhythm is not ruled out."
            ),
        ),
        ("level.NAME", "The mesor: the mean about which the gene cycles, in log2.".into()),
        ("class.NAME is loss", against("the rhythm differs, and is under a third as strong, or gone.")),
        ("class.NAME is gain", against("the rhythm differs, and is over three times as strong, or new.")),
        (
            "class.NAME is change",
            against("the rhythm differs in its peak time, or in its amplitude by less than that."),
        ),
        ("class.NAME is same", against("there is evidence of a rhythm in both, and that they are close.")),
        ("class.NAME is none", against("there is evidence of no rhythm in either.")),
        ("class.NAME is unclear", against("the data do not say.")),
    ];
    TableBuilder::new(&rows)
        .text("column", |row| row.0)
        .text("meaning", |row: &(&str, String)| &row.1)
        .finish()
}

/// A row for each gene in each condition that has it, in the order of `genes`.
pub fn rhythms(comparison: &Comparison) -> LongTable<'_> {
    let of_gene = |(gene, _): (usize, &Condition)| {
        let having =
            comparison.conditions.iter().zip(0_u32..).filter(move |(it, _)| it.places[gene].is_some());
        having.map(move |(_, condition)| [condition, gene as u32])
    };
    naming_symbols(comparison, ranked(comparison).into_iter().flat_map(of_gene).collect(), |rows| {
        let row = |row: &[u32; 2]| {
            let (condition, gene) = (&comparison.conditions[row[0] as usize], row[1] as usize);
            condition.gene(gene).map(|(score, call)| RhythmRow { gene, condition, score, call })
        };
        rhythm_columns(comparison, &rows.iter().filter_map(row).collect::<Vec<_>>())
    })
}

/// Groups of wells have no cycle in common, so their peaks stay on the clock of the times.
fn peak_in_cycle(comparison: &Comparison, time: f64, condition: &Condition) -> f64 {
    within_cycle(time, if comparison.study.compares_wells() { f64::MAX } else { condition.period() })
}

struct RhythmRow<'a> {
    gene: usize,
    condition: &'a Condition,
    score: &'a GeneScore,
    call: &'a GeneCall,
}

fn rhythm_columns(comparison: &Comparison, rows: &[RhythmRow]) -> Table {
    TableBuilder::new(rows)
        .text("gene", |row| &comparison.study.genes[row.gene])
        .text("condition", |row| &row.condition.name)
        .flag("periodic", |row| row.call.periodic)
        .number("p_value", |row| row.call.p_value)
        .number("q_value", |row| row.call.q_value)
        .interval("amplitude", |row| bounds(row.score.amplitude))
        .interval("peak_time", |row| {
            bounds(row.score.peak_time).map(|time| peak_in_cycle(comparison, time.into(), row.condition))
        })
        .interval("level", |row| row.condition.levels[row.gene].map_or(MISSING, bounds))
        .exact("aligned_peak_time", |row| {
            let time = comparison.aligned_peak_time(row.condition, row.gene);
            time.map_or(f64::NAN, |time| peak_in_cycle(comparison, time, comparison.reference()))
        })
        .finish()
}

/// A row for each condition, the reference first.
pub fn conditions(comparison: &Comparison) -> Table {
    let mut table = TableBuilder::new(&comparison.conditions)
        .text("condition", |condition| &condition.name)
        .count("experiments", |condition| condition.analysis.fit.experiments.len())
        .count("samples", |condition| condition.analysis.fit.experiments.iter().map(|it| it.samples).sum())
        .count("periodic", Condition::periodic_genes)
        .interval("period", |condition| {
            cophase_analysis::known_period(&condition.analysis.fit, 0)
                .map_or([f64::NAN; 3], |it| [it.mean, it.low, it.high])
        })
        .interval("shift", |condition| bounds(condition.clock.shift))
        .interval("amplitude_ratio", |condition| bounds(condition.clock.amplitude_ratio));
    for class in Class::ALL {
        let is_reference = |condition: &Condition| condition.name == comparison.reference().name;
        table = table.count(class.name(), |it| if is_reference(it) { 0 } else { it.count(class) });
    }
    table.finish().beside(period_columns(comparison, &comparison.conditions, |it| it.difference(0)))
}

/// Each gene with the condition in which its rhythm is clearest, best first.
pub fn ranked(comparison: &Comparison) -> Vec<(usize, &Condition)> {
    let with_evidence = |gene: usize| {
        let condition = comparison.clearest(gene)?;
        condition.gene(gene).map(|(score, call)| (gene, condition, call, score.strength))
    };
    let mut genes: Vec<_> = (0..comparison.study.genes.len()).filter_map(with_evidence).collect();
    genes.par_sort_by(|a, b| {
        let by_call = b.2.periodic.cmp(&a.2.periodic).then(a.2.q_value.total_cmp(&b.2.q_value));
        by_call.then(b.3.total_cmp(&a.3))
    });
    genes.into_iter().map(|(gene, condition, ..)| (gene, condition)).collect()
}

/// The columns of `run`, from each gene's clearest condition, and the verdict over all conditions.
pub fn genes(comparison: &Comparison) -> LongTable<'_> {
    naming_symbols(comparison, ranked_places(comparison), |rows| {
        gene_columns(comparison, rows, &held(comparison, rows.iter().map(|row| row.place)))
    })
}

/// A gene of one condition, in few bytes, as a table may wait with millions.
#[derive(Clone, Copy)]
pub(crate) struct Place {
    condition: u32,
    gene: u32,
}

impl Place {
    fn new(condition: usize, gene: usize) -> Self {
        Self { condition: condition as u32, gene: gene as u32 }
    }

    pub fn condition(self) -> usize {
        self.condition as usize
    }

    /// Among the condition's own.
    pub fn gene(self) -> usize {
        self.gene as usize
    }
}

fn held(comparison: &Comparison, places: impl Iterator<Item = Place>) -> Vec<&GeneScore> {
    places.map(|place| &comparison.conditions[place.condition()].analysis.scores[place.gene()]).collect()
}

/// A gene of the study in its clearest condition.
pub(crate) struct RankedGene {
    gene: u32,
    rank: u32,
    pub place: Place,
}

pub(crate) fn ranked_places(comparison: &Comparison) -> Vec<RankedGene> {
    let row = |((gene, clearest), rank): ((usize, &Condition), u32)| {
        let condition = comparison.conditions.iter().position(|it| std::ptr::eq(it, clearest))?;
        Some(RankedGene { gene: gene as u32, rank, place: Place::new(condition, clearest.place(gene)?) })
    };
    ranked(comparison).into_iter().zip(1..).filter_map(row).collect()
}

/// `scores` has the whole score of each gene.
pub(crate) fn gene_columns(comparison: &Comparison, ranked: &[RankedGene], scores: &[&GeneScore]) -> Table {
    let condition = |row: &RankedGene| &comparison.conditions[row.place.condition()];
    let renumber =
        |row: &RankedGene| GeneCall { rank: row.rank, ..condition(row).analysis.calls[row.place.gene()] };
    let calls: Vec<GeneCall> = ranked.iter().map(renumber).collect();
    let rows = (ranked, scores, &calls).into_par_iter().map(|(row, score, call)| GeneRow {
        call,
        ..GeneRow::of_score(&condition(row).analysis, row.place.gene(), score)
    });
    let verdict = |row: &RankedGene| &comparison.verdicts[row.gene as usize];
    let mut verdicts = TableBuilder::new(ranked)
        .flag("differs", |row| verdict(row).differs)
        .number("difference_q_value", |row| verdict(row).q_value);
    if comparison.verdicts.first().is_some_and(|it| !it.pattern.is_empty()) {
        verdicts = verdicts.code("pattern", |row| &verdict(row).pattern);
    }
    let verdicts = verdicts
        .text("clearest_condition", |row| &condition(row).name)
        .count("periodic_in", |row| comparison.periodic_in(row.gene as usize));
    of_run::gene_columns(&rows.collect::<Vec<_>>()).beside(verdicts.finish())
}

pub fn experiments(comparison: &Comparison) -> Table {
    experiments_of(comparison.conditions.iter().map(|it| (&*it.name, &it.analysis.fit)))
}

pub(super) fn experiments_of<'a>(fits: impl Iterator<Item = (&'a str, &'a Fit)>) -> Table {
    stacked(fits.map(|(condition, fit)| (condition, of_run::experiments(fit))))
}

pub fn series(comparison: &Comparison) -> LongTable<'_> {
    LongTable::new(all_places(comparison), |places| {
        series_columns(comparison, places, &held(comparison, places.iter().copied()))
    })
}

/// Each condition's genes in turn, best first.
pub(crate) fn all_places(comparison: &Comparison) -> Vec<Place> {
    let of_condition = |(index, condition): (usize, &Condition)| {
        condition.analysis.ranked().into_iter().map(move |gene| Place::new(index, gene))
    };
    comparison.conditions.iter().enumerate().flat_map(of_condition).collect()
}

/// `scores` has the whole score of each place.
pub(crate) fn series_columns(comparison: &Comparison, places: &[Place], scores: &[&GeneScore]) -> Table {
    let conditions = &comparison.conditions;
    let with_own_periods = comparison.study.compares_wells()
        || conditions.iter().any(|it| it.analysis.dataset.has_own_periods());
    stacked(conditions.iter().enumerate().map(|(index, Condition { name, analysis, .. })| {
        let own = places.iter().zip(scores).filter(|(place, _)| place.condition() == index);
        (
            name.as_str(),
            of_run::series_columns(
                analysis,
                own.map(|(place, &score)| (place.gene(), score)),
                with_own_periods,
            ),
        )
    }))
}

/// Each condition's table below the one before, with the condition in a last column.
fn stacked<'a>(tables: impl Iterator<Item = (&'a str, Table)>) -> Table {
    let labelled = |(condition, table): (&str, Table)| {
        let labels = vec![condition; table.rows()];
        table.beside(TableBuilder::new(&labels).text("condition", |label| label).finish())
    };
    tables.map(labelled).reduce(Table::above).unwrap_or_default()
}

pub fn samples(comparison: &Comparison) -> Table {
    crate::sample_table(comparison.measured().iter().map(|condition| &condition.analysis))
}
