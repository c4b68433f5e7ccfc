//! An experiment's values while they are prepared. Every step works in place, so a table is held only once.

use crate::parse::values::{Names, Values};
use crate::samples::Sample;

/// The rows that are left of one table, and the fate of the others.
pub struct Matrix {
    /// The name of every row of the input.
    pub names: Names,
    /// The input row that each remaining row came from.
    pub origins: Vec<u32>,
    pub samples: Vec<Sample>,
    /// What each sample's counts were divided by; empty for other scales.
    pub size_factors: Vec<f32>,
    /// The headers of the columns behind each sample, once specimens are merged.
    pub merged_columns: Vec<String>,
    pub values: Vec<f32>,
    /// Input rows that were dropped or merged, and why.
    pub dropped: Vec<(u32, String)>,
    pub set_aside: Vec<(String, &'static str)>,
}

impl Matrix {
    pub fn new(samples: Vec<Sample>, Values { genes, cells, set_aside, .. }: Values) -> Self {
        let origins = (0..genes.len() as u32).collect();
        Self {
            names: genes,
            origins,
            samples,
            size_factors: Vec::new(),
            merged_columns: Vec::new(),
            values: cells,
            dropped: Vec::new(),
            set_aside,
        }
    }

    pub fn width(&self) -> usize {
        self.samples.len()
    }

    pub fn height(&self) -> usize {
        self.origins.len()
    }

    pub fn name(&self, row: usize) -> &str {
        self.names.get(self.origins[row] as usize)
    }

    pub fn rows(&self) -> impl Iterator<Item = &[f32]> + Clone {
        self.values.chunks_exact(self.width().max(1))
    }

    pub fn rows_mut(&mut self) -> impl Iterator<Item = &mut [f32]> {
        let width = self.width().max(1);
        self.values.chunks_exact_mut(width)
    }

    pub fn column(&self, column: usize) -> impl Iterator<Item = f32> {
        self.rows().map(move |row| row[column])
    }

    /// Drops each row for which `reason`, given the row's position and values, has one.
    pub fn drop_rows(&mut self, mut reason: impl FnMut(usize, &[f32]) -> Option<String>) {
        let width = self.width();
        let mut kept = 0;
        for row in 0..self.height() {
            let cells = row * width..(row + 1) * width;
            match reason(row, &self.values[cells.clone()]) {
                Some(reason) => self.dropped.push((self.origins[row], reason)),
                None => {
                    self.values.copy_within(cells, kept * width);
                    self.origins[kept] = self.origins[row];
                    kept += 1;
                }
            }
        }
        self.origins.truncate(kept);
        self.values.truncate(kept * width);
    }

    /// Makes each group of columns one column, their mean. No column may be in two groups.
    pub fn regroup_columns(&mut self, groups: &[Vec<usize>]) {
        self.regroup_columns_by(groups, |values| mean(values.iter().copied()));
    }

    /// The same, with another way to join a group's values.
    pub fn regroup_columns_by(&mut self, groups: &[Vec<usize>], join: impl Fn(&[f32]) -> f64) {
        let width = self.width();
        if groups.len() == width && groups.iter().enumerate().all(|(column, group)| group[..] == [column]) {
            return;
        }
        let (mut old, mut members) = (vec![0.0; width], Vec::new());
        for row in 0..self.height() {
            old.copy_from_slice(&self.values[row * width..][..width]);
            for (value, group) in self.values[row * groups.len()..].iter_mut().zip(groups) {
                members.clear();
                members.extend(group.iter().map(|&column| old[column]));
                *value = join(&members) as f32;
            }
        }
        self.values.truncate(self.height() * groups.len());
        let joined =
            |group: &Vec<usize>| Sample::joined(group.iter().map(|&column| &self.samples[column]).collect());
        self.samples = groups.iter().map(joined).collect();
        if !self.merged_columns.is_empty() {
            let columns = |group: &Vec<usize>| {
                group.iter().map(|&column| &*self.merged_columns[column]).collect::<Vec<_>>().join("+")
            };
            self.merged_columns = groups.iter().map(columns).collect();
        }
        if !self.size_factors.is_empty() {
            let size = |group: &Vec<usize>| match group[..] {
                [column] => self.size_factors[column],
                _ => mean(group.iter().map(|&column| self.size_factors[column].ln())).exp() as f32,
            };
            self.size_factors = groups.iter().map(size).collect();
        }
    }

    /// Puts the row that is now at `order[i]` at `i`.
    pub fn reorder_rows(&mut self, mut order: Vec<usize>) {
        let width = self.width();
        self.origins = order.iter().map(|&row| self.origins[row]).collect();
        let mut first = vec![0.0; width];
        for start in 0..order.len() {
            if order[start] == start {
                continue;
            }
            first.copy_from_slice(&self.values[start * width..][..width]);
            let mut target = start;
            while order[target] != start {
                let source = std::mem::replace(&mut order[target], target);
                self.values.copy_within(source * width..(source + 1) * width, target * width);
                target = source;
            }
            order[target] = target;
            self.values[target * width..][..width].copy_from_slice(&first);
        }
    }
}

/// The mean of the values that are not gaps; NaN if there are none.
pub fn mean(values: impl Iterator<Item = f32>) -> f64 {
    let observed = values.filter(|value| !value.is_nan());
    let (sum, count) = observed.fold((0.0, 0.0), |(sum, count), value| (sum + f64::from(value), count + 1.0));
    sum / count
}

/// The number of values that are not gaps, and the distance from the least to the greatest.
pub fn count_and_range(row: &[f32]) -> (usize, f32) {
    let count = row.iter().filter(|value| !value.is_nan()).count();
    let (least, greatest) =
        row.iter().fold((f32::MAX, f32::MIN), |(low, high), &v| (low.min(v), high.max(v)));
    (count, greatest - least)
}
