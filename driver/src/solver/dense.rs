//! Solving a system from its original matrix as a dense one, directly or in mixed precision.

use crate::engine::Engine;
use crate::failure::{Failure, Result};
use crate::io::console;
use crate::matrix::algebra::{cast, row_totals, to_tiles};
use crate::matrix::original::Original;
use crate::number::{Number, Precision};
use crate::solver::check::{Condition, Fit, Residual};
use crate::solver::factors::{Factors, minimum_norm};
use crate::solver::light_rows;
use crate::solver::method::Method;
use crate::solver::solution::{Solution, Solver};
use tilerun::{Matrix, Mixed, Pivoting, Scalar, TileMatrix};

/// A system to solve. Without a method, the cheapest one that works is used.
pub struct System<'a> {
    pub engine: &'a Engine,
    pub original: &'a Original,
    pub method: Option<Method>,
    pub precision: Precision,
}

type Checked<W> = (Solution<W>, Residual);

type Attempt<T> =
    fn(&Engine, Method, TileMatrix<T>, TileMatrix<T>) -> Result<Solution<<T as Number>::Wide>>;

impl System<'_> {
    /// Refuses a system with `count` right-hand sides that the method or the memory cannot take.
    pub fn admit<T: Number>(&self, count: usize) -> Result<()> {
        let Self { engine, original, method, precision } = *self;
        method.map_or(Ok(()), |method| method.check_shape(original))?;
        let shape = original.shape();
        if precision == Precision::Mixed && (method == Some(Method::Qr) || shape.0 != shape.1) {
            return Err(Failure::Input(
                "--precision mixed is for Cholesky and LU, on a square matrix".into(),
            ));
        }
        if precision == Precision::Mixed && engine.pivoting() != Pivoting::Partial {
            return Err(Failure::Input("--precision mixed takes only --pivoting partial".into()));
        }
        engine.require(
            original.name(),
            shape,
            Method::peak_bytes::<T>(method, engine, original, precision, count),
        )
    }

    /// Solves for `b`, or for A·ones if there is none. Without a method, QR takes over where LU fails.
    pub fn solve_checked<T: Number>(
        &self,
        mut b: Option<Matrix<T::Wide>>,
    ) -> Result<Checked<T::Wide>> {
        let shape = self.original.shape();
        let passes = |found: &Residual| found.judge(shape, self.precision, "").is_ok();
        let first = self.solve_and_check::<T>(&mut b);
        let failed = match &first {
            Ok((Solution { solver, condition, .. }, residual)) => {
                let underflowed = !condition.trusted && condition.rcond == 0.0;
                matches!(solver, Solver::FullRank(Method::Lu)) && (underflowed || !passes(residual))
            }
            Err(failure) => shape.0 == shape.1 && failure.is_numerical(),
        };
        // Mixed precision sees to this itself.
        if !failed || self.method.is_some() || self.precision == Precision::Mixed {
            return first;
        }
        let by_qr = Self { method: Some(Method::Qr), ..*self };
        tilerun::runtime::trim_pool();
        let admitted = by_qr.admit::<T>(b.as_ref().map_or(1, Matrix::cols));
        match admitted.and_then(|()| by_qr.solve_and_check::<T>(&mut b)) {
            Ok((solution, residual)) if solution.condition.trusted && passes(&residual) => {
                console::note("LU is unstable on this matrix, so QR has solved it");
                Ok((solution, residual))
            }
            Ok(_) | Err(Failure::Numerical(_) | Failure::Breakdown(_) | Failure::Input(_)) => first,
            Err(failure) => Err(failure),
        }
    }

    fn solve_and_check<T: Number>(
        &self,
        b: &mut Option<Matrix<T::Wide>>,
    ) -> Result<Checked<T::Wide>> {
        let solution = self.solve::<T>(b)?;
        let (b, fit) =
            (b.as_ref().expect("the solver has set B"), Fit::at_full_rank(self.original.shape()));
        let residual = Residual::of(self.engine, self.original, &solution.x, b, fit)?;
        Ok((solution, residual))
    }

    /// Solves for `b`, with no check. If there is none, it is set to A·ones.
    pub fn solve<T: Number>(&self, b: &mut Option<Matrix<T::Wide>>) -> Result<Solution<T::Wide>> {
        match self.precision {
            Precision::Mixed => self.solve_by::<T::Wide>(refined, b),
            Precision::F64 | Precision::F32 => self.solve_by::<T>(direct, b),
        }
    }

    fn solve_by<T: Number>(
        &self,
        attempt: Attempt<T>,
        b: &mut Option<Matrix<T::Wide>>,
    ) -> Result<Solution<T::Wide>> {
        let Self { engine, original, .. } = *self;
        let (method, a) = match self.method {
            Some(method) => (method, method.load::<T>(engine, original)?),
            None => Method::choose(engine, original)?,
        };
        let given = match b {
            Some(given) => given,
            None => b.insert(cast(&row_totals(&a)?)?),
        };
        if method == Method::Qr {
            light_rows::admit(engine, original.name(), &a)?;
        }
        let count = given.cols();
        match attempt(engine, method, a, to_tiles(engine.context(), &cast(given)?)?) {
            Err(failure)
                if failure.is_numerical()
                    && self.method.is_none()
                    && method == Method::Cholesky =>
            {
                let by_lu = Self { method: Some(Method::Lu), ..*self };
                tilerun::runtime::trim_pool();
                by_lu.admit::<T>(count)?;
                by_lu.solve_by(attempt, b)
            }
            outcome => outcome,
        }
    }
}

fn flops<T: Number>(method: Method, a: &TileMatrix<T>, b: &TileMatrix<T>) -> f64 {
    method.factor_flops::<T>(a.shape()) + method.solve_flops::<T>(a.shape(), b.cols())
}

fn direct<T: Number>(
    engine: &Engine,
    method: Method,
    a: TileMatrix<T>,
    b: TileMatrix<T>,
) -> Result<Solution<T::Wide>> {
    let flops = flops(method, &a, &b);
    if a.rows() < a.cols() {
        engine.advise_domains([false, true]);
        let ((x, lq), timing) = engine.measure("LQ", flops, || minimum_norm(a, b))?;
        return Solution::new(
            &x,
            method,
            Condition::new(lq.rcond()?, lq.check_condition())?,
            timing,
        );
    }
    let ((x, factors), timing) = engine.measure(method.name(), flops, || {
        let factors = Factors::new(engine, method, a)?;
        factors.solve(b).map(|x| (x, factors))
    })?;
    Solution::new(&x, method, factors.condition()?.expect("the matrix is not wide"), timing)
}

fn refined<W>(
    engine: &Engine,
    method: Method,
    a: TileMatrix<W>,
    b: TileMatrix<W>,
) -> Result<Solution<W>>
where
    W: Number<Wide = W> + Scalar<Real = f64>,
{
    reserve_single(&a)?;
    let (((x, refinement), mut mixed), timing) =
        engine.measure(method.name(), flops(method, &a, &b), || {
            let mut mixed = Mixed::from_tiles(&a)?;
            mixed.solve_tiles(&b).map(|solved| (solved, mixed))
        })?;
    Ok(Solution {
        refinement: Some(refinement),
        ..Solution::new(
            &x,
            method,
            Condition::new(mixed.rcond()?, mixed.check_condition())?,
            timing,
        )?
    })
}

/// Takes the pages for a copy of `a` in single precision from the system, and leaves them in the
/// pool. So the time of a mixed solve leaves out page faults, as that of a solve in place does.
fn reserve_single<W: Number>(a: &TileMatrix<W>) -> Result<()> {
    let bytes = a.rows().saturating_mul(a.cols()).saturating_mul(size_of::<W::Single>());
    if bytes <= tilerun::runtime::POOL_CAP_BYTES && a.context().runtime().shares_memory() {
        TileMatrix::<W::Single>::unspecified(a.context(), a.rows(), a.cols(), a.structure())?
            .fill_with(|_, _| Scalar::ZERO)?;
    }
    Ok(())
}
