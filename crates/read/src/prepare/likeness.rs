//! How alike the samples of one time are. Lanes and repeated arrays of one animal give themselves away here.

use cophase_core::quantile::upper_median;

use crate::matrix::{Matrix, mean};
use crate::study::Scale;

/// Fewer rows than this say too little.
const FEWEST_ROWS: usize = 30;
const MOST_ROWS: usize = 1000;
/// The cost grows with the square of a time's samples.
const MOST_PEERS: usize = 48;
/// Samples are twins when others lie this many times as far from them, in variance. Separate animals spread evenly.
const TWIN_RATIO: f64 = 4.0;
/// Two lanes of a library differ by Poisson noise, a dispersion of one. Even inbred animals and cultures pass two.
const COUNTING_DISPERSION: f64 = 1.3;
/// Below this many reads in two samples, counting noise hides all other.
const FEWEST_READS: f64 = 200.0;
const MEDIAN_OF_CHI_SQUARED: f64 = 0.455;

/// Some well-measured rows of a table, on the file's own scale.
pub struct Likeness<'a> {
    rows: Vec<&'a [f32]>,
    scale: Scale,
}

impl<'a> Likeness<'a> {
    pub fn new(matrix: &'a Matrix, scale: Scale) -> Option<Self> {
        let mut rows: Vec<&[f32]> =
            matrix.rows().step_by(matrix.height().div_ceil(2 * MOST_ROWS).max(1)).collect();
        if matches!(scale, Scale::Counts | Scale::Linear) {
            let level = |row: &[f32]| mean(row.iter().copied());
            let middle = upper_median(rows.iter().map(|row| level(row)));
            rows.retain(|row| level(row) >= middle);
        }
        (rows.len() >= FEWEST_ROWS).then_some(Self { rows, scale })
    }

    fn pairs(&self, a: usize, b: usize) -> impl Iterator<Item = [f64; 2]> + Clone {
        self.rows.iter().map(move |row| [row[a], row[b]].map(f64::from))
    }

    /// The median squared difference in logs, once the two are brought to one level.
    fn distance(&self, a: usize, b: usize) -> f64 {
        let is_linear = matches!(self.scale, Scale::Counts | Scale::Linear);
        let differences = self.pairs(a, b).map(|[a, b]| if is_linear { (a / b).ln() } else { a - b });
        let differences: Vec<f64> = differences.filter(|difference| difference.is_finite()).collect();
        let shift = upper_median(differences.iter().copied());
        upper_median(differences.iter().map(|difference| (difference - shift).powi(2)))
    }

    /// Whether two samples differ by no more than a binomial split of their reads would.
    pub fn differ_by_counting(&self, a: usize, b: usize) -> bool {
        let deep = self.pairs(a, b).filter(|[a, b]| a + b >= FEWEST_READS);
        if self.scale != Scale::Counts || deep.clone().count() < FEWEST_ROWS {
            return false;
        }
        let share = upper_median(deep.clone().map(|[a, b]| a / (a + b)));
        let pearson = |[a, b]: [f64; 2]| (a - share * (a + b)).powi(2) / ((a + b) * share * (1.0 - share));
        upper_median(deep.map(pearson)) < COUNTING_DISPERSION * MEDIAN_OF_CHI_SQUARED
    }

    /// The median distance of some of these pairs.
    pub fn usual_distance(&self, pairs: impl Iterator<Item = [usize; 2]>) -> Option<f64> {
        let distances: Vec<f64> = pairs.take(MOST_PEERS).map(|[a, b]| self.distance(a, b)).collect();
        (!distances.is_empty()).then(|| upper_median(distances))
    }

    /// The others among its `peers` that a sample is far closer to than to the rest, or than animals are.
    pub fn twins(&self, sample: usize, peers: &[usize]) -> Vec<usize> {
        let others = peers.iter().filter(|&&other| other != sample).take(MOST_PEERS);
        let mut others: Vec<(f64, usize)> =
            others.map(|&other| (self.distance(sample, other), other)).collect();
        others.sort_by(|a, b| a.0.total_cmp(&b.0));
        let counted = others.iter().take_while(|other| self.differ_by_counting(sample, other.1)).count();
        // Twins are at most half of the peers. Past that, the rest are outliers.
        let is_gap =
            |&count: &usize| others[count].0 > TWIN_RATIO * others[count - 1].0 && others[count - 1].0 > 0.0;
        let apart = (1..others.len().min(others.len().div_ceil(2))).rev().find(is_gap).unwrap_or(0);
        others[..if counted > 0 { counted } else { apart }].iter().map(|other| other.1).collect()
    }

    /// Of the samples in these sets of peers, at most this many are looked at.
    pub fn twins_of_some(&self, sets: &[Vec<usize>]) -> Vec<(usize, Vec<usize>)> {
        const MOST_SAMPLES: usize = 24;
        let all: Vec<(usize, &Vec<usize>)> = (sets.iter().filter(|peers| peers.len() > 1))
            .flat_map(|peers| peers.iter().take(MOST_PEERS).map(move |&sample| (sample, peers)))
            .collect();
        let some = all.iter().step_by(all.len().div_ceil(MOST_SAMPLES).max(1));
        some.map(|&(sample, peers)| (sample, self.twins(sample, peers))).collect()
    }
}
