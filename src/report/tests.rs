//! The report on studies of every shape.
