//! Matrices with a repeated row or column. They are singular, but fused arithmetic leaves them a
//! pivot of rounding errors where the textbook's leaves zero.

use smallvec::SmallVec;
use tilerun_tile_kernels::{MatMut, MatRef, Measure, Part, Real, STACK_TILE, Scalar, kernels};

use crate::blas::host;
use crate::tuning::bits;

/// Whether two of the columns that get a pivot are equal, or two rows of a matrix that is not tall.
#[inline(always)]
pub(super) fn has_repeats<T: Scalar>(a: MatRef<T>) -> bool {
    let (m, n) = a.shape();
    m.min(n) > bits::TEXTBOOK_ORDER
        && (has_equal_rows(a.slice(.., ..n.min(m)).transposed()) || (m <= n && has_equal_rows(a)))
}

/// Most matrices are cleared by their first column alone.
#[inline(always)]
fn has_equal_rows<T: Scalar>(a: MatRef<T>) -> bool {
    any_alike(a.rows(), |i| a.at(i, 0), |_, _| true) && compare_rows(a)
}

/// One pass, for a random combination of the columns.
#[inline(never)]
fn compare_rows<T: Scalar>(a: MatRef<T>) -> bool {
    let (m, n) = a.shape();
    let weight = |j: usize| {
        T::from_real(Real::from_f64(0.5 + (mix(j as u64 + 1) >> 11) as f64 / 2f64.powi(53)))
            .scaled(Real::from_f64(0.25 / n as f64))
    };
    let weights: SmallVec<[T; STACK_TILE]> = (0..n).map(weight).collect();
    let mut sums = SmallVec::<[T; STACK_TILE]>::from_elem(T::ZERO, m);
    let (x, y) = (MatRef::from_column(&weights), MatMut::from_column(&mut sums));
    kernels().gemm(T::ONE, a, x, T::ZERO, y, Part::Full);
    // A matrix that defeats the combination as well is not worth more than another pass.
    let mut budget = m;
    any_alike(
        m,
        |i| sums[i],
        |i, k| {
            budget = budget.saturating_sub(1);
            budget > 0 && (0..n).all(|j| a.at(i, j) == a.at(k, j))
        },
    )
}

/// Whether any two of `0..count` with the same `key` are `equal`. A set of hashes clears most keys
/// without a search.
#[inline(always)]
fn any_alike<T: Scalar>(
    count: usize,
    key: impl Fn(usize) -> T,
    mut equal: impl FnMut(usize, usize) -> bool,
) -> bool {
    let (words, mut on_stack, mut on_heap) =
        (count.next_power_of_two(), [0u32; STACK_TILE], Vec::new());
    let seen = on_stack.get_mut(..words).unwrap_or_else(|| {
        on_heap.resize(words, 0);
        &mut on_heap
    });
    for i in 0..count {
        // Adding zero makes the two zeros one.
        let (own, bits) = (key(i), |part: T::Real| (part.to_f64() + 0.0).to_bits());
        let hash = (bits(own.re()) ^ bits(own.im()).rotate_left(31)).wrapping_mul(GOLDEN);
        let (word, bit) =
            (&mut seen[(((hash << 5 >> 32) * words as u64) >> 32) as usize], 1 << (hash >> 59));
        if *word & bit != 0 && (0..i).any(|earlier| key(earlier) == own && equal(i, earlier)) {
            return true;
        }
        *word |= bit;
    }
    false
}

const GOLDEN: u64 = 0x9e37_79b9_7f4a_7c15;

#[inline]
fn mix(x: u64) -> u64 {
    let x = (x ^ x >> 32).wrapping_mul(GOLDEN);
    (x ^ x >> 29).wrapping_mul(GOLDEN)
}

/// Given the factors of a singular matrix, sets to zero the pivot that is least beside its column
/// of U, and returns where that is. It must be within rounding, so the factors stay as good.
pub(super) fn clear_least_pivot<T: Scalar>(mut factors: MatMut<T>) -> Option<usize> {
    let (a, order) = (factors.view(), factors.rows().min(factors.cols()));
    let share = |j: usize| {
        let largest = host::measure(Measure::Largest, a.slice(..=j, j..=j));
        (j, (a.at(j, j).modulus() / largest).to_f64())
    };
    let (j, least) = (0..order).map(share).min_by(|x, y| x.1.total_cmp(&y.1))?;
    (least <= bits::LEAST_NOISE * order as f64 * T::Real::EPSILON.to_f64()).then(|| {
        factors[(j, j)] = T::ZERO;
        j
    })
}
