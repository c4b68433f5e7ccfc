//! What the Markov chains did: traces, autocorrelation and the periods that they found.

use cophase_analysis::{Analysis, Fit};
use cophase_core::model::Angle;

use crate::draw::palette::{self, BLUE, GREY, INK};
use crate::draw::{Axis, FULL_WIDTH, Figure, Key, Line, Rect, Text};
use crate::summaries::{MeanAutocorrelation, density};
use crate::wording::timed;

/// Traces of more experiments would not fit on a page.
pub const TRACED_EXPERIMENTS: usize = 12;
pub const TRACED_CHAINS: usize = 8;
const TRACE_POINTS: usize = 100;
const LONGEST_LAG: usize = 30;
/// Sweeps enough to see a chain's autocorrelation.
const CORRELATED_SWEEPS: usize = 4000;

#[derive(Clone, Copy)]
enum Parameter {
    Period,
    PhaseShift,
    Damping,
    Noise,
}

/// A parameter's sweeps in each chain.
type Draws = Vec<Vec<f64>>;

impl Parameter {
    /// Those that some experiment does not hold fixed.
    fn sampled(fit: &Fit) -> Vec<Self> {
        let all = [Self::Period, Self::PhaseShift, Self::Damping, Self::Noise];
        all.into_iter()
            .filter(|kind| (0..fit.experiments.len()).any(|e| kind.draws(fit, e).is_some()))
            .collect()
    }

    fn name(self) -> &'static str {
        match self {
            Self::Period => "Period",
            Self::PhaseShift => "Phase shift",
            Self::Damping => "Damping",
            Self::Noise => "Noise",
        }
    }

    fn label(self, analysis: &Analysis) -> String {
        match (self, analysis.dataset.time_unit) {
            (Self::Period, _) => timed(self.name(), &analysis.dataset),
            (Self::PhaseShift, _) => "Phase shift (radians)".into(),
            (Self::Damping, Some(unit)) => format!("Damping (per {})", unit.symbol()),
            (Self::Damping, None) => self.name().into(),
            (Self::Noise, _) => "Noise (variance of log2)".into(),
        }
    }

    /// `None` when it is held fixed. Shifts are unwrapped around their mean, so that a trace does not jump at ±π.
    fn draws(self, fit: &Fit, experiment: usize) -> Option<Draws> {
        let centre = fit.experiments[experiment].phase_shift.mean;
        let unwrapped = |shift: &f64| centre + Angle::new(shift - centre).radians();
        let chains = fit.chains.iter().filter_map(|chain| chain.experiments.get(experiment));
        let draws: Draws = chains
            .map(|chain| match self {
                Self::Period => chain.period.clone(),
                Self::PhaseShift => chain.phase_shift.iter().map(unwrapped).collect(),
                Self::Damping => chain.damping.clone(),
                Self::Noise => chain.noise.clone(),
            })
            .collect();
        let first = *draws.first()?.first()?;
        draws.iter().flatten().any(|&draw| draw != first).then_some(draws)
    }
}

/// Less its highest value, since it is known only up to a constant.
fn log_posterior(fit: &Fit) -> Draws {
    let highest = fit.chains.iter().flat_map(|chain| &chain.log_posterior).copied().fold(f64::MIN, f64::max);
    fit.chains.iter().map(|chain| chain.log_posterior.iter().map(|value| value - highest).collect()).collect()
}

/// The experiments whose chains agree least, in the study's order.
fn traced_experiments(fit: &Fit) -> Vec<usize> {
    let rhat = |experiment: usize| fit.experiments[experiment].worst_rhat().unwrap_or(0.0);
    let mut chosen: Vec<usize> = (0..fit.experiments.len()).collect();
    chosen.sort_by(|&a, &b| rhat(b).total_cmp(&rhat(a)));
    chosen.truncate(TRACED_EXPERIMENTS);
    chosen.sort_unstable();
    chosen
}

pub fn traces(analysis: &Analysis) -> Figure {
    let fit = &analysis.fit;
    let mut figure = Figure::new("Traces of the chains", FULL_WIDTH);
    let key = |chain: usize| {
        (Key::Line(Line::solid(palette::category(chain), 2.0)), format!("Chain {}", chain + 1))
    };
    figure.legend((0..fit.chains.len().min(TRACED_CHAINS)).map(key));
    let cell = figure.row(125.0);
    trace_panel(&mut figure, cell, "Log posterior, from its highest", &log_posterior(fit), 2 * TRACE_POINTS);

    let parameters = Parameter::sampled(fit);
    let columns = parameters.len().max(1);
    for (parameter, cell) in parameters.iter().zip(figure.cells(columns, columns, 26.0)) {
        let (x, y) = cell.middle();
        figure.text(x + 12.0, y, Text::heading(parameter.label(analysis)).centred());
    }
    for experiment in traced_experiments(fit) {
        let row = figure.row(12.0);
        figure.text(
            row.x + 2.0,
            row.y + 6.0,
            Text::new(&fit.experiments[experiment].name).within(row.width - 2.0),
        );
        for (parameter, cell) in parameters.iter().zip(figure.cells(columns, columns, 94.0)) {
            match parameter.draws(fit, experiment) {
                Some(draws) => trace_panel(&mut figure, cell, "", &draws, TRACE_POINTS),
                None => {
                    figure.text(cell.middle().0 + 12.0, cell.y + 40.0, Text::minor("held fixed").centred())
                }
            }
        }
    }
    let (x, y) = figure.row(20.0).middle();
    figure.text(x, y - 3.0, Text::new("Sweep after warm-up").centred());
    figure
}

fn trace_panel(figure: &mut Figure, cell: Rect, title: &str, draws: &Draws, points: usize) {
    let sweeps = draws.first().map_or(0, Vec::len);
    let thin = |chain: &Vec<f64>| -> Vec<(f64, f64)> {
        let kept = chain.iter().enumerate().step_by(sweeps.div_ceil(points).max(1));
        kept.map(|(sweep, &draw)| (sweep as f64, draw)).collect()
    };
    let lines: Vec<_> = draws.iter().take(TRACED_CHAINS).map(thin).collect();
    let y = Axis::around(lines.iter().flatten().map(|point| point.1));
    let mut panel = figure.panel(cell, title, Axis::linear(0.0, sweeps as f64).whole(), y);
    for (chain, line) in lines.into_iter().enumerate() {
        // One pixel wide in the PNG, which is painted many times faster than a wider line.
        panel.line(line, Line::solid(palette::category(chain), 0.4));
    }
}

pub fn autocorrelation(analysis: &Analysis) -> Figure {
    let fit = &analysis.fit;
    let mut groups = vec![("Log posterior", vec![log_posterior(fit)])];
    for kind in Parameter::sampled(fit) {
        groups.push((kind.name(), (0..fit.experiments.len()).filter_map(|e| kind.draws(fit, e)).collect()));
    }
    let longest = (fit.draws() / 2).clamp(1, LONGEST_LAG);
    let mut figure = Figure::for_multiples("Autocorrelation of the chains", groups.len());
    for ((title, parameters), cell) in
        groups.iter().zip(figure.multiples(groups.len(), "Lag (sweeps)", "Autocorrelation"))
    {
        let x = Axis::linear(0.0, longest as f64).whole();
        let mut panel = figure.panel(cell, title, x, Axis::linear(-0.3, 1.0));
        panel.horizontal(0.0, Line::solid(GREY, 0.8));
        for draws in parameters {
            let mut mean = MeanAutocorrelation::new(longest);
            draws.iter().for_each(|chain| mean.add(&chain[..chain.len().min(CORRELATED_SWEEPS)]));
            panel.line(mean.points(), Line::solid(BLUE.faded(0.7), 1.1));
        }
    }
    figure
}

/// The posterior of each period that was searched for.
pub fn periods(analysis: &Analysis) -> Option<Figure> {
    let fit = &analysis.fit;
    let sampled = |index| Some((&fit.experiments[index], Parameter::Period.draws(fit, index)?.concat()));
    let searched: Vec<_> = (0..fit.experiments.len()).filter_map(sampled).collect();
    if searched.is_empty() {
        return None;
    }
    let mut figure = Figure::for_multiples("Posterior of each period", searched.len());
    let cells = figure.multiples(searched.len(), &timed("Period", &analysis.dataset), "Posterior density");
    for ((experiment, draws), cell) in searched.iter().zip(cells) {
        let period = experiment.period;
        let x = Axis::around(
            draws.iter().copied().chain([-4.0, 4.0].map(|reach| period.mean + reach * period.sd)),
        );
        let curve = density(draws, &x);
        let y = Axis::up_to(curve.iter().map(|point| point.1)).unmarked();
        let mut panel = figure.panel(cell, &experiment.name, x, y);
        let inside = curve.iter().filter(|point| (period.low..=period.high).contains(&point.0));
        panel.band(&inside.map(|&(x, y)| (x, 0.0, y)).collect::<Vec<_>>(), BLUE.faded(0.25));
        panel.line(curve, Line::solid(BLUE, 1.4));
        panel.vertical(period.mean, Line::dashed(INK, 0.8));
    }
    Some(figure)
}
