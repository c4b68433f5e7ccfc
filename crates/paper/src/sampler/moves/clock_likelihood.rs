//! What a block of genes says about one experiment's parameters, with `a`, `b`, `c` and `A` integrated out.

use cophase_kernel::{Direction, GramPass, Isa, TrendFactor, V, vectorised};

use crate::sampler::block::{Genes, Observed, Series};
use crate::sampler::context::SweepContext;

/// Sums over an experiment's series: in lanes while they are gathered, then as numbers.
#[derive(Clone, Copy, Debug, Default)]
pub struct ClockSums<T> {
    /// `Σ ln p(Y | μ, ψ, λ, φ, d, σ²)`, less the same with no rhythm.
    pub log_likelihood: T,
    /// Its derivatives: in the damping, the frequency and the shift.
    pub gradient: [T; 3],
    /// The information about the shift if the amplitudes were known, which sets the size of proposals.
    pub information: T,
}

impl<I: Isa> ClockSums<V<I>> {
    pub fn zero(isa: I) -> Self {
        let zero = V::zero(isa);
        Self { log_likelihood: zero, gradient: [zero; 3], information: zero }
    }

    pub fn add_to(&self, totals: &mut ClockSums<f64>) {
        totals.log_likelihood += self.log_likelihood.total();
        totals.information += self.information.total();
        totals.gradient.iter_mut().zip(&self.gradient).for_each(|(total, lanes)| *total += lanes.total());
    }
}

impl<I: Isa> Genes<I> {
    /// Adds the evidence at the context's clocks, which are proposals, and keeps their rows for if they are accepted.
    pub fn weigh_proposals(
        &mut self,
        context: &SweepContext<'_>,
        data: &[Observed<I>],
        pass: &mut GramPass<I>,
        sums: &mut [ClockSums<V<I>>],
    ) {
        for (experiment, (observed, sums)) in data.iter().zip(sums).enumerate() {
            let (series, basis) = (&mut self.series[experiment], &context.bases[experiment]);
            pass.gather_trend(&observed.points, basis, [&series.shape.release_rate; 2]);
            pass.gather_rhythm(basis);
            pass.gather_late(basis);
            series.proposed_rows = pass.gram.rhythm;
            self.add_evidence(context, experiment, pass, sums);
        }
    }

    /// Adds the evidence at the current clock, from the pass that the move of the trend's shape left.
    pub fn add_current_evidence(
        &mut self,
        context: &SweepContext<'_>,
        experiment: usize,
        pass: &GramPass<I>,
        sums: &mut ClockSums<V<I>>,
    ) {
        if !context.moves.damping_with_amplitudes {
            self.redraw_amplitude(context, experiment);
        }
        self.add_evidence(context, experiment, pass, sums);
    }

    /// The move of the trend's shape integrates `A` out, so a move that is given `A` needs a fresh draw.
    #[inline(never)]
    fn redraw_amplitude(&mut self, context: &SweepContext<'_>, experiment: usize) {
        vectorised!(self.isa(), {
            let series = &mut self.series[experiment];
            let factor = TrendFactor::new(&series.gram, series.shape.variances, series.variance);
            let (signal, precision) = factor.rhythm(&series.gram).along(self.phase);
            let prior = context.laws[experiment].lanes(signal.isa);
            series.set_rhythm(prior.given(signal, precision).draw(&mut self.random), self.phase);
        });
    }

    #[inline(never)]
    fn add_evidence(
        &self,
        context: &SweepContext<'_>,
        experiment: usize,
        pass: &GramPass<I>,
        sums: &mut ClockSums<V<I>>,
    ) {
        vectorised!(self.isa(), {
            let (series, Direction { cos, sin }) = (&self.series[experiment], self.phase);
            let (rows, [late_cosine, late_sine]) = (&pass.gram.rhythm, &pass.late);
            let factor = TrendFactor::new(&pass.gram, series.shape.variances, series.variance);

            // The gene's own rhythm column, and the products of each of its derivatives with it.
            let own = rows.cosine.blend(cos, &rows.sine, sin);
            let projected = factor.project(&own);
            let with_own = [
                rows.cosine_cosine.mul_add(cos, rows.cosine_sine * sin),
                rows.cosine_sine.mul_add(cos, rows.sine_sine * sin),
                late_cosine.cosine.mul_add(cos, late_cosine.sine * sin),
                late_sine.cosine.mul_add(cos, late_sine.sine * sin),
            ];
            let signal = factor.signal(own.data, &projected);
            let precision =
                factor.left_of(with_own[0].mul_add(cos, with_own[1] * sin), &projected, &projected).max(0.0);
            let derivatives = [
                (
                    late_cosine.crossed.blend(-cos, &late_sine.crossed, -sin),
                    -with_own[2].mul_add(cos, with_own[3] * sin),
                ),
                (
                    late_cosine.crossed.blend(-sin, &late_sine.crossed, cos),
                    with_own[3].mul_add(cos, -with_own[2] * sin),
                ),
                (rows.cosine.blend(-sin, &rows.sine, cos), with_own[1].mul_add(cos, -with_own[0] * sin)),
            ];

            let (mean, square) = self.add_amplitude(context, experiment, series, (signal, precision), sums);
            sums.information.add_product(square, precision);
            for ((column, with_own), gradient) in derivatives.iter().zip(&mut sums.gradient) {
                let left = factor.project(column);
                gradient.add_product(mean, factor.signal(column.data, &left));
                gradient.add_product(-square, factor.left_of(*with_own, &left, &projected));
            }
        });
    }

    /// Adds the likelihood. Returns the means of `A` and `A²`.
    #[inline(always)]
    fn add_amplitude(
        &self,
        context: &SweepContext<'_>,
        experiment: usize,
        series: &Series<I>,
        (signal, precision): (V<I>, V<I>),
        sums: &mut ClockSums<V<I>>,
    ) -> (V<I>, V<I>) {
        if !context.moves.damping_with_amplitudes {
            sums.log_likelihood += series.amplitude * (signal - series.amplitude * precision * 0.5);
            return (series.amplitude, series.amplitude.square());
        }
        let posterior = context.laws[experiment].lanes(signal.isa).given(signal, precision);
        sums.log_likelihood += posterior.log_marginal();
        posterior.moments()
    }
}
