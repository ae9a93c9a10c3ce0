//! The table of the BLAS.

use super::*;

pub const BLAS: &[&[Declaration]] = &[
    // Level 3.
    export!(#[inline(always)] [Blas, Cblas] gemm::<T>,
        (transa: Trans, transb: Trans, m: Int, n: Int, k: Int, alpha: T, a: In<T>, lda: Int,
         b: In<T>, ldb: Int, beta: T, c: Out<T>, ldc: Int)
        => sgemm: f32, dgemm: f64, cgemm: C32, zgemm: C64),
    export!([Blas, Cblas] symm::<T, SY>,
        (side: Side, uplo: Uplo, m: Int, n: Int, alpha: T, a: In<T>, lda: Int, b: In<T>, ldb: Int,
         beta: T, c: Out<T>, ldc: Int)
        => ssymm: f32, dsymm: f64, csymm: C32, zsymm: C64),
    export!([Blas, Cblas] symm::<T, HE>,
        (side: Side, uplo: Uplo, m: Int, n: Int, alpha: T, a: In<T>, lda: Int, b: In<T>, ldb: Int,
         beta: T, c: Out<T>, ldc: Int)
        => chemm: C32, zhemm: C64),
    export!([Blas, Cblas] syrk::<T, T, SY>,
        (uplo: Uplo, trans: Trans, n: Int, k: Int, alpha: T, a: In<T>, lda: Int, beta: T, c: Out<T>,
         ldc: Int)
        => ssyrk: f32, dsyrk: f64, csyrk: C32, zsyrk: C64),
    export!([Blas, Cblas] syrk::<T, Re<T>, HE>,
        (uplo: Uplo, trans: Trans, n: Int, k: Int, alpha: Re<T>, a: In<T>, lda: Int, beta: Re<T>,
         c: Out<T>, ldc: Int)
        => cherk: C32, zherk: C64),
    export!([Blas, Cblas] syr2k::<T, T, SY>,
        (uplo: Uplo, trans: Trans, n: Int, k: Int, alpha: T, a: In<T>, lda: Int, b: In<T>, ldb: Int,
         beta: T, c: Out<T>, ldc: Int)
        => ssyr2k: f32, dsyr2k: f64, csyr2k: C32, zsyr2k: C64),
    export!([Blas, Cblas] syr2k::<T, Re<T>, HE>,
        (uplo: Uplo, trans: Trans, n: Int, k: Int, alpha: T, a: In<T>, lda: Int, b: In<T>, ldb: Int,
         beta: Re<T>, c: Out<T>, ldc: Int)
        => cher2k: C32, zher2k: C64),
    export!([Blas, Cblas] trxm::<T, false>,
        (side: Side, uplo: Uplo, trans: Trans, diag: Diag, m: Int, n: Int, alpha: T, a: In<T>,
         lda: Int, b: Out<T>, ldb: Int)
        => strmm: f32, dtrmm: f64, ctrmm: C32, ztrmm: C64),
    export!([Blas, Cblas] trxm::<T, true>,
        (side: Side, uplo: Uplo, trans: Trans, diag: Diag, m: Int, n: Int, alpha: T, a: In<T>,
         lda: Int, b: Out<T>, ldb: Int)
        => strsm: f32, dtrsm: f64, ctrsm: C32, ztrsm: C64),
];
