//! AVX2 with FMA: 16 registers of 32 bytes.

use std::arch::asm;
use std::arch::x86_64::*;

use super::profile::Profile;
use super::simd::{Mask, Simd, is_double};
use crate::matrix::{Real, Scalar};

/// Proof that the processor has AVX2 and FMA.
#[derive(Clone, Copy)]
pub(crate) struct Avx2(());

impl Avx2 {
    pub fn is_present() -> bool {
        is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma")
    }

    /// # Safety
    /// It must not be used unless the instruction set [is present](Self::is_present).
    pub const unsafe fn assumed() -> &'static Avx2 {
        &Avx2(())
    }

    /// The mask as a register, or `None` if it is full. A masked store is slow on some processors.
    #[inline(always)]
    fn partial<T: Scalar>(self, mask: Mask) -> Option<__m256i> {
        let full = if is_double::<T>() { 0xf } else { 0xff };
        if mask & full == full {
            return None;
        }
        // SAFETY: `self` proves that the processor has the instructions.
        unsafe {
            let to_sign_bit = if is_double::<T>() {
                _mm256_setr_epi32(31, 31, 30, 30, 29, 29, 28, 28)
            } else {
                _mm256_setr_epi32(31, 30, 29, 28, 27, 26, 25, 24)
            };
            Some(_mm256_sllv_epi32(_mm256_set1_epi32(mask as i32), to_sign_bit))
        }
    }
}

/// Calls the intrinsic for `f64` or the one for `f32`, on registers.
macro_rules! either {
    ($double:expr, $single:expr, $($v:expr),*) => {
        // SAFETY: `self` proves that the processor has the instruction.
        unsafe {
            if is_double::<T>() { $double($($v),*) } else { _mm256_castps_pd($single($(_mm256_castpd_ps($v)),*)) }
        }
    };
}

impl<T: Scalar> Profile<T> for Avx2 {
    const BYTES: usize = 32;
    // Twelve sums, three registers of A and one of B fill the file.
    const ROWS: usize = 3;
    const COLS: usize = 4;
    // The block reads more of A than the second-level cache can deliver. With two pairs, its rows of
    // A stay in the first level while it crosses C.
    const CHAIN: usize = 2;
    const TILE_LOOPS: bool = true;
    const UNROLLS: bool = !T::COMPLEX;
    // With four real numbers to a register, the recursion has more to lose.
    const LU_REGISTERS: usize = if is_double::<T>() && !T::COMPLEX { 8 } else { 4 };
}

impl<T: Scalar> Simd<T> for Avx2 {
    type V = __m256d;

    super::generic::entries!("avx2,fma");

    #[inline(always)]
    unsafe fn load(self, from: *const T, mask: Mask) -> __m256d {
        // SAFETY: the caller vouches for the lanes of the mask, and no other is read.
        unsafe {
            match self.partial::<T>(mask) {
                None => _mm256_loadu_pd(from.cast()),
                Some(mask) => _mm256_castps_pd(_mm256_maskload_ps(from.cast(), mask)),
            }
        }
    }

    #[inline(always)]
    unsafe fn store(self, to: *mut T, mask: Mask, v: __m256d) {
        // SAFETY: the caller vouches for the lanes of the mask, and no other is written.
        unsafe {
            match self.partial::<T>(mask) {
                None => _mm256_storeu_pd(to.cast(), v),
                Some(mask) => _mm256_maskstore_ps(to.cast(), mask, _mm256_castpd_ps(v)),
            }
        }
    }

    #[inline(always)]
    fn splat_real(self, x: T::Real) -> __m256d {
        // SAFETY: `self` proves that the processor has the instruction.
        unsafe {
            if is_double::<T>() {
                _mm256_set1_pd(x.to_f64())
            } else {
                _mm256_castps_pd(_mm256_set1_ps(bytemuck::cast(x)))
            }
        }
    }

    super::generic::instructions! {
        add(a, b) = _mm256_add_pd, _mm256_add_ps;
        sub(a, b) = _mm256_sub_pd, _mm256_sub_ps;
        mul(a, b) = _mm256_mul_pd, _mm256_mul_ps;
        div(a, b) = _mm256_div_pd, _mm256_div_ps;
        mul_add(a, b, c) = _mm256_fmadd_pd, _mm256_fmadd_ps;
        mul_sub(a, b, c) = _mm256_fnmadd_pd, _mm256_fnmadd_ps;
        max(a, b) = _mm256_max_pd, _mm256_max_ps;
        flip(a, signs) = _mm256_xor_pd, _mm256_xor_ps;
        swap_parts(a) = _mm256_permute_pd::<0b0101>, _mm256_permute_ps::<0b10_11_00_01>;
    }

    #[inline(always)]
    fn abs(self, a: __m256d) -> __m256d {
        let sign_bits = Simd::<T>::signs(self, true, true);
        either!(_mm256_andnot_pd, _mm256_andnot_ps, sign_bits, a)
    }

    #[inline(always)]
    fn if_greater(self, a: __m256d, b: __m256d, yes: __m256d, no: __m256d) -> __m256d {
        let greater = either!(_mm256_cmp_pd::<_CMP_GT_OQ>, _mm256_cmp_ps::<_CMP_GT_OQ>, a, b);
        either!(_mm256_blendv_pd, _mm256_blendv_ps, no, yes, greater)
    }

    #[inline(always)]
    fn equal(self, a: __m256d, b: __m256d) -> Mask {
        let equal = either!(_mm256_cmp_pd::<_CMP_EQ_OQ>, _mm256_cmp_ps::<_CMP_EQ_OQ>, a, b);
        // SAFETY: `self` proves that the processor has the instructions.
        let bits = unsafe {
            if is_double::<T>() {
                _mm256_movemask_pd(equal)
            } else {
                _mm256_movemask_ps(_mm256_castpd_ps(equal))
            }
        };
        bits as Mask
    }

    #[inline(always)]
    fn select(self, mask: Mask, yes: __m256d, no: __m256d) -> __m256d {
        let Some(mask) = self.partial::<T>(mask) else { return yes };
        either!(_mm256_blendv_pd, _mm256_blendv_ps, no, yes, _mm256_castsi256_pd(mask))
    }

    #[inline(always)]
    fn count_sign_changes(self, count: __m256d, a: __m256d, b: __m256d) -> __m256d {
        // SAFETY: `self` proves that the processor has the instructions.
        unsafe {
            let (count, signs) =
                (_mm256_castpd_si256(count), _mm256_castpd_si256(_mm256_xor_pd(a, b)));
            _mm256_castsi256_pd(match is_double::<T>() {
                true => _mm256_add_epi64(count, _mm256_srli_epi64::<63>(signs)),
                false => _mm256_add_epi32(count, _mm256_srli_epi32::<31>(signs)),
            })
        }
    }

    #[inline(always)]
    fn pin(self, a: __m256d) -> __m256d {
        #[target_feature(enable = "avx")]
        #[inline]
        fn pin(mut a: __m256d) -> __m256d {
            // SAFETY: there is no instruction.
            unsafe {
                asm!("/* {0} */", inout(ymm_reg) a, options(nomem, nostack, preserves_flags))
            };
            a
        }
        // SAFETY: `self` proves that the processor has the feature.
        unsafe { pin(a) }
    }

    #[inline(always)]
    fn spread(self, a: __m256d, lane: usize) -> __m256d {
        // The instruction moves `f32`s, so an `f64` goes as its two halves.
        let (low, high) = if is_double::<T>() { (2 * lane, 2 * lane + 1) } else { (lane, lane) };
        // SAFETY: `self` proves that the processor has the instructions.
        unsafe {
            let halves = _mm256_set1_epi64x((high << 32 | low) as i64);
            _mm256_castps_pd(_mm256_permutevar8x32_ps(_mm256_castpd_ps(a), halves))
        }
    }

    #[inline(always)]
    fn butterfly(self, bytes: usize, a: __m256d, b: __m256d) -> (__m256d, __m256d) {
        // SAFETY: `self` proves that the processor has the instructions.
        unsafe {
            match bytes {
                4 => {
                    let (a, b) = (_mm256_castpd_ps(a), _mm256_castpd_ps(b));
                    let even = _mm256_blend_ps::<0xaa>(a, _mm256_moveldup_ps(b));
                    let odd = _mm256_blend_ps::<0xaa>(_mm256_movehdup_ps(a), b);
                    (_mm256_castps_pd(even), _mm256_castps_pd(odd))
                }
                8 => (_mm256_unpacklo_pd(a, b), _mm256_unpackhi_pd(a, b)),
                _ => (_mm256_permute2f128_pd::<0x20>(a, b), _mm256_permute2f128_pd::<0x31>(a, b)),
            }
        }
    }
}
