//! Whether what is left of the headers, beside their times, tells replicates or conditions apart.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use cophase_core::data::distinct;

use super::labels::{Label, Role};
use super::names::name_groups;
use crate::tally::partition;
use crate::time::{Time, Unit};

/// Words for the lighting, which may change during one course: `ZT20` and then `CT24`, or `LD20` and then `DD24`.
const LIGHTING: [&str; 10] = ["zt", "ct", "ld", "dd", "ll", "l", "d", "light", "dark", "night"];

/// Samples whose headers agree in all but their times and replicates.
#[derive(Clone, Debug)]
pub struct Group {
    /// What sets the group apart, as its headers spell it.
    pub name: String,
    pub samples: Vec<usize>,
    /// Whether the samples are of more than one time.
    pub is_course: bool,
    /// The lowercase words, and the numbers that name, in all its headers.
    pub words: Vec<String>,
}

/// The groups among some headers, in order of first appearance.
pub struct Conditions {
    pub groups: Vec<Group>,
    /// A finer grouping, by numbers that may or may not count replicates (`Abc1`, `Abc2`). Often empty.
    pub doubtful: Vec<Group>,
}

/// Groups samples by the text before and after their times.
pub fn conditions(labels: &[&(String, String)], times: &[Time]) -> Conditions {
    let has_plus = labels.iter().any(|(_, after)| after.starts_with('+'));
    let mut labels: Vec<_> =
        labels.iter().map(|(before, after)| Label::new(before, after, has_plus)).collect();
    forget_replicate_letters(&mut labels);
    let samples = Samples { labels: &labels, times };
    let mut keys: Vec<Vec<String>> = labels.iter().map(|label| label.words().cloned().collect()).collect();
    let mut unlit = keys.clone();
    unlit.iter_mut().for_each(|words| words.retain(|word| !LIGHTING.contains(&word.as_str())));
    if !samples.overlap(&unlit, &keys) {
        keys = unlit;
    }
    let lettered = samples.with_numbers(keys, Role::Name);
    let finer = samples.with_numbers(lettered.clone(), Role::Doubtful);
    let keys = samples.without_letters(&lettered).unwrap_or(lettered);
    let doubtful = if finer == keys { Vec::new() } else { samples.groups(&finer) };
    Conditions { groups: samples.groups(&keys), doubtful }
}

impl Conditions {
    pub fn courses(&self) -> impl Iterator<Item = &Group> + Clone {
        self.groups.iter().filter(|group| group.is_course)
    }

    /// The groups that a comparison takes. Doubtful numbers name conditions if nothing else does, or if that evens out
    /// the groups' sizes: `WT Abc1 Abc2`. Where they recur, as in `SPC1 SPC2 SPT1 SPT2`, they count replicates.
    pub fn compared(&self) -> &[Group] {
        let unevenness = |groups: &[Group]| {
            let sizes = || groups.iter().filter(|group| group.is_course).map(|group| group.samples.len());
            sizes().max().unwrap_or(1) as f64 / sizes().min().unwrap_or(1) as f64
        };
        let stays_whole = |group: &Group| self.doubtful.iter().any(|finer| finer.samples == group.samples);
        let evens_out =
            self.courses().any(stays_whole) && unevenness(&self.doubtful) < unevenness(&self.groups).min(1.5);
        if self.courses().count() < 2 || evens_out { &self.doubtful } else { &self.groups }
    }

    /// Two groups such as `L2 … L12` and `D2 … D12`, whose hours add up to no more than a day.
    pub fn light_and_dark(&self, times: &[Time]) -> Option<[&Group; 2]> {
        let without = |group: &Group, marks: &[&str]| {
            let rest: Vec<_> =
                group.words.iter().filter(|word| !marks.contains(&word.as_str())).cloned().collect();
            (rest.len() < group.words.len(), rest)
        };
        let hours = |group: &Group| {
            group.samples.iter().map(|&i| times[i].in_unit(Some(Unit::Hours))).fold(0.0, f64::max)
        };
        let (dark, rest) =
            self.courses().find_map(|group| match without(group, &["d", "dark", "night"]) {
                (true, rest) => Some((group, rest)),
                _ => None,
            })?;
        let light = self.courses().find(|group| without(group, &["l", "light"]).1 == rest)?;
        (hours(light) + hours(dark) <= 24.0).then_some([light, dark])
    }

    /// The samples that derive from others: `ZT0_sd` beside `ZT0_mean`, both beside `ZT0_1`, and TPM beside counts.
    pub fn summaries(&self) -> BTreeSet<usize> {
        /// Words by how far they take a column from the measurements.
        const STEPS: [&str; 6] = [
            "count counts",
            "tpm",
            "fpkm rpkm",
            "cpm",
            "mean avg average ave median",
            "sd se sem std stdev stddev stderr dev error cv ci variance pval pvalue padj fdr",
        ];
        let listed = |word: &str| STEPS.iter().position(|step| step.split(' ').any(|own| own == word));
        let has_means = self.groups.iter().flat_map(|group| &group.words).any(|word| listed(word) == Some(4));
        // Elsewhere, N is night or nitrogen.
        let step = |word: &str| listed(word).or((has_means && word == "n").then_some(5));
        let describe = |group: &Group| {
            let rest = group.words.iter().filter(|word| step(word).is_none());
            (
                rest.cloned().collect::<Vec<_>>(),
                group.words.iter().filter_map(|word| step(word)).max().unwrap_or(0),
            )
        };
        let mut rawest = HashMap::new();
        for (family, remove) in self.groups.iter().map(describe) {
            rawest
                .entry(family)
                .and_modify(|least: &mut usize| *least = remove.min(*least))
                .or_insert(remove);
        }
        let is_summary = |group: &&Group| {
            let (family, remove) = describe(group);
            remove > rawest[&family]
        };
        self.groups.iter().filter(is_summary).flat_map(|group| group.samples.clone()).collect()
    }
}

/// `ZT0_A ZT0_B` and `ZT0_I ZT0_II` are replicates, whatever ending they share; `ZT0_F ZT0_M` are not.
fn forget_replicate_letters(labels: &mut [Label]) {
    let from_end = |label: &'_ Label, back: usize| label.after.iter().nth_back(back).cloned();
    let Some(first) = labels.first() else { return };
    let is_shared = |&back: &usize| labels.iter().all(|label| from_end(label, back) == from_end(first, back));
    let shared = (0..first.after.len()).take_while(is_shared).count();
    const NUMERALS: [&str; 6] = ["i", "ii", "iii", "iv", "v", "vi"];
    let letter = |label: &Label| {
        from_end(label, shared).filter(|word| word.len() == 1 || NUMERALS.contains(&word.as_str()))
    };
    let letters: BTreeSet<_> = labels.iter().filter_map(letter).collect();
    if letters.iter().cloned().eq(('a'..='z').map(String::from).take(letters.len()))
        || letters.iter().eq(NUMERALS.iter().take(letters.len()))
    {
        for label in labels.iter_mut().filter(|label| letter(label).is_some()) {
            label.after.remove(label.after.len() - 1 - shared);
        }
    }
}

struct Samples<'a> {
    labels: &'a [Label],
    times: &'a [Time],
}

impl Samples<'_> {
    fn variety(&self, samples: &[usize]) -> usize {
        distinct(samples.iter().map(|&sample| self.times[sample].comparable())).len()
    }

    /// Whether the finer keys part samples that share a time and a coarser key.
    fn overlap(&self, coarse: &[Vec<String>], fine: &[Vec<String>]) -> bool {
        let total = |keys| partition(keys).iter().map(|samples| self.variety(samples)).sum::<usize>();
        total(fine) > total(coarse)
    }

    /// The keys with those numbers added that have this role, and whose every value has a course beside the others.
    fn with_numbers(&self, mut keys: Vec<Vec<String>>, role: Role) -> Vec<Vec<String>> {
        const MOST_SLOTS: usize = 64;
        let mut slots: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for (sample, label) in self.labels.iter().enumerate() {
            label
                .numbers
                .iter()
                .for_each(|number| slots.entry(&number.slot).or_default().push((sample, number)));
        }
        for numbers in slots.values().filter(|numbers| numbers.len() >= 4).take(MOST_SLOTS) {
            let values = distinct(numbers.iter().map(|(_, number)| number.value));
            let count_up = values.iter().all(|value| value.fract() == 0.0)
                && values[values.len() - 1] <= 2.0 * values.len() as f64 + 2.0;
            let own = numbers[0].1.role(count_up);
            if own != role && own != Role::Within {
                continue;
            }
            let mut finer = keys.clone();
            numbers.iter().for_each(|(sample, number)| finer[*sample].push(number.value.to_string()));
            let are_courses =
                |samples: &Vec<usize>| finer[samples[0]] == keys[samples[0]] || self.variety(samples) >= 3;
            let parts = partition(&finer);
            let has_replicates = |samples: &Vec<usize>| {
                finer[samples[0]] != keys[samples[0]] && samples.len() > self.variety(samples)
            };
            let has_role = own == role || role == Role::Doubtful || parts.iter().any(has_replicates);
            if has_role && parts.iter().all(are_courses) && self.overlap(&keys, &finer) {
                keys = finer;
            }
        }
        keys
    }

    /// The keys without a letter from `a` on that parts each of several groups into single samples: `WT_A WT_B KO_A KO_B`.
    fn without_letters(&self, keys: &[Vec<String>]) -> Option<Vec<Vec<String>>> {
        let without = |key: &Vec<String>| {
            let letter = key.iter().rposition(|word| matches!(word.as_bytes(), [b'a'..=b'h']))?;
            Some((key[letter].clone(), [&key[..letter], &key[letter + 1..]].concat()))
        };
        let (letters, coarse): (Vec<_>, Vec<_>) = keys.iter().map(without).collect::<Option<_>>()?;
        let is_lettered = |group: &Vec<usize>| {
            ["a", "b"].iter().all(|letter| group.iter().any(|&sample| letters[sample] == *letter))
        };
        let (groups, lack_replicates) =
            (partition(&coarse), partition(keys).iter().all(|part| part.len() == self.variety(part)));
        (groups.len() > 1 && groups.iter().all(is_lettered) && lack_replicates).then_some(coarse)
    }

    fn groups(&self, keys: &[Vec<String>]) -> Vec<Group> {
        let parts: Vec<_> =
            partition(keys).into_iter().map(|samples| (samples.clone(), keys[samples[0]].clone())).collect();
        let names = name_groups(self.labels, &parts);
        let group = |((samples, words), name): ((Vec<usize>, _), _)| Group {
            name,
            is_course: self.variety(&samples) > 1,
            samples,
            words,
        };
        let mut groups: Vec<_> = parts.into_iter().zip(names).map(group).collect();
        let courses = groups.iter_mut().filter(|group| group.is_course).take(1000);
        crate::study::distinct_names(courses.map(|group| &mut group.name), HashSet::new());
        groups
    }
}
