//! Comparisons with known genes, with a baseline score and between subsets of a study.
