//! The draws of `A` and of `a`, `b` and `c` from their conditionals (appendix A.2).

use cophase_kernel::{Isa, TrendFactor, V, vectorised};

use crate::sampler::block::Genes;
use crate::sampler::context::{Rhythm, Scratch, SweepContext};

impl<I: Isa> Genes<I> {
    /// Integrates each series' trend out.
    #[inline(never)]
    pub fn reduce(&self, scratch: &mut Scratch<I>) {
        vectorised!(self.isa(), {
            scratch.factors.clear();
            scratch.blocks.clear();
            for series in &self.series {
                let factor = TrendFactor::new(&series.gram, series.shape.variances, series.variance);
                scratch.blocks.push(factor.rhythm(&series.gram));
                scratch.factors.push(factor);
            }
        });
    }

    /// Draws each series' amplitude from its truncated normal, with the trend integrated out, and then the trend.
    #[inline(never)]
    pub fn draw_coefficients(&mut self, context: &SweepContext<'_>, scratch: &Scratch<I>) {
        vectorised!(self.isa(), {
            let (isa, mut random) = (self.isa(), self.random);
            for ((series, block), law) in self.series.iter_mut().zip(&scratch.blocks).zip(context.laws) {
                match context.rhythm {
                    Rhythm::Shared => {
                        let (signal, precision) = block.along(self.phase);
                        let amplitude = law.lanes(isa).given(signal, precision).draw(&mut random);
                        series.set_rhythm(amplitude, self.phase);
                    }
                    Rhythm::Absent => series.set_rhythm(V::zero(isa), self.phase),
                    Rhythm::Free => {
                        // Wide enough for the series' own rhythm, however large.
                        let size = series.rhythm[0].square() + series.rhythm[1].square();
                        series.rhythm = block.free_draw(series.variance.mul_add(4.0, size), &mut random);
                    }
                }
            }
            for (series, factor) in self.series.iter_mut().zip(&scratch.factors) {
                series.trend = factor.draw(&series.gram, series.rhythm, &mut random);
            }
            self.random = random;
        });
    }
}
