//! Sample sheets: the user's own, and the design that `check --design` prints.

pub mod design_sheet;
pub mod names;
pub mod pasted;
pub(crate) mod plate_layout;
pub mod sample_sheet;
