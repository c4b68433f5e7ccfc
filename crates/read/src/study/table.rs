//! An experiment's table, held in memory.

use cophase_core::{Error, Result};

use crate::text::{Checksum, limits};

/// Measurements that are already in memory: a row for each gene and a column for each sample.
#[derive(Clone, Debug)]
pub struct Table {
    pub(crate) genes: Vec<String>,
    pub(crate) headers: Vec<String>,
    /// In single precision, as the values of a file are held.
    pub(crate) values: Vec<f32>,
}

impl Table {
    /// A table whose `values` run along the first gene's row, then the second's. NaN is a gap.
    ///
    /// Times are read from `headers` as they are from a file's, unless the experiment's keys give `times`.
    pub fn new(
        genes: Vec<String>,
        headers: Vec<String>,
        values: impl IntoIterator<Item = f64>,
    ) -> Result<Self> {
        limits::GENES.check(genes.len(), || "the table")?;
        let values: Vec<f32> = values.into_iter().map(|value| value as f32).collect();
        if genes.len().checked_mul(headers.len()) != Some(values.len()) {
            return Err(Error::input(format!(
                "the table has {} values for {} genes and {} samples",
                values.len(),
                genes.len(),
                headers.len()
            )));
        }
        Ok(Self { genes, headers, values })
    }

    pub(crate) fn sha256(&self) -> String {
        let checksum = Checksum::default();
        for name in self.headers.iter().chain(&self.genes) {
            checksum.add(name.as_bytes());
            checksum.add(b"\n");
        }
        checksum.add(bytemuck::cast_slice(&self.values));
        checksum.hex()
    }
}
