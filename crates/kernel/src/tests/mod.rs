//! Every kernel against plain double-precision arithmetic, on each instruction set that the machine has.

mod amplitude;
mod elementary;
mod least_squares;
mod linear;
mod subjects;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::{InstructionSet, Isa, Job, V};

/// A check of one kernel on inputs that it makes from a random stream.
trait Property: Copy {
    fn check<I: Isa>(self, isa: I, random: &mut Xoshiro256PlusPlus);
}

struct Case<P>(P, u64);

impl<P: Property> Job for Case<P> {
    type Output = ();
    fn run<I: Isa>(self, isa: I) {
        self.0.check(isa, &mut Xoshiro256PlusPlus::seed_from_u64(self.1));
    }
}

fn on_every_instruction_set(cases: u32, property: impl Property) {
    let config = Config { cases, failure_persistence: None, max_shrink_iters: 0, ..Config::default() };
    let mut runner = TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha));
    let outcome = runner.run(&any::<u64>(), |seed| {
        InstructionSet::available().into_iter().for_each(|set| set.run(Case(property, seed)));
        // The code that NEON uses.
        #[cfg(target_arch = "x86_64")]
        Case(property, seed)
            .run(super::instruction_sets::wide::Wide(fearless_simd::Level::new().as_sse2().unwrap()));
        Ok(())
    });
    outcome.unwrap();
}

/// Defines a test of a property, given as the body of [`Property::check`].
macro_rules! property {
    ($name:ident, $cases:expr, |$isa:ident, $random:ident| $body:block) => {
        #[test]
        fn $name() {
            #[derive(Clone, Copy)]
            struct Check;
            impl Property for Check {
                fn check<I: Isa>(self, $isa: I, $random: &mut Xoshiro256PlusPlus) $body
            }
            on_every_instruction_set($cases, Check);
        }
    };
}
use property;

fn between<I: Isa>(isa: I, random: &mut Xoshiro256PlusPlus, low: f32, high: f32) -> V<I> {
    V::from_fn(isa, |_| random.random_range(low..high))
}

fn wide<I: Isa>(vector: V<I>, lane: usize) -> f64 {
    f64::from(vector.lane(lane))
}

#[track_caller]
fn assert_close(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance * expected.abs().max(1.0), "{found} is not {expected}");
}
