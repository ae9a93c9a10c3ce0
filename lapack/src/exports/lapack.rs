//! The table of LAPACK.

use super::*;

pub const LAPACK: &[&[Declaration]] = &[
    // Cholesky.
    export!(lean [Lapack] potrf::<T>, (uplo: Uplo, n: Int, a: Out<T>, lda: Int)
        => spotrf: f32, dpotrf: f64, cpotrf: C32, zpotrf: C64),
    export!([Lapack] potrs::<T>,
        (uplo: Uplo, n: Int, nrhs: Int, a: In<T>, lda: Int, b: Out<T>, ldb: Int)
        => spotrs: f32, dpotrs: f64, cpotrs: C32, zpotrs: C64),
    export!([Lapack] posv::<T>,
        (uplo: Uplo, n: Int, nrhs: Int, a: Out<T>, lda: Int, b: Out<T>, ldb: Int)
        => sposv: f32, dposv: f64, cposv: C32, zposv: C64),
    export!([Lapack] potri::<T>, (uplo: Uplo, n: Int, a: Out<T>, lda: Int)
        => spotri: f32, dpotri: f64, cpotri: C32, zpotri: C64),
    export!([Lapack] pocon::<T>,
        (uplo: Uplo, n: Int, a: In<T>, lda: Int, anorm: Re<T>, rcond: Out<Re<T>>;
         unused work: Out<T>, iwork: Out<Int>)
        => spocon: f32, dpocon: f64),
    export!([Lapack] pocon::<T>,
        (uplo: Uplo, n: Int, a: In<T>, lda: Int, anorm: Re<T>, rcond: Out<Re<T>>;
         unused work: Out<T>, rwork: Out<Re<T>>)
        => cpocon: C32, zpocon: C64),
    // Packed storage.
    export!([Lapack] pftrf::<T>, (transr: Trans, uplo: Uplo, n: Int, a: Out<T>)
        => spftrf: f32, dpftrf: f64, cpftrf: C32, zpftrf: C64),
    export!([Lapack] pftrs::<T>,
        (transr: Trans, uplo: Uplo, n: Int, nrhs: Int, a: In<T>, b: Out<T>, ldb: Int)
        => spftrs: f32, dpftrs: f64, cpftrs: C32, zpftrs: C64),
    export!([Lapack] pftri::<T>, (transr: Trans, uplo: Uplo, n: Int, a: Out<T>)
        => spftri: f32, dpftri: f64, cpftri: C32, zpftri: C64),
    export!([Lapack] tftri::<T>, (transr: Trans, uplo: Uplo, diag: Diag, n: Int, a: Out<T>)
        => stftri: f32, dtftri: f64, ctftri: C32, ztftri: C64),
    export!([Lapack] trttf::<T>,
        (transr: Trans, uplo: Uplo, n: Int, a: In<T>, lda: Int, arf: Out<T>)
        => strttf: f32, dtrttf: f64, ctrttf: C32, ztrttf: C64),
    export!([Lapack] tfttr::<T>,
        (transr: Trans, uplo: Uplo, n: Int, arf: In<T>, a: Out<T>, lda: Int)
        => stfttr: f32, dtfttr: f64, ctfttr: C32, ztfttr: C64),
    export!([Lapack] tpttf::<T>, (transr: Trans, uplo: Uplo, n: Int, ap: In<T>, arf: Out<T>)
        => stpttf: f32, dtpttf: f64, ctpttf: C32, ztpttf: C64),
    export!([Lapack] tfttp::<T>, (transr: Trans, uplo: Uplo, n: Int, arf: In<T>, ap: Out<T>)
        => stfttp: f32, dtfttp: f64, ctfttp: C32, ztfttp: C64),
    export!([Lapack] pptrf::<T>, (uplo: Uplo, n: Int, ap: Out<T>)
        => spptrf: f32, dpptrf: f64, cpptrf: C32, zpptrf: C64),
    export!([Lapack] pptrs::<T>, (uplo: Uplo, n: Int, nrhs: Int, ap: In<T>, b: Out<T>, ldb: Int)
        => spptrs: f32, dpptrs: f64, cpptrs: C32, zpptrs: C64),
    // LU.
    export!(lean [Lapack] getrf::<T>,
        (m: Int, n: Int, a: Out<T>, lda: Int, ipiv: Out<Int>)
        => sgetrf: f32, dgetrf: f64, cgetrf: C32, zgetrf: C64),
    export!([Lapack] getrs::<T>,
        (trans: Trans, n: Int, nrhs: Int, a: In<T>, lda: Int, ipiv: In<Int>, b: Out<T>, ldb: Int)
        => sgetrs: f32, dgetrs: f64, cgetrs: C32, zgetrs: C64),
    export!([Lapack] gesv::<T>,
        (n: Int, nrhs: Int, a: Out<T>, lda: Int, ipiv: Out<Int>, b: Out<T>, ldb: Int)
        => sgesv: f32, dgesv: f64, cgesv: C32, zgesv: C64),
    export!([Lapack] getri::<T>,
        (n: Int, a: Out<T>, lda: Int, ipiv: In<Int>, work: Out<T>, lwork: Int)
        => sgetri: f32, dgetri: f64, cgetri: C32, zgetri: C64),
    export!([Lapack] gecon::<T>,
        (norm: Letter, n: Int, a: In<T>, lda: Int, anorm: Re<T>, rcond: Out<Re<T>>, work: Out<T>;
         unused iwork: Out<Int>)
        => sgecon: f32, dgecon: f64),
    export!([Lapack] gecon::<T>,
        (norm: Letter, n: Int, a: In<T>, lda: Int, anorm: Re<T>, rcond: Out<Re<T>>, work: Out<T>;
         unused rwork: Out<Re<T>>)
        => cgecon: C32, zgecon: C64),
    // Triangles.
    export!([Lapack] trtri::<T>, (uplo: Uplo, diag: Diag, n: Int, a: Out<T>, lda: Int)
        => strtri: f32, dtrtri: f64, ctrtri: C32, ztrtri: C64),
    export!([Lapack] trtrs::<T>,
        (uplo: Uplo, trans: Trans, diag: Diag, n: Int, nrhs: Int, a: In<T>, lda: Int, b: Out<T>,
         ldb: Int)
        => strtrs: f32, dtrtrs: f64, ctrtrs: C32, ztrtrs: C64),
    export!([Lapack] lauum::<T>, (uplo: Uplo, n: Int, a: Out<T>, lda: Int)
        => slauum: f32, dlauum: f64, clauum: C32, zlauum: C64),
    // Pivoting that reveals the rank.
    export!([Lapack] pstrf::<T>,
        (uplo: Uplo, n: Int, a: Out<T>, lda: Int, piv: Out<Int>, rank: Out<Int>, tol: Re<T>;
         unused work: Out<T>)
        => spstrf: f32, dpstrf: f64, cpstrf: C32, zpstrf: C64),
    export!([Lapack] geqp3::<T>,
        (m: Int, n: Int, a: Out<T>, lda: Int, jpvt: Out<Int>, tau: Out<T>, work: Out<T>, lwork: Int)
        => sgeqp3: f32, dgeqp3: f64),
    export!([Lapack] geqp3::<T>,
        (m: Int, n: Int, a: Out<T>, lda: Int, jpvt: Out<Int>, tau: Out<T>, work: Out<T>, lwork: Int;
         unused rwork: Out<Re<T>>)
        => cgeqp3: C32, zgeqp3: C64),
    export!([Lapack] gelsy::<T>,
        (m: Int, n: Int, nrhs: Int, a: Out<T>, lda: Int, b: Out<T>, ldb: Int, jpvt: Out<Int>,
         rcond: Re<T>, rank: Out<Int>, work: Out<T>, lwork: Int)
        => sgelsy: f32, dgelsy: f64),
    export!([Lapack] gelsy::<T>,
        (m: Int, n: Int, nrhs: Int, a: Out<T>, lda: Int, b: Out<T>, ldb: Int, jpvt: Out<Int>,
         rcond: Re<T>, rank: Out<Int>, work: Out<T>, lwork: Int; unused rwork: Out<Re<T>>)
        => cgelsy: C32, zgelsy: C64),
    // QR, LQ and least squares.
    export!(lean [Lapack] geqrf::<T>,
        (m: Int, n: Int, a: Out<T>, lda: Int, tau: Out<T>, work: Out<T>, lwork: Int)
        => sgeqrf: f32, dgeqrf: f64, cgeqrf: C32, zgeqrf: C64),
    export!([Lapack] orgqr::<T>,
        (m: Int, n: Int, k: Int, a: Out<T>, lda: Int, tau: In<T>, work: Out<T>, lwork: Int)
        => sorgqr: f32, dorgqr: f64, cungqr: C32, zungqr: C64),
    export!([Lapack] ormxx::<T, false>,
        (side: Side, trans: Trans, m: Int, n: Int, k: Int, a: In<T>, lda: Int, tau: In<T>,
         c: Out<T>, ldc: Int, work: Out<T>, lwork: Int)
        => sormqr: f32, dormqr: f64, cunmqr: C32, zunmqr: C64),
    export!([Lapack] gelqf::<T>,
        (m: Int, n: Int, a: Out<T>, lda: Int, tau: Out<T>, work: Out<T>, lwork: Int)
        => sgelqf: f32, dgelqf: f64, cgelqf: C32, zgelqf: C64),
    export!([Lapack] orglq::<T>,
        (m: Int, n: Int, k: Int, a: Out<T>, lda: Int, tau: In<T>, work: Out<T>, lwork: Int)
        => sorglq: f32, dorglq: f64, cunglq: C32, zunglq: C64),
    export!([Lapack] ormxx::<T, true>,
        (side: Side, trans: Trans, m: Int, n: Int, k: Int, a: In<T>, lda: Int, tau: In<T>,
         c: Out<T>, ldc: Int, work: Out<T>, lwork: Int)
        => sormlq: f32, dormlq: f64, cunmlq: C32, zunmlq: C64),
    export!([Lapack] gels::<T>,
        (trans: Trans, m: Int, n: Int, nrhs: Int, a: Out<T>, lda: Int, b: Out<T>, ldb: Int,
         work: Out<T>, lwork: Int)
        => sgels: f32, dgels: f64, cgels: C32, zgels: C64),
    // Mixed precision.
    export!([Lapack] mixed_gesv::<T>,
        (n: Int, nrhs: Int, a: Out<T>, lda: Int, ipiv: Out<Int>, b: In<T>, ldb: Int, x: Out<T>,
         ldx: Int; unused work: Out<T>, swork: Out<Single<T>>; together iter: Out<Int>)
        => dsgesv: f64),
    export!([Lapack] mixed_gesv::<T>,
        (n: Int, nrhs: Int, a: Out<T>, lda: Int, ipiv: Out<Int>, b: In<T>, ldb: Int, x: Out<T>,
         ldx: Int; unused work: Out<T>, swork: Out<Single<T>>, rwork: Out<Re<T>>;
         together iter: Out<Int>)
        => zcgesv: C64),
    export!([Lapack] mixed_posv::<T>,
        (uplo: Uplo, n: Int, nrhs: Int, a: Out<T>, lda: Int, b: In<T>, ldb: Int, x: Out<T>,
         ldx: Int; unused work: Out<T>, swork: Out<Single<T>>; together iter: Out<Int>)
        => dsposv: f64),
    export!([Lapack] mixed_posv::<T>,
        (uplo: Uplo, n: Int, nrhs: Int, a: Out<T>, lda: Int, b: In<T>, ldb: Int, x: Out<T>,
         ldx: Int; unused work: Out<T>, swork: Out<Single<T>>, rwork: Out<Re<T>>;
         together iter: Out<Int>)
        => zcposv: C64),
    // The Hermitian eigenproblem.
    export!([Lapack] syev::<T>,
        (jobz: Letter, uplo: Uplo, n: Int, a: Out<T>, lda: Int, w: Out<Re<T>>, work: Out<T>,
         lwork: Int)
        => ssyev: f32, dsyev: f64),
    export!([Lapack] syev::<T>,
        (jobz: Letter, uplo: Uplo, n: Int, a: Out<T>, lda: Int, w: Out<Re<T>>, work: Out<T>,
         lwork: Int; unused rwork: Out<Re<T>>)
        => cheev: C32, zheev: C64),
    export!([Lapack] syevd::<T>,
        (jobz: Letter, uplo: Uplo, n: Int, a: Out<T>, lda: Int, w: Out<Re<T>>;
         together work: Out<T>, lwork: Int, iwork: Out<Int>, liwork: Int)
        => ssyevd: f32, dsyevd: f64),
    export!([Lapack] syevd::<T>,
        (jobz: Letter, uplo: Uplo, n: Int, a: Out<T>, lda: Int, w: Out<Re<T>>;
         together work: Out<T>, lwork: Int, rwork: Out<Re<T>>, lrwork: Int, iwork: Out<Int>,
         liwork: Int)
        => cheevd: C32, zheevd: C64),
    export!([Lapack] syevr::<T>,
        (jobz: Letter, range: Letter, uplo: Uplo, n: Int, a: Out<T>, lda: Int, vl: In<Re<T>>,
         vu: In<Re<T>>, il: In<Int>, iu: In<Int>, abstol: In<Re<T>>, m: Out<Int>, w: Out<Re<T>>,
         z: Out<T>, ldz: Int, isuppz: Out<Int>; together work: Out<T>, lwork: Int, iwork: Out<Int>,
         liwork: Int)
        => ssyevr: f32, dsyevr: f64),
    export!([Lapack] syevr::<T>,
        (jobz: Letter, range: Letter, uplo: Uplo, n: Int, a: Out<T>, lda: Int, vl: In<Re<T>>,
         vu: In<Re<T>>, il: In<Int>, iu: In<Int>, abstol: In<Re<T>>, m: Out<Int>, w: Out<Re<T>>,
         z: Out<T>, ldz: Int, isuppz: Out<Int>; together work: Out<T>, lwork: Int,
         rwork: Out<Re<T>>, lrwork: Int, iwork: Out<Int>, liwork: Int)
        => cheevr: C32, zheevr: C64),
    export!([Lapack] sygvd::<T>,
        (itype: Int, jobz: Letter, uplo: Uplo, n: Int, a: Out<T>, lda: Int, b: Out<T>, ldb: Int,
         w: Out<Re<T>>; together work: Out<T>, lwork: Int, iwork: Out<Int>, liwork: Int)
        => ssygvd: f32, dsygvd: f64),
    export!([Lapack] sygvd::<T>,
        (itype: Int, jobz: Letter, uplo: Uplo, n: Int, a: Out<T>, lda: Int, b: Out<T>, ldb: Int,
         w: Out<Re<T>>; together work: Out<T>, lwork: Int, rwork: Out<Re<T>>, lrwork: Int,
         iwork: Out<Int>, liwork: Int)
        => chegvd: C32, zhegvd: C64),
    // The SVD.
    export!([Lapack] gesdd::<T>,
        (jobz: Letter, m: Int, n: Int, a: Out<T>, lda: Int, s: Out<Re<T>>, u: Out<T>, ldu: Int,
         vt: Out<T>, ldvt: Int, work: Out<T>, lwork: Int; unused iwork: Out<Int>)
        => sgesdd: f32, dgesdd: f64),
    export!([Lapack] gesdd::<T>,
        (jobz: Letter, m: Int, n: Int, a: Out<T>, lda: Int, s: Out<Re<T>>, u: Out<T>, ldu: Int,
         vt: Out<T>, ldvt: Int, work: Out<T>, lwork: Int; unused rwork: Out<Re<T>>, iwork: Out<Int>)
        => cgesdd: C32, zgesdd: C64),
    export!([Lapack] gesvd::<T>,
        (jobu: Letter, jobvt: Letter, m: Int, n: Int, a: Out<T>, lda: Int, s: Out<Re<T>>, u: Out<T>,
         ldu: Int, vt: Out<T>, ldvt: Int, work: Out<T>, lwork: Int)
        => sgesvd: f32, dgesvd: f64),
    export!([Lapack] gesvd::<T>,
        (jobu: Letter, jobvt: Letter, m: Int, n: Int, a: Out<T>, lda: Int, s: Out<Re<T>>, u: Out<T>,
         ldu: Int, vt: Out<T>, ldvt: Int, work: Out<T>, lwork: Int; unused rwork: Out<Re<T>>)
        => cgesvd: C32, zgesvd: C64),
    export!([Lapack] gelsd::<T>,
        (m: Int, n: Int, nrhs: Int, a: Out<T>, lda: Int, b: Out<T>, ldb: Int, s: Out<Re<T>>,
         rcond: In<Re<T>>, rank: Out<Int>, work: Out<T>, lwork: Int; together iwork: Out<Int>)
        => sgelsd: f32, dgelsd: f64),
    export!([Lapack] gelsd::<T>,
        (m: Int, n: Int, nrhs: Int, a: Out<T>, lda: Int, b: Out<T>, ldb: Int, s: Out<Re<T>>,
         rcond: In<Re<T>>, rank: Out<Int>, work: Out<T>, lwork: Int; together rwork: Out<Re<T>>,
         iwork: Out<Int>)
        => cgelsd: C32, zgelsd: C64),
];
