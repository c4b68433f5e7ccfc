//! A random stream for each lane (Blackman and Vigna's xoshiro128+), and the distributions that moves need.

use rand::{Rng, SeedableRng};
use rand_xoshiro::SplitMix64;

use crate::{Direction, Isa, Mask, V};

/// Independent random streams, one for each lane.
#[derive(Clone, Copy)]
pub struct Streams<I: Isa> {
    state: [I::Floats; 4],
    isa: I,
}

impl<I: Isa> Streams<I> {
    pub fn new(isa: I, lane_key: impl Fn(usize) -> u64) -> Self {
        let mut state = [isa.splat(0.0); 4];
        for lane in 0..I::WIDTH {
            let mut seeder = SplitMix64::seed_from_u64(lane_key(lane));
            for word in &mut state {
                I::lanes_mut(word)[lane] = f32::from_bits(seeder.next_u32());
            }
        }
        Self { state, isa }
    }

    /// Strictly between 0 and 1.
    #[inline(always)]
    pub fn uniform(&mut self) -> V<I> {
        let [a, b, c, d] = self.state;
        let (c_mixed, d_mixed) = (I::xor_bits(c, a), I::xor_bits(d, b));
        let rotated = I::xor_bits(I::shift_left(d_mixed, 11), I::shift_right(d_mixed, 21));
        self.state = [
            I::xor_bits(a, d_mixed),
            I::xor_bits(b, c_mixed),
            I::xor_bits(c_mixed, I::shift_left(b, 9)),
            rotated,
        ];
        let one_to_two = I::xor_bits(I::shift_right(I::add_bits(a, d), 9), self.isa.splat(1.0));
        V { raw: one_to_two, isa: self.isa } - (1.0 - f32::EPSILON / 2.0)
    }

    /// Strictly between −½ and ½.
    #[inline(always)]
    pub fn centred(&mut self) -> V<I> {
        self.uniform() - 0.5
    }

    /// Two standard normal draws, by Box and Muller's method.
    #[inline(always)]
    pub fn normal_pair(&mut self) -> (V<I>, V<I>) {
        let radius = (self.uniform().ln() * -2.0).sqrt();
        let direction = Direction::of_turns(self.centred());
        (radius * direction.cos, radius * direction.sin)
    }

    /// A Gamma(`shape`, 1) draw for `shape ≥ 1`, by Marsaglia and Tsang's method.
    #[inline(always)]
    pub fn gamma(&mut self, shape: V<I>) -> V<I> {
        let base = shape - 1.0 / 3.0;
        let slope = 1.0 / (base * 9.0).sqrt();
        let mut draw = V::zero(self.isa);
        let mut waiting = draw.below(1.0);
        while waiting.any() {
            // A lane that is done keeps its stream, or its draws would depend on its neighbours' luck.
            let mut trial = *self;
            let normal = trial.normal_pair().0;
            let root = normal.mul_add(slope, 1.0);
            let cube = (root.square() * root).max(1e-20);
            let accepted = trial.accept(base.mul_add(1.0 - cube + cube.ln(), normal.square() * 0.5));
            for word in 0..4 {
                self.state[word] = I::select(waiting.0, trial.state[word], self.state[word]);
            }
            draw.replace(waiting, base * cube);
            waiting = waiting & !accepted;
        }
        draw
    }

    /// The Metropolis decision. A ratio that is not a number is refused.
    #[inline(always)]
    pub fn accept(&mut self, log_ratio: V<I>) -> Mask<I> {
        self.uniform().ln().below(log_ratio)
    }
}
