//! Whether a column of the samples shows in their values.
//!
//! Each gene gets an F test. Genes share their noise, so two tests of the whole table join those, and both hold however
//! closely genes go together: Simes's, for a large effect in a few genes, and the mean R² with Satterthwaite's degrees of
//! freedom, for a small one in many.

use cophase_core::model::q_values;
use cophase_core::span::{Span, dot};
use statrs::distribution::{ContinuousCDF, FisherSnedecor};

pub const MOST_ROWS: usize = 1000;
/// Fewer genes than this cannot show that two sets of samples are alike.
const FEWEST_ROWS: usize = 30;
/// Each gene is correlated with so many others, to see how much noise they share.
const PARTNERS: usize = 4;
const FEWEST_DF: f64 = 5.0;

/// What some columns explain of the residuals.
#[derive(Clone, Copy, Debug)]
pub struct Effect {
    pub p_value: f64,
    /// The share of the genes that show it, at a false discovery rate of 0.05.
    pub found: f64,
    /// The mean R², over what chance gives.
    pub excess: f64,
    genes: usize,
}

impl Effect {
    /// Whether it is beyond this chance, and no trifle.
    pub fn matters(&self, chance: f64) -> bool {
        self.p_value < chance && (self.found >= 0.02 || self.excess >= 1.5)
    }

    pub fn is_absent(&self) -> bool {
        self.genes >= FEWEST_ROWS && !self.matters(0.01)
    }
}

/// Rows of logarithms, less a mean for each group of samples and what some columns explain.
#[derive(Clone)]
pub struct Residuals {
    groups: Vec<Vec<usize>>,
    span: Span,
    /// Each one's sum of squares, and the row scaled to the length one.
    rows: Vec<(f64, Vec<f64>)>,
}

/// A gap becomes zero.
fn centred(groups: &[Vec<usize>], mut column: Vec<f64>) -> Vec<f64> {
    for group in groups {
        let seen = group.iter().map(|&sample| column[sample]).filter(|value| !value.is_nan());
        let mean = seen.clone().sum::<f64>() / seen.count() as f64;
        group.iter().for_each(|&at| column[at] = if column[at].is_nan() { 0.0 } else { column[at] - mean });
    }
    column
}

/// `scale` is the sum of squares that a length of one stands for.
fn unit(scale: f64, row: Vec<f64>) -> Option<(f64, Vec<f64>)> {
    let squares = dot(&row, &row);
    (squares > 1e-8).then(|| (scale * squares, row.iter().map(|value| value / squares.sqrt()).collect()))
}

impl Residuals {
    pub fn new(rows: &[Vec<f64>], groups: Vec<Vec<usize>>) -> Self {
        let rows = rows.iter().filter_map(|row| unit(1.0, centred(&groups, row.clone()))).collect();
        Self { groups, span: Span::default(), rows }
    }

    fn widened(&self, columns: &[Vec<f64>]) -> Span {
        let mut span = self.span.clone();
        columns.iter().for_each(|column| _ = span.extend(&centred(&self.groups, column.clone())));
        span
    }

    pub fn without(&self, columns: &[Vec<f64>]) -> Self {
        let span = self.widened(columns);
        let rows = self.rows.iter().filter_map(|(scale, row)| unit(*scale, span.residual(row))).collect();
        Self { groups: self.groups.clone(), span, rows }
    }

    fn df(&self) -> usize {
        self.groups.iter().map(|group| group.len() - 1).sum::<usize>() - self.span.rank()
    }

    /// `None` if the columns add nothing, or leave nothing.
    pub fn effect(&self, columns: &[Vec<f64>]) -> Option<Effect> {
        let span = self.rows.first().map(|_| self.widened(columns))?;
        let axes = &span.axes()[self.span.rank()..];
        let (terms, df, genes) = (axes.len() as f64, self.df() as f64, self.rows.len() as f64);
        let p_value = |ratio: f64, [terms, left]: [f64; 2]| {
            Some(FisherSnedecor::new(terms, left).ok()?.sf(ratio * left / terms))
        };
        let explained = |(_, row): &(f64, Vec<f64>)| {
            axes.iter().map(|axis| dot(axis, row).powi(2)).sum::<f64>().min(1.0 - 1e-12)
        };
        let (shares, left): (Vec<f64>, _) =
            (self.rows.iter().map(explained).collect(), Some(df - terms).filter(|&it| it > 0.0)?);
        let parts = || {
            self.rows
                .iter()
                .zip(&shares)
                .map(|((squares, _), share)| [share * squares, (1.0 - share) * squares])
        };
        // A course of four times leaves a gene too little to measure its noise by, so the others lend it theirs.
        let (lent, usual) = (
            (FEWEST_DF - left).clamp(0.0, genes - 1.0),
            parts().map(|[_, noise]| noise).sum::<f64>() / (genes * left),
        );
        let p_values =
            parts().map(|[signal, noise]| p_value(signal / (noise + lent * usual), [terms, left + lent]));
        let adjusted = q_values(&p_values.collect::<Option<Vec<_>>>()?);
        let (simes, mean) = (adjusted.iter().copied().reduce(f64::min)?, shares.iter().sum::<f64>() / genes);
        Some(Effect {
            p_value: 2.0
                * simes.min(p_value(
                    mean / (1.0 - mean),
                    [terms, left].map(|it| it * self.independent_genes()),
                )?),
            found: adjusted.iter().filter(|&&q_value| q_value < 0.05).count() as f64 / genes,
            excess: mean * df / terms,
            genes: self.rows.len(),
        })
    }

    /// Two genes' R² in a random direction correlate by `(df·ρ² − 1)/(df − 1)`, where their residuals do by `ρ`.
    fn independent_genes(&self) -> f64 {
        let (rows, df) = (&self.rows, self.df() as f64);
        let partners = |gene: usize| {
            (1..=PARTNERS).map(move |step| (gene + step * rows.len() / (PARTNERS + 1)) % rows.len())
        };
        let squares = (0..rows.len())
            .flat_map(|gene| partners(gene).map(move |it| dot(&rows[gene].1, &rows[it].1).powi(2)));
        let shared =
            ((df * squares.sum::<f64>() / (PARTNERS * rows.len()) as f64 - 1.0) / (df - 1.0)).max(0.0);
        1.0 / (shared + (1.0 - shared) / rows.len() as f64)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_gene_gets_its_f_test_and_copies_of_it_add_nothing() {
        // The groups' means are 2.5 and 6.5, so the sums of squares are 32 between and 10 within: F(1, 6) = 19.2.
        let (row, column): (Vec<f64>, Vec<f64>) =
            (1..=8).map(|value| (f64::from(value), f64::from(value > 4))).unzip();
        let expected = 2.0 * FisherSnedecor::new(1.0, 6.0).unwrap().sf(19.2);
        for copies in [1, 50] {
            let residuals = Residuals::new(&vec![row.clone(); copies], vec![(0..8).collect()]);
            let effect = residuals.effect(std::slice::from_ref(&column)).unwrap();
            assert!((effect.p_value - expected).abs() < 1e-9, "{effect:?}");
            assert!(
                residuals
                    .without(std::slice::from_ref(&column))
                    .effect(std::slice::from_ref(&column))
                    .is_none()
            );
        }
    }
}
