//! The genes of each class, as lists for other tools.

use cophase_analysis::diff::{Class, Comparison, Condition};
use cophase_core::text::inert;

/// The names in a class, the clearest first.
fn members<'a>(comparison: &'a Comparison, condition: &Condition, class: Class) -> Vec<&'a str> {
    let mut genes = condition.ranked();
    genes.retain(|&gene| condition.class(gene) == class);
    if matches!(class, Class::Same | Class::None) {
        let probability =
            |gene: usize| condition.difference(gene).map_or(0.0, |it| it.probabilities[class as usize]);
        genes.sort_by(|&a, &b| probability(b).total_cmp(&probability(a)));
    }
    genes.into_iter().map(|gene| &*comparison.study.genes[gene]).collect()
}

/// One name a line.
pub fn gene_list(comparison: &Comparison, condition: &Condition, class: Class) -> Vec<u8> {
    members(comparison, condition, class)
        .into_iter()
        .flat_map(|name| format!("{}\n", inert(name)).into_bytes())
        .collect()
}

/// GMT: a line for each class of each of these conditions that has genes.
pub fn class_lists(comparison: &Comparison, conditions: &[Condition]) -> Vec<u8> {
    let mut text = String::new();
    for (condition, class) in conditions.iter().flat_map(|it| Class::ALL.map(|class| (it, class))) {
        let genes = members(comparison, condition, class);
        let name = format!("{}_{}", condition.name, class.name());
        let description =
            format!("{} in {} against {}", class.name(), condition.name, comparison.reference().name);
        if !genes.is_empty() {
            let fields: Vec<_> = [&*name, &*description].into_iter().chain(genes).map(inert).collect();
            text += &(fields.join("\t") + "\n");
        }
    }
    text.into_bytes()
}
