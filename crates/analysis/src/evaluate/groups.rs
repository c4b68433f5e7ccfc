//! Experiments grouped by their tags.

use std::collections::BTreeSet;

use cophase_core::data::Dataset;

/// The experiments that share a tag's value.
pub(crate) struct Group {
    pub value: String,
    pub experiments: Vec<usize>,
}

pub(crate) fn tags(dataset: &Dataset) -> BTreeSet<&str> {
    dataset.experiments.iter().flat_map(|experiment| experiment.tags.keys()).map(String::as_str).collect()
}

/// In the study's order. Experiments without the tag are in no group.
pub(crate) fn by_tag(dataset: &Dataset, tag: &str) -> Vec<Group> {
    let mut groups: Vec<Group> = Vec::new();
    for (index, experiment) in dataset.experiments.iter().enumerate() {
        let Some(value) = experiment.tags.get(tag) else { continue };
        match groups.iter_mut().find(|group| group.value == *value) {
            Some(group) => group.experiments.push(index),
            None => groups.push(Group { value: value.clone(), experiments: vec![index] }),
        }
    }
    groups
}

pub(crate) fn each_alone(dataset: &Dataset) -> Vec<Group> {
    let experiments = dataset.experiments.iter().enumerate();
    experiments.map(|(index, one)| Group { value: one.name.clone(), experiments: vec![index] }).collect()
}

pub(crate) fn names(dataset: &Dataset, experiments: &[usize]) -> Vec<String> {
    experiments.iter().map(|&index| dataset.experiments[index].name.clone()).collect()
}
