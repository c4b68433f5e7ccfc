//! The classes, and the rules that put a gene into one.

use std::hint::select_unpredictable;

use crate::diff::covariance::Complex;

/// An amplitude under this share of the other condition's counts as lost.
pub const LOST_SHARE: f64 = 1.0 / 3.0;
/// Arrows that lie closer than this share of the longer one count as the same.
pub const SAME_SHARE: f64 = 0.5;
/// `same` needs this Bayes factor for a rhythm from the gene's own values. Where most genes cycle, the prior alone
/// would give every flat gene a rhythm.
const LEAST_EVIDENCE: f64 = 3.0;

/// What became of a gene's rhythm, against the reference.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
pub enum Class {
    /// No rhythm in either
    None,
    /// The same rhythm in both
    Same,
    /// A rhythm over three times as strong as in the reference, which may have none
    Gain,
    /// A rhythm under a third as strong as in the reference, or gone
    Loss,
    /// Another peak time or amplitude, within threefold
    Change,
    /// The data do not say
    Unclear,
}

/// Of the first five of [`Class::ALL`], in that order.
pub type Probabilities = [f64; 5];

/// What a gene's class rests on, beside its q value.
#[derive(Clone, Copy, Debug)]
pub struct ClassEvidence {
    pub probabilities: Probabilities,
    /// The log of the Bayes factor against no rhythm in either condition.
    pub log_evidence: f64,
}

impl Class {
    pub const ALL: [Self; 6] = [Self::None, Self::Same, Self::Gain, Self::Loss, Self::Change, Self::Unclear];
    pub const DIFFERENT: [Self; 3] = [Self::Gain, Self::Loss, Self::Change];

    pub fn name(self) -> &'static str {
        ["none", "same", "gain", "loss", "change", "unclear"][self as usize]
    }

    /// Whether a gene of this class can have this change of amplitude.
    pub(in crate::diff) fn allows(self, amplitude_change: f32) -> bool {
        !(self == Self::Gain && amplitude_change <= 0.0 || self == Self::Loss && amplitude_change >= 0.0)
    }

    /// The class of two true arrows, of which at least one is not zero.
    #[inline(always)]
    pub(in crate::diff) fn of(reference: Complex, other: Complex) -> Self {
        let (before, after) = (reference.norm_sqr(), other.norm_sqr());
        let is_same = (other - reference).norm_sqr() < SAME_SHARE * SAME_SHARE * before.max(after);
        let in_both = select_unpredictable(is_same, Self::Same, Self::Change);
        let unless_lost = select_unpredictable(before < LOST_SHARE * LOST_SHARE * after, Self::Gain, in_both);
        select_unpredictable(after < LOST_SHARE * LOST_SHARE * before, Self::Loss, unless_lost)
    }
}

/// A significant difference takes the most probable of its three classes. Of the other genes, `same` and `none`
/// each take the longest list whose expected false share is at most `fdr` (Newton et al. 2004), from those for which
/// it is more probable than not.
pub fn classify(genes: &[ClassEvidence], q_values: &[f64], fdr: f64) -> Vec<Class> {
    let if_different = |(gene, &q_value): (&ClassEvidence, &f64)| {
        let mut of = gene.probabilities;
        // A small difference that is certain is neither a loss nor a gain.
        of[Class::Change as usize] += of[Class::Same as usize];
        let likeliest =
            Class::DIFFERENT.into_iter().max_by(|&a, &b| of[a as usize].total_cmp(&of[b as usize]));
        likeliest.filter(|_| q_value < fdr).unwrap_or(Class::Unclear)
    };
    let mut classes: Vec<Class> = genes.iter().zip(q_values).map(if_different).collect();
    for class in [Class::Same, Class::None] {
        let risk = |gene: usize| 1.0 - genes[gene].probabilities[class as usize];
        let has_evidence =
            |gene: usize| class == Class::None || genes[gene].log_evidence >= LEAST_EVIDENCE.ln();
        let mut candidates: Vec<usize> = (0..classes.len())
            .filter(|&gene| classes[gene] == Class::Unclear && risk(gene) < 0.5 && has_evidence(gene))
            .collect();
        candidates.sort_by(|&a, &b| risk(a).total_cmp(&risk(b)));
        let mut expected_false = 0.0;
        for (gene, listed) in candidates.into_iter().zip(1..) {
            expected_false += risk(gene);
            if expected_false > fdr * f64::from(listed) {
                break;
            }
            classes[gene] = class;
        }
    }
    classes
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_small_but_significant_difference_is_a_change() {
        let gene = ClassEvidence { probabilities: [0.0, 0.999, 0.0, 0.0007, 0.0003], log_evidence: 30.0 };
        assert_eq!(classify(&[gene], &[0.01], 0.05), [Class::Change]);
    }

    #[test]
    fn true_arrows_fall_into_the_defined_classes() {
        let class = |ratio: f64, hours: f64| {
            Class::of(
                Complex::new(0.0, 2.0),
                Complex::from_polar(2.0 * ratio, (hours + 6.0) / 24.0 * std::f64::consts::TAU),
            )
        };
        let cases = [(0.3, 0.0), (0.4, 0.0), (0.6, 0.0), (1.0, 1.8), (1.0, -2.1), (2.5, 0.0), (3.1, 9.0)];
        let expected = ["loss", "change", "same", "same", "change", "change", "gain"];
        assert_eq!(cases.map(|(ratio, hours)| class(ratio, hours).name()), expected);
    }

    #[test]
    fn same_needs_evidence_and_not_only_a_large_p_value() {
        let same = |chance: f64, log_evidence| ClassEvidence {
            probabilities: [0.0, chance, 0.0, 0.7 * (1.0 - chance), 0.3 * (1.0 - chance)],
            log_evidence,
        };
        let genes = [
            same(0.8, 9.0),
            same(1.0, 9.0),
            same(0.92, 9.0),
            same(0.4, 9.0),
            same(0.99, 0.0),
            same(0.9, 9.0),
        ];
        let classes = classify(&genes, &[0.9, 0.9, 0.9, 0.9, 0.9, 0.01], 0.05);
        assert_eq!(
            classes.into_iter().map(Class::name).collect::<Vec<_>>(),
            ["unclear", "same", "same", "unclear", "unclear", "change"]
        );
    }
}
