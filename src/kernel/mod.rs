//! The vector arithmetic, written once over the lane type.
