//! The name that people know a gene by, where its own is a database's.

use std::collections::HashMap;

use super::Dataset;

/// Each gene's names, with its symbol first.
#[derive(Default)]
pub struct Symbols<'a> {
    /// Of the genes that have aliases.
    names: HashMap<&'a str, Vec<&'a str>>,
    /// How many genes each symbol leads, as several probes may measure one gene.
    bearers: HashMap<&'a str, usize>,
    are_aliases: bool,
}

/// Whether a name is an accession, such as `ENSMUSG00000059824`, `1418174_at`, `Q60925` or `YPL256C`.
fn is_accession(name: &str) -> bool {
    let is_yeast_orf = matches!(
        name.as_bytes(),
        [b'Y', b'A'..=b'P', b'L' | b'R', b'0'..=b'9', b'0'..=b'9', b'0'..=b'9', b'W' | b'C', ..]
    );
    let is_uniprot = matches!(name.as_bytes(), [b'O'..=b'Q', b'0'..=b'9', _, _, _, b'0'..=b'9']);
    let has_serial_number = name.split(|c: char| !c.is_ascii_digit()).any(|digits| digits.len() >= 4);
    is_yeast_orf || is_uniprot || has_serial_number || !name.contains(char::is_alphabetic)
}

impl<'a> Symbols<'a> {
    pub fn new(dataset: &'a Dataset) -> Self {
        let mut names: HashMap<&str, Vec<&str>> = HashMap::new();
        for (alias, gene) in dataset.aliases.iter().filter(|(alias, gene)| alias != gene) {
            names.entry(gene).or_insert_with(|| vec![gene]).push(alias);
        }
        let mut bearers = HashMap::new();
        for names in names.values_mut() {
            // Symbols such as Gm12345 look like accessions too, but have fewer digits than those.
            let digits = |name: &str| name.bytes().filter(u8::is_ascii_digit).count();
            let plainest = (0..names.len()).min_by_key(|&place| match is_accession(names[place]) {
                true => (true, !names[place].contains(char::is_alphabetic), digits(names[place])),
                false => (false, false, 0),
            });
            names[..=plainest.unwrap_or(0)].rotate_right(1);
            *bearers.entry(names[0]).or_default() += 1;
        }
        Self { are_aliases: names.iter().any(|(gene, names)| names[0] != *gene), names, bearers }
    }

    /// Whether some gene is better known by an alias.
    pub fn are_aliases(&self) -> bool {
        self.are_aliases
    }

    /// The gene's own name, unless that is an accession and an alias is less of one.
    pub fn of<'b>(&'b self, gene: &'b str) -> &'b str {
        self.names.get(gene).map_or(gene, |names| names[0])
    }

    /// Its names other than the symbol.
    pub fn others(&self, gene: &str) -> &[&'a str] {
        self.names.get(gene).map_or(&[], |names| &names[1..])
    }

    /// The symbol, and the gene's own name too where the symbol does not tell it from another.
    pub fn label(&self, gene: &str) -> String {
        match self.of(gene) {
            symbol if symbol != gene && self.bearers[symbol] > 1 => format!("{symbol} ({gene})"),
            symbol => symbol.into(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_symbol_leads_whichever_way_the_aliases_run() {
        let aliases = [
            ("Dbp", "ENSMUSG00000059824.9"),
            ("ENSMUSG00000055866", "Per2"),
            ("CLN2", "YPL256C"),
            ("Bmal1", "Arntl"),
            ("13170", "ENSMUSG00000000001"),
            ("Gm12345", "ENSMUSG00000000001"),
            ("Nr1d1", "1426464_at"),
            ("Nr1d1", "1426465_at"),
        ];
        let aliases = aliases.map(|(alias, gene)| (alias.into(), gene.into())).to_vec();
        let dataset = Dataset { aliases, ..Dataset::default() };
        let symbols = Symbols::new(&dataset);
        let genes =
            ["ENSMUSG00000059824.9", "Per2", "YPL256C", "Arntl", "ENSMUSG00000000001", "1426464_at", "x"];
        assert_eq!(
            genes.map(|gene| symbols.label(gene)),
            ["Dbp", "Per2", "CLN2", "Arntl", "Gm12345", "Nr1d1 (1426464_at)", "x"]
        );
        assert_eq!(symbols.others("ENSMUSG00000000001"), ["ENSMUSG00000000001", "13170"]);
    }
}
