//! One sweep over a block of genes, with the experiment parameters held still.
//!
//! The moves of the phase, of `d` and of the experiment parameters integrate the linear coefficients out, so they
//! work on Gram matrices alone. The coefficients are drawn only for `σ²` and the statistics to use.

use cophase_kernel::Isa;

use super::block::{Genes, Observed};
use super::context::{Rhythm, Scratch, SweepContext};

impl<I: Isa> Genes<I> {
    /// Updates every parameter of the genes.
    pub fn sweep(&mut self, context: &SweepContext<'_>, data: &[Observed<I>], scratch: &mut Scratch<I>) {
        self.move_release_times(context, data, &mut scratch.pass);
        self.move_rhythm(context, scratch);
        self.draw_variances(context, data);
    }

    /// Moves the phase, then draws the coefficients. The Gram matrices must be up to date.
    pub fn move_rhythm(&mut self, context: &SweepContext<'_>, scratch: &mut Scratch<I>) {
        self.reduce(scratch);
        if context.rhythm == Rhythm::Shared {
            if !context.moves.phase_with_amplitudes {
                self.draw_coefficients(context, scratch);
            }
            self.move_phase(context, &scratch.blocks);
        }
        self.draw_coefficients(context, scratch);
    }
}
