//! One sentence for all the experiments that it concerns, for the fits' notes and warnings, which are strings.

use std::collections::HashMap;

use super::wording::some_of;

/// Sentences that begin with the names of experiments, as in `liver: …`.
pub struct SaidOnce<'a> {
    names: Vec<&'a str>,
}

/// Sentences that say one thing.
struct Group<'a> {
    subjects: Vec<&'a str>,
    texts: Vec<&'a str>,
}

impl<'a> SaidOnce<'a> {
    pub fn among(names: impl IntoIterator<Item = &'a str>) -> Self {
        Self { names: names.into_iter().collect() }
    }

    /// Joins those that are the same word for word.
    pub fn warnings(&self, sentences: &'a [String]) -> Vec<String> {
        let groups = grouped(sentences.iter().map(|it| self.parted(it)), str::to_owned);
        groups.iter().map(|group| self.sentence(&group.subjects, group.texts[0])).collect()
    }

    /// Joins the clauses, between semicolons, that differ only in numbers, which become ranges.
    pub fn clauses(&self, sentences: impl IntoIterator<Item = &'a String>) -> Vec<String> {
        let clauses = sentences.into_iter().flat_map(|sentence| {
            let (subjects, text) = self.parted(sentence);
            text.split("; ").map(move |clause| (subjects.clone(), clause))
        });
        let mut joined: Vec<(Vec<&str>, String)> = Vec::new();
        for Group { subjects, texts } in grouped(clauses, shape) {
            match joined.iter_mut().find(|(others, _)| *others == subjects) {
                Some((_, text)) => *text += &format!("; {}", with_ranges(&texts)),
                None => joined.push((subjects, with_ranges(&texts))),
            }
        }
        joined.iter().map(|(subjects, text)| self.sentence(subjects, text)).collect()
    }

    fn parted(&self, sentence: &'a str) -> (Vec<&'a str>, &'a str) {
        let (mut subjects, mut rest) = (Vec::new(), sentence);
        loop {
            let after = |mark: &str| {
                self.names.iter().find_map(|name| Some((*name, rest.strip_prefix(name)?.strip_prefix(mark)?)))
            };
            match (after(": "), after(", ")) {
                (Some((name, text)), _) => return (subjects.into_iter().chain([name]).collect(), text),
                (None, Some((name, more))) => (subjects, rest) = ([subjects, vec![name]].concat(), more),
                (None, None) => return (Vec::new(), sentence),
            }
        }
    }

    fn sentence(&self, subjects: &[&str], text: &str) -> String {
        if subjects.is_empty() { text.into() } else { format!("{}: {text}", some_of(&self.names, subjects)) }
    }
}

/// In the order of their first sentences. Two sentences about one experiment are never joined.
fn grouped<'a>(
    sentences: impl Iterator<Item = (Vec<&'a str>, &'a str)>,
    key: fn(&str) -> String,
) -> Vec<Group<'a>> {
    let (mut groups, mut places) = (Vec::<Group>::new(), HashMap::<String, Vec<usize>>::new());
    for (subjects, text) in sentences {
        let alike = places.entry(key(text)).or_default();
        let is_open = |group: &Group| {
            !subjects.is_empty()
                && !group.subjects.is_empty()
                && !subjects.iter().any(|it| group.subjects.contains(it))
        };
        match alike.iter().find(|&&place| is_open(&groups[place])) {
            Some(&place) => {
                groups[place].subjects.extend(subjects);
                groups[place].texts.push(text);
            }
            None => {
                alike.push(groups.len());
                groups.push(Group { subjects, texts: vec![text] });
            }
        }
    }
    groups
}

fn number(word: &str) -> Option<f64> {
    word.parse().ok().filter(|_| word.starts_with(|c: char| c.is_ascii_digit()))
}

/// The text without its numbers. One that has a range keeps its numbers.
fn shape(text: &str) -> String {
    let has_range = has_range(text);
    let part = |(place, part): (usize, &str)| match place % 2 {
        0 if !has_range => {
            part.split(' ').map(|word| number(word).map_or(word, |_| "#")).collect::<Vec<_>>().join(" ")
        }
        _ => part.into(),
    };
    text.split('"').enumerate().map(part).collect::<Vec<_>>().join("\"")
}

fn has_range(text: &str) -> bool {
    let words: Vec<&str> = text.split(' ').collect();
    words.windows(3).any(|three| three[1] == "to" && number(three[0]).and(number(three[2])).is_some())
}

/// The first of these texts of one shape, with each number that varies as `3 to 7`.
fn with_ranges(texts: &[&str]) -> String {
    let part = |(place, part): (usize, &str)| {
        let word = |(position, word): (usize, &str)| {
            let same = texts.iter().filter_map(|text| text.split('"').nth(place)?.split(' ').nth(position));
            let order = |a: &&str, b: &&str| number(a).unwrap_or(0.0).total_cmp(&number(b).unwrap_or(0.0));
            match number(word).and(same.clone().min_by(order).zip(same.max_by(order))) {
                Some((least, most)) if least != most && place % 2 == 0 => format!("{least} to {most}"),
                _ => word.to_owned(),
            }
        };
        part.split(' ').enumerate().map(word).collect::<Vec<_>>().join(" ")
    };
    texts[0].split('"').enumerate().map(part).collect::<Vec<_>>().join("\"")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_thing_is_said_once() {
        let names = ["a", "b", "c", "d"];
        let of_each = |(name, factors): (&str, usize)| {
            [
                format!("{name}: left out \"{}\"", if name == "d" { "Age" } else { "Length" }),
                format!("{name}: {factors} factors were found"),
            ]
        };
        let mut notes: Vec<String> = names.into_iter().zip([4, 12, 3, 4]).flat_map(of_each).collect();
        notes.push("the unit is h".into());
        let once = SaidOnce::among(names);
        let expected = [
            "a, b, c: left out \"Length\"",
            "all 4 experiments: 3 to 12 factors were found",
            "d: left out \"Age\"",
            "the unit is h",
        ];
        assert_eq!(once.clauses(&notes), expected);
        assert!(once.warnings(&notes).contains(&"a, d: 4 factors were found".to_owned()));
        let most = ["a, b, d, e: it is serial".to_owned()];
        assert_eq!(
            SaidOnce::among(["a", "b", "c", "d", "e"]).clauses(&most),
            ["all experiments but c: it is serial"]
        );
        let fits =
            ["a, b: it is serial; 2 factors", "c: it is serial; no trend; 2 factors"].map(String::from);
        assert_eq!(once.clauses(&fits), ["a, b, c: it is serial; 2 factors", "c: no trend"]);
    }
}
