//! The library, as a program sees it.

mod in_memory;
mod released;
