//! Whether a set holds more flagged genes than other genes of the same expression levels do.
//!
//! Genes are cut into strata by level. If stratum `s` has `Nₛ` genes, `Kₛ` of them flagged, and the set has `nₛ` of
//! its genes there, then by chance the set's count of flagged genes is `X = Σₛ Hypergeometric(Nₛ, Kₛ, nₛ)`. The P
//! value is `Pr(X ≥ x)`, by convolution: the exact form of the Cochran–Mantel–Haenszel test (Birch 1964).

use statrs::function::factorial::ln_binomial;

const MOST_STRATA: usize = 20;
/// Thinner strata would leave little to compare a gene with.
const FEWEST_IN_STRATUM: usize = 100;
/// What a P value that underflows is reported as.
pub const SMALLEST_P: f64 = 1e-300;

/// The test, ready for any set of one study's genes.
pub struct OverRepresentation {
    flags: Vec<bool>,
    stratum_of: Vec<usize>,
    strata: Vec<Stratum>,
}

#[derive(Clone, Copy, Default)]
struct Stratum {
    genes: u64,
    flagged: u64,
}

/// A set's count of flagged genes, against chance.
pub struct Excess {
    pub flagged: usize,
    /// `E(X)`
    pub expected: f64,
    pub p_value: f64,
}

impl OverRepresentation {
    /// Takes a flag and a level for each gene. Only the order of the levels matters.
    pub fn new(flags: Vec<bool>, levels: &[f64]) -> Self {
        let count = (flags.len() / FEWEST_IN_STRATUM).clamp(1, MOST_STRATA);
        let mut sorted = levels.to_vec();
        sorted.sort_unstable_by(f64::total_cmp);
        // Equal levels share a stratum, so that the order of the genes changes nothing.
        let below = |level: &f64| sorted.partition_point(|other| other.total_cmp(level).is_lt());
        let stratum_of: Vec<usize> = levels.iter().map(|level| below(level) * count / levels.len()).collect();
        let mut strata = vec![Stratum::default(); count];
        for (&stratum, &flag) in stratum_of.iter().zip(&flags) {
            strata[stratum].genes += 1;
            strata[stratum].flagged += u64::from(flag);
        }
        Self { flags, stratum_of, strata }
    }

    /// `members` are distinct indices of genes.
    pub fn test(&self, members: &[u32]) -> Excess {
        let mut drawn = vec![0; self.strata.len()];
        members.iter().for_each(|&gene| drawn[self.stratum_of[gene as usize]] += 1);
        let flagged = members.iter().filter(|&&gene| self.flags[gene as usize]).count();
        let (mut total, mut expected) = (Distribution { first: 0, masses: vec![1.0] }, 0.0);
        for (stratum, drawn) in self.strata.iter().zip(drawn).filter(|(_, drawn)| *drawn > 0) {
            total = total.plus(&stratum.hypergeometric(drawn));
            expected += (drawn * stratum.flagged) as f64 / stratum.genes as f64;
        }
        let tail: f64 = total.masses.iter().skip(flagged.saturating_sub(total.first)).sum();
        Excess { flagged, expected, p_value: tail.clamp(SMALLEST_P, 1.0) }
    }
}

impl Stratum {
    /// `Pr(k) = C(K, k) C(N − K, n − k) / C(N, n)`
    fn hypergeometric(self, drawn: u64) -> Distribution {
        let others = self.genes - self.flagged;
        let (first, all) = (drawn.saturating_sub(others), ln_binomial(self.genes, drawn));
        let mass = |k| (ln_binomial(self.flagged, k) + ln_binomial(others, drawn - k) - all).exp();
        Distribution::trimmed(first as usize, (first..=drawn.min(self.flagged)).map(mass).collect())
    }
}

/// The probabilities of the counts from `first` on.
struct Distribution {
    first: usize,
    masses: Vec<f64>,
}

impl Distribution {
    /// Without the tails that underflow, which are most of a large set's range.
    fn trimmed(first: usize, mut masses: Vec<f64>) -> Self {
        let start = masses.iter().take_while(|mass| !mass.is_normal()).count();
        masses.drain(..start);
        masses.truncate(masses.iter().rposition(|mass| mass.is_normal()).map_or(0, |last| last + 1));
        Self { first: first + start, masses }
    }

    /// The distribution of the sum of two independent counts.
    fn plus(&self, other: &Self) -> Self {
        let mut masses = vec![0.0; self.masses.len() + other.masses.len()];
        for (offset, weight) in other.masses.iter().enumerate() {
            masses[offset..].iter_mut().zip(&self.masses).for_each(|(sum, mass)| *sum += weight * mass);
        }
        Self::trimmed(self.first + other.first, masses)
    }
}
