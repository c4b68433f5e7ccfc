//! Whether a set's peaks move later, or earlier, than those of the study's other genes.
//!
//! Each shift is taken within half a cycle of the study's circular mean, and the `N` shifts are ranked. For a set with
//! `m` of them, the sum of ranks `W` has mean `m(N + 1)/2` and variance `m(N − m)·s²/N`, where `s²` is the sample
//! variance of all ranks, which allows for ties. The P value is two-sided and normal, with a correction for
//! continuity: the test of Wilcoxon (1945), and of Mann and Whitney (1947).

use std::f64::consts::SQRT_2;

use cophase_core::model::Angle;
use statrs::function::erf::erfc;

use super::over_representation::SMALLEST_P;

/// The test, ready for any set of one study's genes.
pub struct ShiftRanks {
    /// Each gene's shift from the study's mean in radians, and its rank less the mean rank.
    genes: Vec<Option<(f64, f64)>>,
    mean: Angle,
    ranked: f64,
    rank_variance: f64,
}

/// How a set's peaks moved.
pub struct Shift {
    /// The members that have a shift.
    pub genes: usize,
    pub median: Angle,
    pub p_value: f64,
}

impl ShiftRanks {
    /// Takes each gene's shift. A gene without one is left out of the study and of every set.
    pub fn new(shifts: &[Option<Angle>]) -> Self {
        let mean = Angle::mean(shifts.iter().flatten().copied());
        let centred = |shift: Angle| (shift - mean).radians();
        let mut sorted: Vec<f64> = shifts.iter().flatten().copied().map(centred).collect();
        sorted.sort_unstable_by(f64::total_cmp);
        let ranked = sorted.len() as f64;
        let rank = |value: f64| {
            let ends = sorted.partition_point(|&it| it < value) + sorted.partition_point(|&it| it <= value);
            (value, (ends as f64 - ranked) / 2.0)
        };
        let genes: Vec<_> = shifts.iter().map(|shift| shift.map(centred).map(rank)).collect();
        let rank_variance = genes.iter().flatten().map(|(_, rank)| rank * rank).sum::<f64>() / (ranked - 1.0);
        Self { genes, mean, ranked, rank_variance }
    }

    /// `members` are distinct indices of genes. Gives nothing if none has a shift.
    pub fn test(&self, members: &[u32]) -> Option<Shift> {
        let (mut shifts, ranks): (Vec<f64>, Vec<f64>) =
            members.iter().filter_map(|&gene| self.genes[gene as usize]).unzip();
        shifts.sort_unstable_by(f64::total_cmp);
        let genes = shifts.len();
        let median = (shifts.get(genes / 2)? + shifts[(genes - 1) / 2]) / 2.0;
        let variance = genes as f64 * (self.ranked - genes as f64) * self.rank_variance / self.ranked;
        let excess = (ranks.iter().sum::<f64>().abs() - 0.5).max(0.0);
        let p_value =
            if variance > 0.0 { erfc(excess / variance.sqrt() / SQRT_2).max(SMALLEST_P) } else { 1.0 };
        Some(Shift { genes, median: self.mean + Angle::new(median), p_value })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ranks(centre: f64) -> ShiftRanks {
        let shifts = (0..20).map(|step| Some(Angle::new(centre + 0.05 * (f64::from(step / 2) - 4.5))));
        ShiftRanks::new(&shifts.chain([None]).collect::<Vec<_>>())
    }

    #[test]
    fn the_p_value_is_that_of_wilcoxon_s_test_with_ties_wherever_the_study_s_shifts_lie() {
        for centre in [0.0, 3.1] {
            let shift = ranks(centre).test(&[11, 14, 16, 18, 19, 20]).unwrap();
            assert_eq!(shift.genes, 5);
            // R: x <- rep(0:9, each = 2); i <- c(12, 15, 17, 19, 20); wilcox.test(x[i], x[-i], exact = FALSE)
            assert!((shift.p_value - 0.007532798).abs() < 1e-6, "{}", shift.p_value);
            assert!((shift.median - Angle::new(centre + 0.175)).radians().abs() < 1e-9);
        }
    }

    #[test]
    fn the_whole_study_does_not_differ_from_itself() {
        assert_eq!(ranks(1.0).test(&(0..21).collect::<Vec<_>>()).unwrap().p_value, 1.0);
        assert!(ranks(1.0).test(&[20]).is_none());
    }
}
