//! The pass over a series that gathers its Gram matrix under the noise's precision.
//!
//! The trend, the rhythm and the rhythm's derivatives have separate loops, because one loop would need twice the
//! registers that there are. The first leaves the filter's gains and its own columns in a buffer for the others.

use super::filter::{Filter, Step};
use super::gram::{LateRow, ReleaseRow};
use super::{Basis, Crossed, Gram, Isa, Mask, Noise, Point, RhythmRows, V, vectorised};

/// The products of the series that was last gathered, with room to gather the next.
pub struct GramPass<I: Isa> {
    pub gram: Gram<I>,
    pub rival: ReleaseRow<I>,
    pub late: [LateRow<I>; 2],
    samples: Vec<Sample<I>>,
    filtered: bool,
}

/// What one loop leaves for the next: the filter's step, and innovations times their weight.
#[derive(Clone, Copy)]
struct Sample<I: Isa> {
    step: Step<I>,
    columns: Crossed<I>,
    rival: V<I>,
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

impl<I: Isa> Step<I> {
    #[inline(always)]
    fn whiten<const FILTERED: bool>(&self, value: V<I>, forecast: &mut V<I>) -> V<I> {
        if FILTERED { self.innovation(value, forecast) } else { value }
    }
}

impl<I: Isa> GramPass<I> {
    pub fn new(isa: I) -> Self {
        let (zero, crossed) = (V::zero(isa), Crossed::zero(isa));
        Self {
            gram: Gram::zero(isa),
            rival: ReleaseRow { own: crossed, cosine: zero, sine: zero, late: [zero; 2] },
            late: [LateRow { crossed, cosine: zero, sine: zero }; 2],
            samples: Vec::new(),
            filtered: false,
        }
    }

    /// Gathers the products of the trend's columns and the data. No `noise` means white noise.
    ///
    /// `release_rate` is `1/d`. With a `rival` rate, that column's products are gathered too.
    pub fn gather_trend(
        &mut self,
        points: &[Point<I>],
        basis: &[Basis],
        noise: Option<&Noise<I>>,
        release_rate: &V<I>,
        rival: Option<&V<I>>,
    ) {
        self.filtered = noise.is_some();
        if self.samples.len() < points.len() {
            let zero = V::zero(release_rate.isa);
            let blank = Sample {
                step: Step::white(zero),
                columns: Crossed::zero(zero.isa),
                rival: zero,
                rhythm: [zero; 2],
            };
            self.samples.resize(points.len(), blank);
        }
        let rates = [release_rate, rival.unwrap_or(release_rate)];
        match (self.filtered, rival.is_some()) {
            (true, true) => self.trend_loop::<true, true>(points, basis, noise, rates),
            (true, false) => self.trend_loop::<true, false>(points, basis, noise, rates),
            (false, _) => self.trend_loop::<false, true>(points, basis, noise, rates),
        }
    }

    /// Then gathers those of the rhythm's columns, which may be done again at other beats.
    pub fn gather_rhythm(&mut self, basis: &[Basis]) {
        if self.filtered { self.rhythm_loop::<true>(basis) } else { self.rhythm_loop::<false>(basis) }
    }

    /// Then gathers those of the late columns.
    pub fn gather_late(&mut self, basis: &[Basis]) {
        if self.filtered { self.late_loop::<true>(basis) } else { self.late_loop::<false>(basis) }
    }

    #[inline(never)]
    fn trend_loop<const FILTERED: bool, const RIVAL: bool>(
        &mut self,
        points: &[Point<I>],
        basis: &[Basis],
        noise: Option<&Noise<I>>,
        rates: [&V<I>; 2],
    ) {
        let isa = rates[0].isa;
        vectorised!(isa, {
            let (zero, rates) = (V::zero(isa), [*rates[0], *rates[1]]);
            let (white, carry, wildness) = match noise {
                Some(noise) => (noise.white, &noise.carry[..], &noise.wildness[..]),
                None => (zero, &[][..], &[][..]),
            };
            let (mut filter, mut rival_forecast) = (Filter::new(white), zero);
            let [mut forecast, mut ones, mut times, mut releases, mut rivals] = [Crossed::zero(isa); 5];
            for (at, ((point, basis), sample)) in points.iter().zip(basis).zip(&mut self.samples).enumerate()
            {
                let step = match FILTERED {
                    true => filter.step(point.present, wildness[at], carry[basis.step as usize]),
                    false => Step::white(point.present),
                };
                let one = step.whiten::<FILTERED>(V::splat(isa, 1.0), &mut forecast.one);
                let time = step.whiten::<FILTERED>(V::splat(isa, basis.time), &mut forecast.time);
                let release =
                    step.whiten::<FILTERED>(rates[0].release_shape(basis.time), &mut forecast.release);
                let data = step.whiten::<FILTERED>(point.value, &mut forecast.data);
                let weight = step.weight;
                let columns = Crossed {
                    one: one * weight,
                    time: time * weight,
                    release: release * weight,
                    data: data * weight,
                };
                ones.gather(one, &columns);
                times.gather(time, &columns);
                releases.gather(release, &columns);
                sample.columns = columns;
                sample.step.weight = weight;
                if FILTERED {
                    (sample.step.gain, sample.step.carry) = (step.gain, step.carry);
                }
                if RIVAL {
                    let rival =
                        step.whiten::<FILTERED>(rates[1].release_shape(basis.time), &mut rival_forecast);
                    sample.rival = rival * weight;
                    rivals.gather(rival, &Crossed { release: sample.rival, ..columns });
                }
            }
            let gram = &mut self.gram;
            (gram.one_one, gram.one_time, gram.one_data) = (ones.one, ones.time, ones.data);
            (gram.time_time, gram.time_data, gram.release) = (times.time, times.data, releases);
            self.rival.own = rivals;
        });
    }

    #[inline(never)]
    fn rhythm_loop<const FILTERED: bool>(&mut self, basis: &[Basis]) {
        let isa = self.gram.one_one.isa;
        vectorised!(isa, {
            let zero = V::zero(isa);
            let (mut rows, mut rivals, mut forecasts): (RhythmRows<I>, _, _) =
                (Gram::zero(isa).rhythm, [zero; 2], [zero; 2]);
            for (basis, sample) in basis.iter().zip(&mut self.samples) {
                let cosine = sample.step.whiten::<FILTERED>(V::splat(isa, basis.cosine), &mut forecasts[0]);
                let sine = sample.step.whiten::<FILTERED>(V::splat(isa, basis.sine), &mut forecasts[1]);
                rows.cosine.gather(cosine, &sample.columns);
                rows.sine.gather(sine, &sample.columns);
                sample.rhythm = [cosine, sine];
            }
            // All thirteen sums in one loop would not fit in the registers of AVX2.
            for sample in &mut self.samples[..basis.len()] {
                let [cosine, sine] = sample.rhythm;
                let weighted = [cosine * sample.step.weight, sine * sample.step.weight];
                rows.cosine_cosine.add_product(cosine, weighted[0]);
                rows.cosine_sine.add_product(cosine, weighted[1]);
                rows.sine_sine.add_product(sine, weighted[1]);
                rivals[0].add_product(cosine, sample.rival);
                rivals[1].add_product(sine, sample.rival);
                sample.rhythm = weighted;
            }
            self.gram.rhythm = rows;
            [self.rival.cosine, self.rival.sine] = rivals;
        });
    }

    #[inline(never)]
    fn late_loop<const FILTERED: bool>(&mut self, basis: &[Basis]) {
        let isa = self.gram.one_one.isa;
        vectorised!(isa, {
            let zero = V::zero(isa);
            let [mut cosines, mut sines] =
                [LateRow { crossed: Crossed::zero(isa), cosine: zero, sine: zero }; 2];
            let (mut rivals, mut forecasts) = ([zero; 2], [zero; 2]);
            for (basis, sample) in basis.iter().zip(&self.samples) {
                let cosine =
                    sample.step.whiten::<FILTERED>(V::splat(isa, basis.late_cosine), &mut forecasts[0]);
                let sine = sample.step.whiten::<FILTERED>(V::splat(isa, basis.late_sine), &mut forecasts[1]);
                cosines.gather(cosine, sample);
                sines.gather(sine, sample);
                rivals[0].add_product(cosine, sample.rival);
                rivals[1].add_product(sine, sample.rival);
            }
            self.late[0] = cosines;
            self.late[1] = sines;
            self.rival.late = rivals;
        });
    }

    /// Makes the rival block-release column the current one, where the mask holds.
    #[inline(always)]
    pub fn adopt_rival(&mut self, mask: Mask<I>) {
        let rival = &self.rival;
        self.gram.replace_release(mask, &self.gram.with_release(rival));
        self.late[0].crossed.release.replace(mask, rival.late[0]);
        self.late[1].crossed.release.replace(mask, rival.late[1]);
    }
}

#[cfg(test)]
impl<I: Isa> GramPass<I> {
    /// Each sample's weighted innovations of the two block-release columns.
    pub fn release_innovations(&self) -> impl Iterator<Item = V<I>> {
        self.samples.iter().flat_map(|sample| [sample.columns.release, sample.rival])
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
