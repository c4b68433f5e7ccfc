//! What either model finds for one gene, and the genes with no rhythm that it is judged against.
//!
//! A [`GeneScore`] holds one gene's statistics, a [`SeriesScore`] for each of its experiments, and a
//! [`BackgroundScore`] for each [`BackgroundGene`] that has its shape. Both models score in [`Blocks`].

mod backgrounds;
mod blocks;
mod scores;
mod significance;

pub use backgrounds::{BackgroundGene, background_genes, permuted};
pub use blocks::Blocks;
pub use scores::{
    BAND_KNOTS, BackgroundScore, Clarity, GeneScore, Interval, OwnClock, OwnWave, PartialScore,
    RhythmEstimate, SecondRhythm, SeriesScore,
};
pub use significance::{Null, Tail, upper_threshold};
