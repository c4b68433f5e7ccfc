//! The sums against brute force, and whole analyses against simulated truths.

mod integrals;
mod studies;
