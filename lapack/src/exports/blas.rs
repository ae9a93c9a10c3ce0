//! The table of the BLAS.

use super::*;

pub const BLAS: &[&[Declaration]] = &[
    // Level 1.
    export!(lean [Blas, CblasVector] axpy::<T>,
        (n: Int, alpha: T, x: In<T>, incx: Int, y: Out<T>, incy: Int)
        => saxpy: f32, daxpy: f64, caxpy: C32, zaxpy: C64),
    export!(lean [Blas, CblasVector] dot::<T, false>,
        (n: Int, x: In<T>, incx: Int, y: In<T>, incy: Int) -> T
        => sdot: f32, ddot: f64),
    export!([Blas] dot::<T, false>, (n: Int, x: In<T>, incx: Int, y: In<T>, incy: Int) -> T
        => cdotu: C32, zdotu: C64),
    export!([Blas] dot::<T, true>, (n: Int, x: In<T>, incx: Int, y: In<T>, incy: Int) -> T
        => cdotc: C32, zdotc: C64),
    export!([CblasVector] dot_sub::<T, false>,
        (n: Int, x: In<T>, incx: Int, y: In<T>, incy: Int, dotu: Out<T>)
        => cdotu_sub: C32, zdotu_sub: C64),
    export!([CblasVector] dot_sub::<T, true>,
        (n: Int, x: In<T>, incx: Int, y: In<T>, incy: Int, dotc: Out<T>)
        => cdotc_sub: C32, zdotc_sub: C64),
    export!([Blas, CblasVector] dsdot, (n: Int, x: In<T>, incx: Int, y: In<T>, incy: Int) -> f64
        => dsdot: f32),
    export!([Blas, CblasVector] sdsdot,
        (n: Int, alpha: T, x: In<T>, incx: Int, y: In<T>, incy: Int) -> T
        => sdsdot: f32),
    export!([Blas, CblasVector] scal::<T, T>, (n: Int, alpha: T, x: Out<T>, incx: Int)
        => sscal: f32, dscal: f64, cscal: C32, zscal: C64),
    export!([Blas, CblasVector] scal::<T, Re<T>>, (n: Int, alpha: Re<T>, x: Out<T>, incx: Int)
        => csscal: C32, zdscal: C64),
    export!([Blas, CblasVector] copy::<T>, (n: Int, x: In<T>, incx: Int, y: Out<T>, incy: Int)
        => scopy: f32, dcopy: f64, ccopy: C32, zcopy: C64),
    export!([Blas, CblasVector] swap::<T>, (n: Int, x: Out<T>, incx: Int, y: Out<T>, incy: Int)
        => sswap: f32, dswap: f64, cswap: C32, zswap: C64),
    export!([Blas, CblasVector] nrm2::<T>, (n: Int, x: In<T>, incx: Int) -> Re<T>
        => snrm2: f32, dnrm2: f64, scnrm2: C32, dznrm2: C64),
    export!([Blas, CblasVector] asum::<T>, (n: Int, x: In<T>, incx: Int) -> Re<T>
        => sasum: f32, dasum: f64, scasum: C32, dzasum: C64),
    export!([Blas] iamax::<T>, (n: Int, x: In<T>, incx: Int) -> Int
        => isamax: f32, idamax: f64, icamax: C32, izamax: C64),
    export!([CblasVector] iamax_from_zero::<T>, (n: Int, x: In<T>, incx: Int) -> usize
        => isamax: f32, idamax: f64, icamax: C32, izamax: C64),
    export!([Blas, CblasVector] cabs1::<T>, (z: T) -> Re<T> => scabs1: C32, dcabs1: C64),
    export!([Blas, CblasVector] rot::<T>,
        (n: Int, x: Out<T>, incx: Int, y: Out<T>, incy: Int, c: Re<T>, s: Re<T>)
        => srot: f32, drot: f64, csrot: C32, zdrot: C64),
    export!([Blas, CblasVector] rotg::<T>, (a: Out<T>, b: Out<T>, c: Out<T>, s: Out<T>)
        => srotg: f32, drotg: f64),
    export!([Blas, CblasVector] complex_rotg::<T>, (a: Out<T>, b: In<T>, c: Out<Re<T>>, s: Out<T>)
        => crotg: C32, zrotg: C64),
    export!([Blas, CblasVector] rotm::<T>,
        (n: Int, x: Out<T>, incx: Int, y: Out<T>, incy: Int, param: In<T>)
        => srotm: f32, drotm: f64),
    export!([Blas, CblasVector] rotmg::<T>,
        (d1: Out<T>, d2: Out<T>, x1: Out<T>, y1: T, param: Out<T>)
        => srotmg: f32, drotmg: f64),
    // Level 2.
    export!(lean [Blas, Cblas] gemv::<T>,
        (trans: Trans, m: Int, n: Int, alpha: T, a: In<T>, lda: Int, x: In<T>, incx: Int, beta: T,
         y: Out<T>, incy: Int)
        => sgemv: f32, dgemv: f64, cgemv: C32, zgemv: C64),
    export!([Blas, Cblas] gbmv::<T>,
        (trans: Trans, m: Int, n: Int, kl: Int, ku: Int, alpha: T, a: In<T>, lda: Int, x: In<T>,
         incx: Int, beta: T, y: Out<T>, incy: Int)
        => sgbmv: f32, dgbmv: f64, cgbmv: C32, zgbmv: C64),
    export!([Blas, Cblas] symv::<T>,
        (uplo: Uplo, n: Int, alpha: T, a: In<T>, lda: Int, x: In<T>, incx: Int, beta: T, y: Out<T>,
         incy: Int)
        => ssymv: f32, dsymv: f64, chemv: C32, zhemv: C64),
    export!([Blas, Cblas] sbmv::<T>,
        (uplo: Uplo, n: Int, k: Int, alpha: T, a: In<T>, lda: Int, x: In<T>, incx: Int, beta: T,
         y: Out<T>, incy: Int)
        => ssbmv: f32, dsbmv: f64, chbmv: C32, zhbmv: C64),
    export!([Blas, Cblas] spmv::<T>,
        (uplo: Uplo, n: Int, alpha: T, ap: In<T>, x: In<T>, incx: Int, beta: T, y: Out<T>,
         incy: Int)
        => sspmv: f32, dspmv: f64, chpmv: C32, zhpmv: C64),
    export!([Blas, Cblas] trxv::<T, false>,
        (uplo: Uplo, trans: Trans, diag: Diag, n: Int, a: In<T>, lda: Int, x: Out<T>, incx: Int)
        => strmv: f32, dtrmv: f64, ctrmv: C32, ztrmv: C64),
    export!([Blas, Cblas] trxv::<T, true>,
        (uplo: Uplo, trans: Trans, diag: Diag, n: Int, a: In<T>, lda: Int, x: Out<T>, incx: Int)
        => strsv: f32, dtrsv: f64, ctrsv: C32, ztrsv: C64),
    export!([Blas, Cblas] tbxv::<T, false>,
        (uplo: Uplo, trans: Trans, diag: Diag, n: Int, k: Int, a: In<T>, lda: Int, x: Out<T>,
         incx: Int)
        => stbmv: f32, dtbmv: f64, ctbmv: C32, ztbmv: C64),
    export!([Blas, Cblas] tbxv::<T, true>,
        (uplo: Uplo, trans: Trans, diag: Diag, n: Int, k: Int, a: In<T>, lda: Int, x: Out<T>,
         incx: Int)
        => stbsv: f32, dtbsv: f64, ctbsv: C32, ztbsv: C64),
    export!([Blas, Cblas] tpxv::<T, false>,
        (uplo: Uplo, trans: Trans, diag: Diag, n: Int, ap: In<T>, x: Out<T>, incx: Int)
        => stpmv: f32, dtpmv: f64, ctpmv: C32, ztpmv: C64),
    export!([Blas, Cblas] tpxv::<T, true>,
        (uplo: Uplo, trans: Trans, diag: Diag, n: Int, ap: In<T>, x: Out<T>, incx: Int)
        => stpsv: f32, dtpsv: f64, ctpsv: C32, ztpsv: C64),
    export!(lean [Blas, Cblas] ger::<T, false>,
        (m: Int, n: Int, alpha: T, x: In<T>, incx: Int, y: In<T>, incy: Int, a: Out<T>, lda: Int)
        => sger: f32, dger: f64, cgeru: C32, zgeru: C64),
    export!([Blas, Cblas] ger::<T, true>,
        (m: Int, n: Int, alpha: T, x: In<T>, incx: Int, y: In<T>, incy: Int, a: Out<T>, lda: Int)
        => cgerc: C32, zgerc: C64),
    export!([Blas, Cblas] syr::<T>,
        (uplo: Uplo, n: Int, alpha: Re<T>, x: In<T>, incx: Int, a: Out<T>, lda: Int)
        => ssyr: f32, dsyr: f64, cher: C32, zher: C64),
    export!([Blas, Cblas] spr::<T>,
        (uplo: Uplo, n: Int, alpha: Re<T>, x: In<T>, incx: Int, ap: Out<T>)
        => sspr: f32, dspr: f64, chpr: C32, zhpr: C64),
    export!([Blas, Cblas] syr2::<T>,
        (uplo: Uplo, n: Int, alpha: T, x: In<T>, incx: Int, y: In<T>, incy: Int, a: Out<T>,
         lda: Int)
        => ssyr2: f32, dsyr2: f64, cher2: C32, zher2: C64),
    export!([Blas, Cblas] spr2::<T>,
        (uplo: Uplo, n: Int, alpha: T, x: In<T>, incx: Int, y: In<T>, incy: Int, ap: Out<T>)
        => sspr2: f32, dspr2: f64, chpr2: C32, zhpr2: C64),
    // Level 3.
    export!(lean [Blas, Cblas] gemm::<T>,
        (transa: Trans, transb: Trans, m: Int, n: Int, k: Int, alpha: T, a: In<T>, lda: Int,
         b: In<T>, ldb: Int, beta: T, c: Out<T>, ldc: Int)
        => sgemm: f32, dgemm: f64, cgemm: C32, zgemm: C64),
    // The second name is Netlib's, since its release 3.12.1.
    export!([Blas, Cblas] gemmt::<T>,
        (uplo: Uplo, transa: Trans, transb: Trans, n: Int, k: Int, alpha: T, a: In<T>, lda: Int,
         b: In<T>, ldb: Int, beta: T, c: Out<T>, ldc: Int)
        => sgemmt: f32, dgemmt: f64, cgemmt: C32, zgemmt: C64,
           sgemmtr: f32, dgemmtr: f64, cgemmtr: C32, zgemmtr: C64),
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
