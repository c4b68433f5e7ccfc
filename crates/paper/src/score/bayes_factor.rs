//! The Bayes factor under the paper's priors, by the trapezoid rule over `φ`, `d` and `σ²`.
//!
//! The coefficients integrate out exactly. Each gene's grids of `φ` and `σ²` crowd where its posterior lies.

use cophase_kernel::bic::{Modes, Problem};
use cophase_kernel::{Direction, Isa, LogSum, V, vectorised};

use crate::sampler::{AmplitudeLaw, WrappedCauchy};

const PHASES: usize = 24;

/// The grid of `ln σ²` runs this many standard deviations below the lower of the two modes, and above the higher.
const REACH: (f32, f32) = (2.5, 5.0);

/// The log of the Bayes factor of M1 against M0, given the experiment parameters:
///
/// `BF = 1/2π·∫ Πₑ [∫∫ p(Yₑ | φ, d, σ², M1)·p(d)·p(σ²) dd dσ² / ∫∫ p(Yₑ | d, σ², M0)·p(d)·p(σ²) dd dσ²] dφ`
///
/// The paper does not compute it. The likelihood is that of its section 2.2, and the priors those of appendix A.1.
/// `phase` and `phase_sd` say where the gene's phase lies.
#[inline(never)]
pub fn log_bayes_factor<I: Isa>(
    problems: &[Problem<'_, I>],
    laws: &[AmplitudeLaw],
    modes: &Modes<I>,
    phase: Direction<I>,
    phase_sd: V<I>,
) -> V<I> {
    let isa = phase_sd.isa;
    vectorised!(isa, {
        let guess = WrappedCauchy { centre: phase, spread: (phase_sd * 2.5).clamp(1e-3, 1.0) };
        let (mut phases, mut totals) = ([phase; PHASES], [V::zero(isa); PHASES]);
        for node in 0..PHASES {
            phases[node] = guess.at(V::splat(isa, (node as f32 + 0.5) / PHASES as f32 - 0.5));
            totals[node] = (guess.weight(phases[node]) / PHASES as f32).ln();
        }
        for (experiment, problem) in problems.iter().enumerate() {
            let variances = [modes.with_rhythm[experiment].variance, modes.without[experiment].variance];
            add_series(problem, laws[experiment], &variances, &phases, &mut totals);
        }
        let mut sum = LogSum::new(isa);
        for total in totals {
            sum.add(total, 1.0);
        }
        sum.ln()
    })
}

/// Adds the series' log Bayes factor at each phase.
#[inline(never)]
fn add_series<I: Isa>(
    problem: &Problem<'_, I>,
    law: AmplitudeLaw,
    modes: &[V<I>; 2],
    phases: &[Direction<I>; PHASES],
    totals: &mut [V<I>; PHASES],
) {
    let isa = modes[0].isa;
    vectorised!(isa, {
        let df = problem.design.paper.noise_df as f32;
        let mut squares = V::splat(isa, df * problem.noise_scale);
        for point in problem.points {
            squares.add_product(point.value, point.value);
        }
        let half_power = (problem.count + df) * 0.5;
        let sd = 1.0 / half_power.sqrt();
        let lowest = modes[0].min(modes[1]).ln() - sd * REACH.0;
        let steps = 5 + (1.6 * (problem.points.len() as f32).sqrt()) as usize;
        let step = (modes[0].max(modes[1]).ln() + sd * REACH.1 - lowest) / (steps - 1) as f32;

        let prior = law.lanes(isa);
        let (mut without, mut with_rhythm) = (LogSum::new(isa), [LogSum::new(isa); PHASES]);
        for (index, node) in problem.nodes.iter().enumerate().step_by(2) {
            let weight = if index == 0 || index + 1 == problem.nodes.len() { 0.5 } else { 1.0 };
            for place in 0..steps {
                let log_variance = step.mul_add(place as f32, lowest);
                let factor = problem.factor(node, log_variance.exp());
                let base =
                    factor.log_marginal() - half_power * log_variance - squares * factor.precision * 0.5;
                without.add(base, weight);
                let block = factor.rhythm(&node.gram);
                for (sum, &phase) in with_rhythm.iter_mut().zip(phases) {
                    let (signal, precision) = block.along(phase);
                    let (exponent, scale) = prior.given(signal, precision).marginal();
                    sum.add(base + exponent, scale * weight);
                }
            }
        }
        let without = without.ln();
        for (total, sum) in totals.iter_mut().zip(&with_rhythm) {
            *total += (sum.ln() - without).when(problem.count.above(0.5), 0.0);
        }
    });
}
