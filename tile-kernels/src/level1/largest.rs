//! The search for a pivot: the first element with the largest `|re| + |im|`.

use crate::access::sweep;
use crate::arch::{Simd, enter, from_bits, to_bits};
use crate::matrix::{MatRef, Scalar};

/// The largest size that each lane has met, and the first row of the register that held it.
pub(crate) struct Search<T: Scalar, S: Simd<T>> {
    s: S,
    sizes: S::V,
    places: S::V,
}

impl<T: Scalar, S: Simd<T>> Search<T, S> {
    #[inline(always)]
    pub fn new(s: S) -> Self {
        Search { s, sizes: s.zero(), places: s.zero() }
    }

    /// Takes in the elements `x` from row `top` on. A NaN is never greater, so it is never chosen.
    #[inline(always)]
    pub fn meet(&mut self, top: usize, x: S::V) {
        let (s, place) = (self.s, self.s.splat_real(from_bits(top as u64)));
        self.places = s.if_greater(s.size(x), self.sizes, place, self.places);
        self.sizes = s.max(s.size(x), self.sizes);
    }

    /// The row that was found, and its size. There is none if all were zero or NaN.
    #[inline(always)]
    pub fn result(self) -> Option<(usize, T::Real)> {
        let (s, size) = (self.s, self.s.largest(self.sizes));
        let (places, mut lanes) =
            (s.to_array(self.places), s.equal(self.sizes, s.splat_real(size)));
        let mut first = usize::MAX;
        while lanes != 0 {
            let lane = lanes.trailing_zeros() as usize / S::PARTS;
            first = first.min(to_bits(places[lane].re()) as usize + lane);
            lanes &= lanes - 1;
        }
        (size > T::Real::ZERO).then_some((first, size))
    }
}

pub fn largest<T: Scalar, S: Simd<T>>(s: S, x: MatRef<T>) -> Option<(usize, T::Real)> {
    assert!(x.cols() == 1 && u32::try_from(x.rows()).is_ok());
    if !x.has_vectors::<S>() {
        let sizes =
            (0..x.rows()).map(|i| (i, x.at(i, 0).re().modulus() + x.at(i, 0).im().modulus()));
        return sizes.fold(None, |best, (i, size)| {
            if size > best.map_or(T::Real::ZERO, |(_, size)| size) { Some((i, size)) } else { best }
        });
    }
    enter!(s, {
        let (mut search, column) = (Search::new(s), x.vectors(s));
        sweep!(s, span in 0..x.rows(), { search.meet(span.index() * S::LANES, column.load(span, 0)) });
        search.result()
    })
}
