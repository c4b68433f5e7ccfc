//! Finding each experiment's clock, and then its posterior, by coordinate ascent over the experiments.

use cophase_core::Result;
use cophase_core::data::Experiment;

use super::genes::Genes;
use super::jackknife;
use super::state::{ClockState, GAIN_SD};
use cophase_priors::grid_search::Parameter;

/// The periodogram's step, as the radians by which the phase drifts over an experiment. A maximum is about 2π wide.
const SCAN_STEP: f64 = 0.8;
const MOST_FREQUENCIES: usize = 2000;

/// One search. The clocks have been scanned by the time that they are refined.
pub struct Search<'a> {
    pub genes: &'a mut dyn Genes,
    pub experiments: &'a [Experiment],
    pub states: &'a mut [ClockState],
    /// Fails when the user wants to stop.
    pub pulse: &'a dyn Fn() -> Result<()>,
}

impl Search<'_> {
    fn set_wave(&mut self, index: usize, frequency: f64, damping: f64) {
        self.genes.set_wave(&self.states[index].wave(&self.experiments[index], frequency, damping));
    }

    fn open(&mut self, index: usize) -> Result<()> {
        (self.pulse)()?;
        self.genes.open(index);
        self.set_wave(index, self.states[index].frequency.value, self.states[index].damping.value);
        Ok(())
    }

    fn join(&mut self, index: usize) {
        self.genes.join(self.states[index].phase.value, self.states[index].log_gain.value.exp());
    }

    /// Moves the open experiment to the best of a grid of frequencies, each at its best phase.
    fn scan(&mut self, index: usize) {
        let ClockState { frequency, damping, phase, log_gain, .. } = self.states[index];
        let width = frequency.high - frequency.low;
        let steps =
            ((width * self.experiments[index].span() / SCAN_STEP).ceil() as usize).min(MOST_FREQUENCIES);
        let mut best = (f64::NEG_INFINITY, frequency.value, phase.value);
        for step in 0..=steps {
            let frequency = frequency.low + width * step as f64 / steps.max(1) as f64;
            self.set_wave(index, frequency, damping.value);
            let phase = if phase.is_free() { self.genes.agreeing_phase() } else { phase.value };
            let height = self.genes.log_ratio(phase, log_gain.value.exp());
            best = if height > best.0 { (height, frequency, phase) } else { best };
        }
        let state = &mut self.states[index];
        (state.evidence, state.frequency.value) = (best.0, best.1);
        if phase.is_free() {
            state.phase = ClockState::phase_at(best.2);
        }
        self.set_wave(index, best.1, damping.value);
    }

    /// Each experiment joins in the order of its own evidence, so that the weak ones are led by the strong.
    pub fn start(&mut self) -> Result<()> {
        let mut order: Vec<usize> = (0..self.states.len()).collect();
        for &index in order.iter().filter(|_| order.len() > 2) {
            self.open(index)?;
            self.scan(index);
        }
        order.sort_by(|&a, &b| self.states[b].evidence.total_cmp(&self.states[a].evidence));
        // The leader had no help, so it looks again once the others have joined.
        for (turn, &index) in order.iter().chain(order[1..].first().and(order.first())).enumerate() {
            self.open(index)?;
            self.scan(index);
            self.climb(index, true);
            self.join(index);
            if (turn + 1).is_power_of_two() {
                self.genes.learn_sizes();
            }
        }
        Ok(())
    }

    /// Joins every experiment at the clock that it has.
    pub fn resume(&mut self) -> Result<()> {
        for index in 0..self.states.len() {
            self.open(index)?;
            self.join(index);
        }
        Ok(())
    }

    /// Scans each experiment again, given all the others.
    pub fn rescan(&mut self) -> Result<()> {
        self.genes.learn_sizes();
        for index in 0..self.states.len() {
            self.open(index)?;
            self.scan(index);
            self.climb(index, true);
            self.join(index);
        }
        Ok(())
    }

    /// Gives each experiment the errors that its samples imply.
    pub fn jackknife(&mut self) -> Result<()> {
        for index in 0..self.states.len() {
            let ClockState { frequency, damping, phase, log_gain, .. } = self.states[index];
            let (parameters, groups) =
                ([frequency, damping, phase], jackknife::groups(&self.experiments[index]));
            self.open(index)?;
            let mut moves = [const { Vec::new() }; 3];
            for group in &groups {
                (self.pulse)()?;
                self.genes.leave_out(group);
                let mut waved = None;
                let mut height = |[frequency, damping, phase]: [f64; 3]| {
                    if waved.replace((frequency, damping)) != Some((frequency, damping)) {
                        self.set_wave(index, frequency, damping);
                    }
                    self.genes.log_ratio(phase, log_gain.value.exp())
                };
                let centre = parameters.map(|parameter| parameter.value);
                let middle = height(centre);
                for (place, it) in parameters.iter().enumerate().rev().filter(|(_, it)| it.is_free()) {
                    let [below, above] = [-1.0, 1.0].map(|side| {
                        let mut values = centre;
                        values[place] += side * it.longest_step;
                        height(values)
                    });
                    moves[place].push(jackknife::newton_step(
                        [below, middle, above],
                        it.longest_step,
                        it.high - it.low,
                    ));
                }
            }
            self.genes.leave_out(&[]);
            self.set_wave(index, frequency.value, damping.value);
            self.join(index);
            let state = &mut self.states[index];
            state.sample_errors =
                moves.map(|it| if it.is_empty() { 0.0 } else { jackknife::standard_error(&it) });
            (state.df, state.plain_frequency) = (groups.len() as f64 - 1.0, frequency.value);
        }
        Ok(())
    }

    /// Runs `act` on each parameter of the open experiment, with its log density given the others.
    fn for_parameters(
        &mut self,
        index: usize,
        with_wave: bool,
        mut act: impl FnMut(usize, &mut Parameter, &mut dyn FnMut(f64) -> f64),
    ) {
        let state = &self.states[index];
        let mut parameters = [state.frequency, state.damping, state.phase, state.log_gain];
        for place in if with_wave { 0..4 } else { 2..4 } {
            let mut values = parameters.map(|parameter| parameter.value);
            act(place, &mut parameters[place], &mut |value| {
                values[place] = value;
                let [frequency, damping, phase, log_gain] = values;
                if place < 2 {
                    self.set_wave(index, frequency, damping);
                }
                self.genes.log_ratio(phase, log_gain.exp()) - 0.5 * (log_gain / GAIN_SD).powi(2)
            });
            if place < 2 && parameters[place].is_free() {
                self.set_wave(index, parameters[0].value, parameters[1].value);
            }
        }
        let state = &mut self.states[index];
        [state.frequency, state.damping, state.phase, state.log_gain] = parameters;
        state.evidence = self.genes.log_ratio(state.phase.value, state.log_gain.value.exp());
    }

    fn climb(&mut self, index: usize, with_wave: bool) {
        self.for_parameters(index, with_wave, |_, parameter, log_density| parameter.climb(log_density));
    }

    /// Climbs, and leaves each parameter at its posterior mean. Without `with_wave`, periods and dampings stay.
    pub fn refine(&mut self, rounds: usize, with_wave: bool) -> Result<()> {
        for round in 1..=rounds {
            self.genes.learn_sizes();
            for index in 0..self.states.len() {
                self.open(index)?;
                if !with_wave && self.states[index].phase.is_free() && round == 1 {
                    self.states[index].phase = ClockState::phase_at(self.genes.agreeing_phase());
                }
                self.climb(index, with_wave);
                if round == rounds {
                    self.take_posterior(index, with_wave);
                }
                self.join(index);
            }
        }
        Ok(())
    }

    fn take_posterior(&mut self, index: usize, with_wave: bool) {
        let mut errors = self.states[index].gene_errors;
        self.for_parameters(index, with_wave, |place, parameter, log_density| {
            if let Some(error) = errors.get_mut(place) {
                (parameter.value, *error) = parameter.mean_and_sd(log_density);
            }
        });
        self.states[index].gene_errors = errors;
    }
}
