//! An analysis held against known genes and a baseline score.
//!
//! [`evaluate`] judges each statistic on a [`GeneList`] of known genes, and gives an [`Evaluation`].
//! [`held_out_agreement`] asks whether each experiment confirms the peak times of the others.

mod evaluation;
pub(crate) mod gene_list;
pub(crate) mod groups;
mod held_out;
mod judge;
mod lichtenberg;
mod roc;

pub use evaluation::{Evaluation, Method, Performance, RocPoint, Scope};
pub use gene_list::{GeneList, ListMatch};
pub use held_out::{HeldOutAgreement, HeldOutBin, HeldOutSeries, held_out_agreement};
pub use judge::evaluate;
