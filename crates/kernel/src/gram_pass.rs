//! The pass over a series that gathers its Gram matrix.
//!
//! The trend, the rhythm and the rhythm's derivatives have separate loops, because one loop would need twice the
//! registers that there are. The first leaves its columns in a buffer for the others.

use crate::gram::{LateRow, ReleaseRow};
use crate::{Basis, Crossed, Gram, Isa, Mask, Point, V, vectorised};

/// The products of the series that was last gathered, with room to gather the next.
pub struct GramPass<I: Isa> {
    pub gram: Gram<I>,
    pub candidate: ReleaseRow<I>,
    pub late: [LateRow<I>; 2],
    samples: Vec<Sample<I>>,
}

/// What one loop leaves for the next: the columns, each zero at a gap.
#[derive(Clone, Copy)]
struct Sample<I: Isa> {
    columns: Crossed<I>,
    candidate: V<I>,
    rhythm: [V<I>; 2],
}

impl<I: Isa> Crossed<I> {
    #[inline(always)]
    fn gather(&mut self, value: V<I>, columns: &Self) {
        self.one.add_product(value, columns.one);
        self.time.add_product(value, columns.time);
        self.release.add_product(value, columns.release);
        self.data.add_product(value, columns.data);
    }
}

impl<I: Isa> GramPass<I> {
    pub fn new(isa: I) -> Self {
        let (zero, crossed) = (V::zero(isa), Crossed::zero(isa));
        Self {
            gram: Gram::zero(isa),
            candidate: ReleaseRow { own: crossed, cosine: zero, sine: zero, late: [zero; 2] },
            late: [LateRow { crossed, cosine: zero, sine: zero }; 2],
            samples: Vec::new(),
        }
    }

    /// Gathers the products of the trend's columns and the data. `rates` are `1/d` and a candidate for it.
    #[inline(never)]
    pub fn gather_trend(&mut self, points: &[Point<I>], basis: &[Basis], rates: [&V<I>; 2]) {
        let isa = rates[0].isa;
        vectorised!(isa, {
            let (zero, rates) = (V::zero(isa), [*rates[0], *rates[1]]);
            if self.samples.len() < points.len() {
                let blank = Sample { columns: Crossed::zero(isa), candidate: zero, rhythm: [zero; 2] };
                self.samples.resize(points.len(), blank);
            }
            let [mut ones, mut times, mut releases, mut candidates] = [Crossed::zero(isa); 4];
            for ((point, basis), sample) in points.iter().zip(basis).zip(&mut self.samples) {
                let (present, time) = (point.present, V::splat(isa, basis.time));
                let (release, candidate) =
                    (rates[0].release_shape(basis.time), rates[1].release_shape(basis.time));
                let columns = Crossed {
                    one: present,
                    time: time * present,
                    release: release * present,
                    data: point.value,
                };
                ones.gather(V::splat(isa, 1.0), &columns);
                times.gather(time, &columns);
                releases.gather(release, &columns);
                (sample.columns, sample.candidate) = (columns, candidate * present);
                candidates.gather(candidate, &Crossed { release: sample.candidate, ..columns });
            }
            let gram = &mut self.gram;
            (gram.one_one, gram.one_time, gram.one_data) = (ones.one, ones.time, ones.data);
            (gram.time_time, gram.time_data, gram.release) = (times.time, times.data, releases);
            self.candidate.own = candidates;
        });
    }

    /// Then gathers those of the rhythm's columns, which may be done again at other clocks.
    #[inline(never)]
    pub fn gather_rhythm(&mut self, basis: &[Basis]) {
        let isa = self.gram.one_one.isa;
        vectorised!(isa, {
            let (mut rows, mut candidates) = (Gram::zero(isa).rhythm, [V::zero(isa); 2]);
            for (basis, sample) in basis.iter().zip(&self.samples) {
                rows.cosine.gather(V::splat(isa, basis.cosine), &sample.columns);
                rows.sine.gather(V::splat(isa, basis.sine), &sample.columns);
            }
            // All thirteen sums in one loop would not fit in the registers of AVX2.
            for (basis, sample) in basis.iter().zip(&mut self.samples) {
                let (cosine, sine) = (V::splat(isa, basis.cosine), V::splat(isa, basis.sine));
                sample.rhythm = [cosine * sample.columns.one, sine * sample.columns.one];
                rows.cosine_cosine.add_product(cosine, sample.rhythm[0]);
                rows.cosine_sine.add_product(cosine, sample.rhythm[1]);
                rows.sine_sine.add_product(sine, sample.rhythm[1]);
                candidates[0].add_product(cosine, sample.candidate);
                candidates[1].add_product(sine, sample.candidate);
            }
            self.gram.rhythm = rows;
            [self.candidate.cosine, self.candidate.sine] = candidates;
        });
    }

    /// Then gathers those of the late columns.
    #[inline(never)]
    pub fn gather_late(&mut self, basis: &[Basis]) {
        let isa = self.gram.one_one.isa;
        vectorised!(isa, {
            let zero = V::zero(isa);
            let [mut cosines, mut sines] =
                [LateRow { crossed: Crossed::zero(isa), cosine: zero, sine: zero }; 2];
            let mut candidates = [zero; 2];
            for (basis, sample) in basis.iter().zip(&self.samples) {
                let (cosine, sine) = (V::splat(isa, basis.late_cosine), V::splat(isa, basis.late_sine));
                cosines.gather(cosine, sample);
                sines.gather(sine, sample);
                candidates[0].add_product(cosine, sample.candidate);
                candidates[1].add_product(sine, sample.candidate);
            }
            self.late = [cosines, sines];
            self.candidate.late = candidates;
        });
    }

    /// Makes the candidate block-release column the current one, where the mask holds.
    #[inline(always)]
    pub fn adopt_candidate(&mut self, mask: Mask<I>) {
        let candidate = &self.candidate;
        self.gram.replace_release(mask, &self.gram.with_release(candidate));
        self.late[0].crossed.release.replace(mask, candidate.late[0]);
        self.late[1].crossed.release.replace(mask, candidate.late[1]);
    }
}

impl<I: Isa> LateRow<I> {
    #[inline(always)]
    fn gather(&mut self, value: V<I>, sample: &Sample<I>) {
        self.crossed.gather(value, &sample.columns);
        self.cosine.add_product(value, sample.rhythm[0]);
        self.sine.add_product(value, sample.rhythm[1]);
    }
}
