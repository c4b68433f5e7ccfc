//! Henderson's mixed-model equations, by sparse elimination (Bates et al. 2015).
//!
//! The values count as a last unknown, whose pivot is then the penalised sum of squares. All genes have one pattern of
//! zeros, so a block is eliminated at once, which no library's solver does.

use super::lanes::Lanes;

/// The lower triangle's entries that elimination can reach, column by column.
pub struct Pattern {
    /// Each unknown's column.
    columns: Vec<usize>,
    starts: Vec<usize>,
    rows: Vec<u32>,
    /// For each row, the earlier columns that have it, and its entry there.
    feeds: Vec<Vec<[u32; 2]>>,
}

/// `L·D·Lᵀ`, kept as `L·D` and `1/D`.
#[derive(Default)]
pub struct Eliminated {
    pub entries: Vec<Lanes>,
    inverses: Vec<Lanes>,
    work: Vec<Lanes>,
}

/// A combination `c` of the unknowns: its estimate, and the entries of `L⁻¹·c` with their columns.
pub struct Combination {
    pub estimate: Lanes,
    entries: Vec<(usize, Lanes)>,
}

impl Pattern {
    /// The unknowns of each of `meetings` occur in one equation. The values are the unknown `count`.
    pub fn new(count: usize, meetings: impl Iterator<Item = Vec<usize>>) -> Self {
        let mut met = vec![Vec::new(); count];
        for meeting in meetings {
            meeting.iter().for_each(|&unknown| met[unknown].extend(meeting.iter().map(|&it| it as u32)));
        }
        met.iter_mut().for_each(tidy);
        // Those that meet the fewest go first, which keeps the cost in proportion to the subjects, or the conditions.
        let mut order: Vec<usize> = (0..count).collect();
        order.sort_by_key(|&unknown| met[unknown].len());
        let mut columns = vec![count; count + 1];
        order.iter().enumerate().for_each(|(column, &unknown)| columns[unknown] = column);

        let (mut starts, mut rows, mut feeds) = (vec![0], Vec::new(), vec![Vec::new(); count + 1]);
        let mut filled = vec![Vec::new(); count + 1];
        for column in 0..=count {
            let mut own: Vec<u32> = std::mem::take(&mut filled[column]);
            let neighbours = order.get(column).into_iter().flat_map(|&unknown| &met[unknown]);
            own.extend(
                neighbours.map(|&it| columns[it as usize] as u32).filter(|&row| row as usize > column),
            );
            own.extend([column as u32, count as u32]);
            tidy(&mut own);
            for (at, &row) in own.iter().enumerate().skip(1) {
                feeds[row as usize].push([column, rows.len() + at].map(|it| it as u32));
            }
            own.get(1).into_iter().for_each(|&next| filled[next as usize].extend(&own[1..]));
            rows.extend(own);
            starts.push(rows.len());
        }
        Self { columns, starts, rows, feeds }
    }

    pub fn entries(&self) -> usize {
        self.rows.len()
    }

    #[inline(always)]
    pub fn diagonal(&self, unknown: usize) -> usize {
        self.starts[self.columns[unknown]]
    }

    /// The entry of two unknowns that meet.
    pub fn entry(&self, first: usize, second: usize) -> usize {
        let [a, b] = [first, second].map(|unknown| self.columns[unknown]);
        let (start, end) = (self.starts[a.min(b)], self.starts[a.min(b) + 1]);
        start + self.rows[start..end].partition_point(|&row| (row as usize) < a.max(b))
    }

    /// In place, once `entries` hold the equations.
    #[inline(always)]
    pub fn eliminate(&self, Eliminated { entries, inverses, work }: &mut Eliminated) {
        inverses.clear();
        work.resize(self.feeds.len(), Lanes::ZERO);
        for (&[start, end], feeds) in self.starts.array_windows().zip(&self.feeds) {
            for (&row, &entry) in self.rows[start..end].iter().zip(&entries[start..end]) {
                work[row as usize] = entry;
            }
            for &[earlier, from] in feeds {
                let (from, to) = (from as usize, self.starts[earlier as usize + 1]);
                let multiple = entries[from] * inverses[earlier as usize];
                for (&row, &entry) in self.rows[from..to].iter().zip(&entries[from..to]) {
                    work[row as usize] = work[row as usize] - multiple * entry;
                }
            }
            for (&row, entry) in self.rows[start..end].iter().zip(&mut entries[start..end]) {
                *entry = work[row as usize];
            }
            entries[start] = entries[start].map(|pivot| pivot.max(1e-12));
            inverses.push(Lanes::all(1.0) / entries[start]);
        }
    }

    /// Of every unknown. That of the values is −1.
    #[inline(always)]
    pub fn estimates(&self, done: &Eliminated) -> Vec<Lanes> {
        let mut found = vec![Lanes::all(-1.0); self.feeds.len()];
        for column in (0..found.len() - 1).rev() {
            let mut sum = Lanes::ZERO;
            for at in self.starts[column] + 1..self.starts[column + 1] {
                sum = sum - done.entries[at] * found[self.rows[at] as usize];
            }
            found[column] = sum * done.inverses[column];
        }
        self.columns.iter().map(|&column| found[column]).collect()
    }

    /// The sum of some unknowns, each with its weight.
    #[inline(always)]
    pub fn combination(&self, done: &Eliminated, terms: &[(usize, Lanes)]) -> Combination {
        let last = self.feeds.len() - 1;
        let (mut rest, mut entries) = (vec![Lanes::ZERO; last + 1], Vec::new());
        let mut is_reached = vec![false; last + 1];
        for &(unknown, weight) in terms {
            (rest[self.columns[unknown]], is_reached[self.columns[unknown]]) = (weight, true);
        }
        for column in 0..last {
            if is_reached[column] {
                let multiple = rest[column] * done.inverses[column];
                for at in self.starts[column] + 1..self.starts[column + 1] {
                    let row = self.rows[at] as usize;
                    (rest[row], is_reached[row]) = (rest[row] - multiple * done.entries[at], true);
                }
                entries.push((column, rest[column]));
            }
        }
        Combination { estimate: rest[last] * -1.0, entries }
    }
}

impl Eliminated {
    /// Of two combinations, in `σ²`.
    #[inline(always)]
    pub fn covariance(&self, first: &Combination, second: &Combination) -> Lanes {
        let (mut sum, mut others) = (Lanes::ZERO, second.entries.iter().peekable());
        for (column, value) in &first.entries {
            while others.next_if(|other| other.0 < *column).is_some() {}
            if let Some((_, other)) = others.next_if(|other| other.0 == *column) {
                sum = sum + *value * *other * self.inverses[*column];
            }
        }
        sum
    }
}

fn tidy(indices: &mut Vec<u32>) {
    indices.sort_unstable();
    indices.dedup();
}
