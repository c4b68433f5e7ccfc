//! Generalised least squares with columns that are known only at run time, and a covariance for each lane.
//!
//! In units of `σ²`, the noise is an Ornstein–Uhlenbeck process plus independent noise with a variance for each
//! sample. A Kalman filter whitens it for any spacing of times, gaps and replicates (Jones 1981).

use std::ops::Range;

use crate::{FreeLevels, Isa, Point, SubjectDesign, SubjectFilter, V};

/// A column whose pivot is under this share of its own squared length is implied by earlier ones, through gaps.
const IMPLIED: f32 = 1e-4;

/// The Kalman filter of one covariance: its gains do not depend on the values.
pub struct Whitening<I: Isa> {
    /// For each sample: one over the innovation's standard deviation (zero at a gap), the gain, and the
    /// correlation with the next sample.
    steps: Vec<[V<I>; 3]>,
    has_memory: bool,
    /// Where there is one, it takes the place of the steps.
    subjects: Option<SubjectFilter<I>>,
    /// Only with independent noise.
    levels: Option<FreeLevels<I>>,
    log_determinant: V<I>,
}

impl<I: Isa> Whitening<I> {
    pub fn new(isa: I) -> Self {
        Self {
            steps: Vec::new(),
            has_memory: false,
            subjects: None,
            levels: None,
            log_determinant: V::zero(isa),
        }
    }

    /// Independent noise with these variances.
    #[inline(always)]
    pub fn set_independent(&mut self, points: &[Point<I>], variances: &[V<I>]) {
        let zero = V::zero(self.log_determinant.isa);
        self.steps.clear();
        for (point, &variance) in points.iter().zip(variances) {
            self.steps.push([point.present / variance.sqrt(), zero, zero]);
        }
        // It is the same for every shape of trend, so it cancels.
        (self.has_memory, self.subjects, self.levels, self.log_determinant) = (false, None, None, zero);
    }

    /// Adds these to independent noise. They come before every column, and count in the rank but not in the volume.
    #[inline(always)]
    pub fn add_levels(&mut self, levels: FreeLevels<I>) {
        self.levels = Some(levels);
    }

    /// Noise with a level and a rhythm for each subject.
    #[inline(always)]
    pub fn set_subjects(
        &mut self,
        design: &SubjectDesign,
        points: &[Point<I>],
        variances: &[V<I>],
        ratios: [f32; 2],
    ) {
        let mut filter = self.subjects.take().unwrap_or(SubjectFilter::new(self.log_determinant.isa));
        filter.set(design, points, variances, ratios);
        self.steps.resize(variances.len(), [filter.log_determinant; 3]);
        (self.log_determinant, self.subjects, self.levels) = (filter.log_determinant, Some(filter), None);
    }

    /// Slow noise with the share `1 − white` of the variance, and the correlation `e^(log_memory·lag)` between
    /// neighbours. A sample's variance above one adds to its independent part.
    #[inline(always)]
    pub fn set_serial(
        &mut self,
        points: &[Point<I>],
        variances: &[V<I>],
        lags: &[f32],
        log_memory: V<I>,
        white: V<I>,
    ) {
        let slow = 1.0 - white;
        self.set_filter(
            points,
            slow,
            #[inline(always)]
            |sample| {
                let own = white * variances[sample].min(1.0) + (variances[sample] - 1.0).max(0.0);
                [own, (log_memory * lags[sample]).max(-15.0).exp()]
            },
        );
    }

    /// Independent noise with these variances, plus noise of the variance `shared` that the samples of one time have
    /// in common. A lag of zero joins a sample to the next.
    #[inline(always)]
    pub fn set_harvests(&mut self, points: &[Point<I>], variances: &[V<I>], lags: &[f32], shared: V<I>) {
        self.set_filter(
            points,
            shared,
            #[inline(always)]
            |sample| [variances[sample], V::splat(shared.isa, f32::from(lags[sample] == 0.0))],
        );
    }

    /// `step` gives a sample's own variance, and the correlation of the slow noise with the next sample's.
    #[inline(always)]
    fn set_filter(&mut self, points: &[Point<I>], slow: V<I>, step: impl Fn(usize) -> [V<I>; 2]) {
        let one = V::splat(slow.isa, 1.0);
        let (mut uncertainty, mut determinant) = (slow, one);
        (self.has_memory, self.subjects, self.levels) = (true, None, None);
        self.log_determinant = V::zero(slow.isa);
        self.steps.clear();
        for (sample, point) in points.iter().enumerate() {
            let [own, carry] = step(sample);
            let total = uncertainty + own;
            let scale = point.present / total.sqrt();
            let gain = uncertainty * scale.square();
            self.steps.push([scale, gain, carry]);
            uncertainty = (uncertainty * (1.0 - gain) - slow).mul_add(carry.square(), slow).max(0.0);
            determinant *= (total - 1.0).mul_add(point.present, 1.0);
            if sample % 4 == 3 {
                self.log_determinant += determinant.ln();
                determinant = one;
            }
        }
        self.log_determinant += determinant.ln();
    }
}

/// Whitened columns, and the Cholesky factor of the first ones, which are integrated out.
pub struct LeastSquares<I: Isa> {
    isa: I,
    pub whitening: Whitening<I>,
    /// One column after another. The room of forgotten ones stays, as to grow a list costs more than to fill it.
    values: Vec<V<I>>,
    /// A row for each column: its coordinates in the integrated columns' orthonormal basis.
    coordinates: Vec<V<I>>,
    row_starts: Vec<usize>,
    /// One over each diagonal entry of the factor.
    inverse_pivots: Vec<V<I>>,
    /// The degrees of freedom that the integrated columns take: one for each that has a flat prior.
    pub rank: V<I>,
}

/// A column of a [`LeastSquares`].
#[derive(Clone, Copy, Debug)]
pub struct ColumnId(usize);

/// Two chains of sums, so that neither waits for the other.
#[inline(always)]
fn dot<I: Isa>(isa: I, a: &[V<I>], b: &[V<I>]) -> V<I> {
    let (mut even, mut odd) = (V::zero(isa), V::zero(isa));
    let length = a.len().min(b.len());
    let ((a_pairs, a_rest), (b_pairs, b_rest)) = (a[..length].as_chunks::<2>(), b[..length].as_chunks::<2>());
    for (a, b) in a_pairs.iter().zip(b_pairs) {
        even.add_product(a[0], b[0]);
        odd.add_product(a[1], b[1]);
    }
    for (&a, &b) in a_rest.iter().zip(b_rest) {
        even.add_product(a, b);
    }
    even + odd
}

impl<I: Isa> LeastSquares<I> {
    pub fn new(isa: I) -> Self {
        Self {
            isa,
            whitening: Whitening::new(isa),
            values: Vec::new(),
            coordinates: Vec::new(),
            row_starts: vec![0],
            inverse_pivots: Vec::new(),
            rank: V::zero(isa),
        }
    }

    #[inline(always)]
    pub fn clear(&mut self) {
        self.inverse_pivots.clear();
        self.rank = match &self.whitening.levels {
            Some(levels) => levels.count,
            None => V::zero(self.isa),
        };
        self.keep_first(0);
    }

    /// Forgets the columns that came after this one, which must not have been integrated out.
    #[inline(always)]
    pub fn keep_up_to(&mut self, column: ColumnId) {
        self.keep_first(column.0 + 1);
    }

    /// Forgets the columns that are not integrated out.
    #[inline(always)]
    pub fn keep_integrated(&mut self) {
        self.keep_first(self.integrated());
    }

    #[inline(always)]
    pub fn columns(&self) -> usize {
        self.row_starts.len() - 1
    }

    /// Forgets all but so many columns, among which must be those that are integrated out.
    #[inline(always)]
    pub fn keep_first(&mut self, columns: usize) {
        self.row_starts.truncate(columns + 1);
        self.coordinates.truncate(self.row_starts[columns]);
    }

    #[inline(always)]
    pub fn integrated(&self) -> usize {
        self.inverse_pivots.len()
    }

    #[inline(always)]
    fn whitened(&self, column: usize) -> &[V<I>] {
        let samples = self.whitening.steps.len();
        &self.values[column * samples..][..samples]
    }

    #[inline(always)]
    fn row(&self, column: usize) -> &[V<I>] {
        &self.coordinates[self.row_starts[column]..self.row_starts[column + 1]]
    }

    /// Adds a column that is the same in every lane.
    #[inline(always)]
    pub fn add_shared(&mut self, values: &[f32]) -> ColumnId {
        let (isa, room) = (self.isa, self.room());
        for (slot, &value) in self.values[room.clone()].iter_mut().zip(values) {
            *slot = V::splat(isa, value);
        }
        self.finish_column(room)
    }

    #[inline(always)]
    pub fn add(&mut self, values: impl Iterator<Item = V<I>>) -> ColumnId {
        let room = self.room();
        for (slot, value) in self.values[room.clone()].iter_mut().zip(values) {
            *slot = value;
        }
        self.finish_column(room)
    }

    /// Where the next column goes.
    #[inline(always)]
    fn room(&mut self) -> Range<usize> {
        let samples = self.whitening.steps.len();
        let end = self.row_starts.len() * samples;
        if self.values.len() < end {
            self.values.resize(end, V::zero(self.isa));
        }
        end - samples..end
    }

    #[inline(always)]
    fn finish_column(&mut self, room: Range<usize>) -> ColumnId {
        let values = &mut self.values[room];
        if let Some(subjects) = &self.whitening.subjects {
            subjects.whiten(values);
        } else if self.whitening.has_memory {
            let mut slow = V::zero(self.isa);
            for (value, &[scale, gain, carry]) in values.iter_mut().zip(&self.whitening.steps) {
                let innovation = *value - slow;
                slow = innovation.mul_add(gain, slow) * carry;
                *value = innovation * scale;
            }
        } else {
            if let Some(levels) = &mut self.whitening.levels {
                levels.centre(self.row_starts.len() - 1, values);
            }
            for (value, step) in values.iter_mut().zip(&self.whitening.steps) {
                *value *= step[0];
            }
        }
        let (column, row_start) = (self.row_starts.len() - 1, self.coordinates.len());
        for earlier in 0..self.integrated() {
            let product = dot(self.isa, self.whitened(earlier), self.whitened(column));
            let known = dot(self.isa, self.row(earlier), &self.coordinates[row_start..]);
            self.coordinates.push((product - known) * self.inverse_pivots[earlier]);
        }
        self.row_starts.push(self.coordinates.len());
        ColumnId(column)
    }

    /// Integrates out the newest column's coefficient, under a normal prior of this precision (in `1/σ²`), or a
    /// flat one. All earlier columns must have been integrated out.
    #[inline(always)]
    pub fn integrate(&mut self, column: ColumnId, precision: Option<V<I>>) {
        debug_assert_eq!(column.0, self.integrated());
        let (values, row) = (self.whitened(column.0), self.row(column.0));
        let length = dot(self.isa, values, values);
        let pivot = (length - dot(self.isa, row, row)).max(0.0);
        let inverse = match precision {
            Some(precision) => 1.0 / (pivot + precision).sqrt(),
            None => {
                let length = match &self.whitening.levels {
                    Some(levels) => length + levels.taken(column.0),
                    None => length,
                };
                let counts = pivot.above(length.mul_add(IMPLIED, 1e-20));
                self.rank += V::splat(self.isa, 1.0).when(counts, 0.0);
                (1.0 / pivot.max(1e-20).sqrt()).when(counts, 0.0)
            }
        };
        self.inverse_pivots.push(inverse);
    }

    /// `ln |Σ| + ln |XᵀΣ⁻¹X|` of the integrated columns, which the restricted likelihood needs.
    #[inline(always)]
    pub fn log_volume(&self) -> V<I> {
        let mut sum = self.whitening.log_determinant;
        for &inverse in &self.inverse_pivots {
            sum = sum.minus_product(inverse.when(inverse.above(0.0), 1.0).ln(), 2.0);
        }
        sum
    }

    /// `aᵀ·W·b`, where `W` is the noise's precision with the integrated columns projected out.
    #[inline(always)]
    pub fn product(&self, a: ColumnId, b: ColumnId) -> V<I> {
        dot(self.isa, self.whitened(a.0), self.whitened(b.0)) - dot(self.isa, self.row(a.0), self.row(b.0))
    }

    /// The coefficients of the integrated columns that fit this column best.
    #[inline(always)]
    pub fn coefficients(&self, column: ColumnId, out: &mut Vec<V<I>>) {
        out.clear();
        out.extend_from_slice(self.row(column.0));
        for last in (0..self.integrated()).rev() {
            let coefficient = out[last] * self.inverse_pivots[last];
            out[last] = coefficient;
            for (slot, &entry) in out.iter_mut().zip(self.row(last)) {
                *slot = slot.minus_product(entry, coefficient);
            }
        }
    }

    /// `xᵀ·(XᵀWX)⁻¹·x` for a point `x` in the integrated columns, which is overwritten.
    #[inline(always)]
    pub fn prediction_variance(&self, point: &mut [V<I>]) -> V<I> {
        let mut sum = V::zero(self.isa);
        for column in 0..self.integrated() {
            let solved =
                (point[column] - dot(self.isa, self.row(column), point)) * self.inverse_pivots[column];
            point[column] = solved;
            sum.add_product(solved, solved);
        }
        sum
    }

    /// A sample's whitened residual under these coefficients, and its leverage. `work` is overwritten.
    #[inline(always)]
    pub fn residual_and_leverage(
        &self,
        column: ColumnId,
        coefficients: &[V<I>],
        sample: usize,
        work: &mut Vec<V<I>>,
    ) -> (V<I>, V<I>) {
        work.clear();
        for earlier in 0..self.integrated() {
            work.push(self.whitened(earlier)[sample]);
        }
        let residual = self.whitened(column.0)[sample] - dot(self.isa, work, coefficients);
        match &self.whitening.levels {
            Some(levels) => (residual, self.prediction_variance(work) + levels.leverage(sample)),
            None => (residual, self.prediction_variance(work)),
        }
    }

    /// Each subject's free level under these coefficients, about their mean. Without free levels there are none.
    #[inline(always)]
    pub fn levels(&self, column: ColumnId, coefficients: &[V<I>]) -> Vec<V<I>> {
        self.whitening.levels.as_ref().map_or(Vec::new(), |levels| levels.fitted(column.0, coefficients))
    }
}
