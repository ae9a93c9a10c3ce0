//! AVX-512: 32 registers of 64 bytes.

use std::arch::asm;
use std::arch::x86_64::*;

use super::profile::Profile;
use super::simd::{Mask, Simd, is_double};
use crate::matrix::{Real, Scalar};

/// Proof that the processor has AVX-512.
#[derive(Clone, Copy)]
pub(crate) struct Avx512(());

impl Avx512 {
    pub fn is_present() -> bool {
        is_x86_feature_detected!("avx512f")
            && is_x86_feature_detected!("avx512dq")
            && is_x86_feature_detected!("avx512vl")
            && is_x86_feature_detected!("bmi2")
    }

    /// # Safety
    /// It must not be used unless the instruction set [is present](Self::is_present).
    pub const unsafe fn assumed() -> &'static Avx512 {
        &Avx512(())
    }

    #[inline(always)]
    fn compare<T: Scalar, const HOW: i32>(self, a: __m512d, b: __m512d) -> Mask {
        // SAFETY: `self` proves that the processor has the instructions.
        unsafe {
            if is_double::<T>() {
                _mm512_cmp_pd_mask::<HOW>(a, b).into()
            } else {
                _mm512_cmp_ps_mask::<HOW>(_mm512_castpd_ps(a), _mm512_castpd_ps(b)).into()
            }
        }
    }
}

/// Calls the intrinsic for `f64` or the one for `f32`, on registers.
macro_rules! either {
    ($double:expr, $single:expr, $($v:expr),*) => {
        // SAFETY: `self` proves that the processor has the instruction.
        unsafe {
            if is_double::<T>() { $double($($v),*) } else { _mm512_castps_pd($single($(_mm512_castpd_ps($v)),*)) }
        }
    };
}

impl<T: Scalar> Profile<T> for Avx512 {
    const BYTES: usize = 64;
    // Sixteen sums hide the latency of two FMA units, and the block divides a tile evenly.
    const ROWS: usize = 2;
    const COLS: usize = 8;
    // A complex block has twice the arithmetic for each load already.
    const PLAIN_ROWS: usize = if T::COMPLEX { 2 } else { 4 };
    const CHAIN: usize = 2;
    const TILE_LOOPS: bool = true;
    const LU_REGISTERS: usize = if is_double::<T>() { 8 } else { 4 };
    const NARROW_BLOCKS: bool = true;
    const TRSV_VECTORS: usize = if T::COMPLEX { 1 } else { 2 };
    const ELIMINATION_ROWS: usize = if T::COMPLEX { 2 } else { 3 };
}

impl<T: Scalar> Simd<T> for Avx512 {
    type V = __m512d;

    super::generic::entries!("avx512f,avx512dq,avx512vl,bmi2");

    #[inline(always)]
    unsafe fn load(self, from: *const T, mask: Mask) -> __m512d {
        // SAFETY: the caller vouches for the lanes of the mask, and no other is read.
        unsafe {
            if is_double::<T>() {
                _mm512_maskz_loadu_pd(mask as u8, from.cast())
            } else {
                _mm512_castps_pd(_mm512_maskz_loadu_ps(mask as u16, from.cast()))
            }
        }
    }

    #[inline(always)]
    unsafe fn store(self, to: *mut T, mask: Mask, v: __m512d) {
        // SAFETY: the caller vouches for the lanes of the mask, and no other is written.
        unsafe {
            if is_double::<T>() {
                _mm512_mask_storeu_pd(to.cast(), mask as u8, v);
            } else {
                _mm512_mask_storeu_ps(to.cast(), mask as u16, _mm512_castpd_ps(v));
            }
        }
    }

    #[inline(always)]
    fn splat_real(self, x: T::Real) -> __m512d {
        // SAFETY: `self` proves that the processor has the instruction.
        unsafe {
            if is_double::<T>() {
                _mm512_set1_pd(x.to_f64())
            } else {
                _mm512_castps_pd(_mm512_set1_ps(bytemuck::cast(x)))
            }
        }
    }

    super::generic::instructions! {
        add(a, b) = _mm512_add_pd, _mm512_add_ps;
        sub(a, b) = _mm512_sub_pd, _mm512_sub_ps;
        mul(a, b) = _mm512_mul_pd, _mm512_mul_ps;
        div(a, b) = _mm512_div_pd, _mm512_div_ps;
        mul_add(a, b, c) = _mm512_fmadd_pd, _mm512_fmadd_ps;
        mul_sub(a, b, c) = _mm512_fnmadd_pd, _mm512_fnmadd_ps;
        abs(a) = _mm512_abs_pd, _mm512_abs_ps;
        max(a, b) = _mm512_max_pd, _mm512_max_ps;
        flip(a, signs) = _mm512_xor_pd, _mm512_xor_ps;
        swap_parts(a) = _mm512_permute_pd::<0b0101_0101>, _mm512_permute_ps::<0b10_11_00_01>;
    }

    #[inline(always)]
    fn if_greater(self, a: __m512d, b: __m512d, yes: __m512d, no: __m512d) -> __m512d {
        Simd::<T>::select(self, self.compare::<T, _CMP_GT_OQ>(a, b), yes, no)
    }

    #[inline(always)]
    fn equal(self, a: __m512d, b: __m512d) -> Mask {
        self.compare::<T, _CMP_EQ_OQ>(a, b)
    }

    #[inline(always)]
    fn select(self, mask: Mask, yes: __m512d, no: __m512d) -> __m512d {
        // SAFETY: `self` proves that the processor has the instructions.
        unsafe {
            if is_double::<T>() {
                _mm512_mask_blend_pd(mask as u8, no, yes)
            } else {
                let (no, yes) = (_mm512_castpd_ps(no), _mm512_castpd_ps(yes));
                _mm512_castps_pd(_mm512_mask_blend_ps(mask as u16, no, yes))
            }
        }
    }

    #[inline(always)]
    fn count_sign_changes(self, count: __m512d, a: __m512d, b: __m512d) -> __m512d {
        // SAFETY: `self` proves that the processor has the instructions.
        unsafe {
            let (count, signs) =
                (_mm512_castpd_si512(count), _mm512_castpd_si512(_mm512_xor_pd(a, b)));
            _mm512_castsi512_pd(match is_double::<T>() {
                true => _mm512_add_epi64(count, _mm512_srli_epi64::<63>(signs)),
                false => _mm512_add_epi32(count, _mm512_srli_epi32::<31>(signs)),
            })
        }
    }

    #[inline(always)]
    fn pin(self, a: __m512d) -> __m512d {
        #[target_feature(enable = "avx512f")]
        #[inline]
        fn pin(mut a: __m512d) -> __m512d {
            // SAFETY: there is no instruction.
            unsafe {
                asm!("/* {0} */", inout(zmm_reg) a, options(nomem, nostack, preserves_flags))
            };
            a
        }
        // SAFETY: `self` proves that the processor has the feature.
        unsafe { pin(a) }
    }

    #[inline(always)]
    fn spread(self, a: __m512d, lane: usize) -> __m512d {
        // SAFETY: `self` proves that the processor has the instructions.
        unsafe {
            if is_double::<T>() {
                _mm512_permutexvar_pd(_mm512_set1_epi64(lane as i64), a)
            } else {
                let lanes = _mm512_set1_epi32(lane as i32);
                _mm512_castps_pd(_mm512_permutexvar_ps(lanes, _mm512_castpd_ps(a)))
            }
        }
    }

    #[inline(always)]
    fn butterfly(self, bytes: usize, a: __m512d, b: __m512d) -> (__m512d, __m512d) {
        // SAFETY: `self` proves that the processor has the instructions.
        unsafe {
            match bytes {
                4 => {
                    let (a, b) = (_mm512_castpd_ps(a), _mm512_castpd_ps(b));
                    let even = _mm512_mask_moveldup_ps(a, 0xaaaa, b);
                    let odd = _mm512_mask_movehdup_ps(b, 0x5555, a);
                    (_mm512_castps_pd(even), _mm512_castps_pd(odd))
                }
                8 => (_mm512_unpacklo_pd(a, b), _mm512_unpackhi_pd(a, b)),
                16 => (
                    _mm512_permutex2var_pd(a, _mm512_setr_epi64(0, 1, 8, 9, 4, 5, 12, 13), b),
                    _mm512_permutex2var_pd(a, _mm512_setr_epi64(2, 3, 10, 11, 6, 7, 14, 15), b),
                ),
                _ => (_mm512_shuffle_f64x2::<0x44>(a, b), _mm512_shuffle_f64x2::<0xee>(a, b)),
            }
        }
    }
}
