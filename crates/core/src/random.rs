//! Seeds that depend on names, so that no result depends on the order of the work.

use rand::{Rng, SeedableRng};
use rand_xoshiro::SplitMix64;

/// The seed of a stream, from the run's seed and the labels that say whose stream it is and for what.
pub fn stream_key(seed: u64, labels: &[&str]) -> u64 {
    let bytes = labels.iter().flat_map(|label| label.bytes().chain([0xff]));
    let mix = |key: u64| SplitMix64::seed_from_u64(key).next_u64();
    bytes.fold(mix(seed), |key, byte| mix(key ^ u64::from(byte)))
}
