//! The facts of the held-out check, of `evaluate` and of `subsets`.

use cophase_analysis::evaluate::{Evaluation, HeldOutAgreement, HeldOutBin, ListMatch, Performance};
use cophase_analysis::subsets::{Reproducibility, Subset, SubsetComparison};
use minijinja::{Value, context};

use crate::figures::known_genes::{MAIN_METHODS, method_name, scopes};

pub fn held_out(check: &HeldOutAgreement) -> Option<Value> {
    let bin = |&HeldOutBin { last_rank, agreement, chance, .. }| context! { last_rank, agreement, chance };
    Some(
        context! { best => bin(check.pooled.first()?), last => bin(check.pooled.last()?), bins => check.pooled.len() },
    )
}

fn list(list: &ListMatch) -> Value {
    context! { name => &list.name, matched => list.matched, unmatched => &list.unmatched }
}

fn performance(row: &Performance) -> Value {
    context! {
        method => method_name(row.method),
        auc => row.auc,
        auc_permuted => row.auc_permuted,
        top => Value::from_iter(row.known_in_top.iter().map(|&(size, known)| context! { size, known })),
    }
}

pub fn evaluation(evaluation: &Evaluation) -> Value {
    let part = |rows: &[Performance]| {
        let auc = |method| rows.iter().find(|row| row.method == method).and_then(|row| row.auc);
        let Performance { scope, experiments, known, .. } = &rows[0];
        context! { name => scope.label(), experiments => experiments.len(), known => *known, aucs => MAIN_METHODS.map(auc) }
    };
    context! {
        known => list(&evaluation.known),
        negatives => evaluation.negatives.as_ref().map(list),
        together => Value::from_iter(scopes(evaluation).take(1).flatten().map(performance)),
        main_methods => MAIN_METHODS.map(method_name),
        parts => Value::from_iter(scopes(evaluation).map(part)),
        warnings => &evaluation.warnings,
    }
}

pub fn subsets(comparison: &SubsetComparison) -> Value {
    let subset = |Subset { name, experiments, genes, called, called_in_lists }: &Subset| {
        context! { name, experiments, genes, called, called_in_lists }
    };
    let pair = |Reproducibility {
                    first,
                    second,
                    experiments,
                    shared_genes,
                    correlation,
                    reproducible,
                    ..
                }: &Reproducibility| {
        context! { first, second, experiments, shared_genes, correlation, reproducible }
    };
    context! {
        tag => &comparison.tag,
        combined_called => comparison.combined_called,
        subsets => Value::from_iter(comparison.subsets.iter().map(subset)),
        lists => Value::from_iter(comparison.lists.iter().map(list)),
        only_combined => &comparison.overlap.only_combined,
        in_no_list => comparison.list_overlap.as_ref().map(|overlap| &overlap.only_combined),
        pairs => Value::from_iter(comparison.reproducibility.iter().map(pair)),
        warnings => &comparison.warnings,
    }
}
