//! What users read: each table, the workbook, the summary and the exports.

pub mod export;
pub mod gene_sets;
pub mod power;
pub mod samples;
pub mod summary;
pub mod tables;
pub mod workbook;
