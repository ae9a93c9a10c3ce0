//! Random operands with any strides, and LAPACK's test ratios by plain loops in `C64`.

use std::process::Command;

use tilerun::{AsMatrix, C64, Isa, MatMut, MatRef, Matrix, Part, Real, Scalar};

/// LAPACK's testers pass a ratio below this.
pub const THRESHOLD: f64 = 30.0;

/// Runs the tests that match `filters` again on each instruction set but the present one.
pub fn on_other_instruction_sets(filters: &[&str]) {
    for isa in Isa::available().filter(|&isa| isa != Isa::current()) {
        let mut tests = Command::new(std::env::current_exe().unwrap());
        tests.args(filters).args(["--skip", "every_instruction_set"]);
        let run = tests.env("TILERUN_ISA", isa.name()).output().unwrap();
        let report = String::from_utf8_lossy(&run.stdout);
        assert!(run.status.success() && !report.contains(" 0 passed"), "on {isa}: {report}");
    }
}

pub struct Rng(pub u64);

impl Rng {
    pub fn below(&mut self, end: usize) -> usize {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.0 >> 33) as usize % end
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }

    pub fn scalar<T: Scalar>(&mut self) -> T {
        let mut part = || self.below(1 << 30) as f64 / f64::from(1 << 29) - 1.0;
        C64::new(part(), part()).cast()
    }

    pub fn matrix<T: Scalar>(&mut self, rows: usize, cols: usize) -> Matrix<T> {
        Matrix::from_fn(rows, cols, |_, _| self.scalar()).unwrap()
    }

    /// A Hermitian matrix with a dominant diagonal.
    pub fn positive<T: Scalar>(&mut self, n: usize) -> Matrix<T> {
        let (a, diagonal) = (self.matrix::<T>(n, n), T::from_real(Real::from_f64(1.5 * n as f64)));
        Matrix::from_fn(n, n, |i, j| {
            if i == j {
                diagonal
            } else if i > j {
                a[(i, j)]
            } else {
                a[(j, i)].conj()
            }
        })
        .unwrap()
    }

    /// `values` on a diagonal, between products of random reflectors.
    pub fn with_singular_values<T: Scalar>(
        &mut self,
        (m, n): (usize, usize),
        values: &[f64],
    ) -> Matrix<T> {
        let a = Plain::new(m, n, |i, j| if i == j { values[i].into() } else { C64::ZERO });
        (0..6).fold(a, |a, _| a.reflected(&plain(&self.matrix::<T>(a.rows, 1))).adjoint()).cast()
    }

    /// `part` of `a` in some strides, with NaN everywhere else.
    pub fn strided<T: Scalar>(&mut self, a: &Matrix<T>, part: Part) -> Strided<T> {
        let (m, n) = a.shape();
        let strides = self.pick(&[(1, m), (1, m + 3), (n, 1), (n + 2, 1), (2, 2 * m + 1)]);
        let data = vec![C64::new(f64::NAN, f64::NAN).cast(); 2 * (m + 3) * (n + 3)];
        let mut strided = Strided { data, shape: (m, n), strides, part };
        let mut view = strided.view_mut();
        indices(m, n).filter(|&(i, j)| part.contains(i, j)).for_each(|at| view[at] = a[at]);
        strided
    }
}

pub fn indices(rows: usize, cols: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..cols).flat_map(move |j| (0..rows).map(move |i| (i, j)))
}

pub struct Strided<T> {
    data: Vec<T>,
    shape: (usize, usize),
    strides: (usize, usize),
    part: Part,
}

impl<T: Scalar> Strided<T> {
    pub fn view(&self) -> MatRef<'_, T> {
        MatRef::from_strides(&self.data, self.shape.0, self.shape.1, self.strides).unwrap()
    }

    pub fn view_mut(&mut self) -> MatMut<'_, T> {
        MatMut::from_strides(&mut self.data, self.shape.0, self.shape.1, self.strides).unwrap()
    }

    /// The part, once it is checked that nothing else was written.
    #[track_caller]
    pub fn plain(&self) -> Plain {
        let inside =
            indices(self.shape.0, self.shape.1).filter(|&(i, j)| self.part.contains(i, j)).count();
        assert_eq!(
            self.data.iter().filter(|x| x.is_finite()).count(),
            inside,
            "a stray write, or a NaN"
        );
        plain(&self.view()).only(self.part)
    }
}

pub fn plain<T: Scalar>(a: &impl AsMatrix<T>) -> Plain {
    let a = a.as_matrix();
    Plain::new(a.rows(), a.cols(), |i, j| a.at(i, j).cast())
}

/// A matrix whose arithmetic shares no code with the library's.
#[derive(Clone, Debug)]
pub struct Plain {
    pub rows: usize,
    pub cols: usize,
    data: Vec<C64>,
}

impl Plain {
    pub fn new(rows: usize, cols: usize, f: impl Fn(usize, usize) -> C64) -> Plain {
        Plain { rows, cols, data: indices(rows, cols).map(|(i, j)| f(i, j)).collect() }
    }

    pub fn identity(n: usize) -> Plain {
        Plain::new(n, n, |i, j| f64::from(i == j).into())
    }

    pub fn at(&self, i: usize, j: usize) -> C64 {
        self.data[j * self.rows + i]
    }

    pub fn map(&self, f: impl Fn(usize, usize, C64) -> C64) -> Plain {
        Plain::new(self.rows, self.cols, |i, j| f(i, j, self.at(i, j)))
    }

    pub fn corner(&self, rows: usize, cols: usize) -> Plain {
        Plain::new(rows, cols, |i, j| self.at(i, j))
    }

    pub fn only(&self, part: Part) -> Plain {
        self.map(|i, j, x| if part.contains(i, j) { x } else { C64::ZERO })
    }

    pub fn with_unit_diagonal(&self) -> Plain {
        self.map(|i, j, x| if i == j { C64::ONE } else { x })
    }

    pub fn op(&self, transpose: tilerun::Transpose) -> Plain {
        match transpose {
            tilerun::Transpose::No => self.clone(),
            tilerun::Transpose::Yes => Plain::new(self.cols, self.rows, |i, j| self.at(j, i)),
            tilerun::Transpose::Adjoint => {
                Plain::new(self.cols, self.rows, |i, j| self.at(j, i).conj())
            }
        }
    }

    pub fn adjoint(&self) -> Plain {
        self.op(tilerun::Transpose::Adjoint)
    }

    pub fn times(&self, b: &Plain) -> Plain {
        assert_eq!(self.cols, b.rows);
        Plain::new(self.rows, b.cols, |i, j| {
            (0..self.cols).map(|k| self.at(i, k) * b.at(k, j)).sum()
        })
    }

    /// Its reflection in the plane that is normal to `v`.
    pub fn reflected(&self, v: &Plain) -> Plain {
        let (w, square) = (v.adjoint().times(self), v.adjoint().times(v).at(0, 0));
        self.map(|i, j, x| x - 2.0 * v.at(i, 0) * w.at(0, j) / square)
    }

    pub fn cast<T: Scalar>(&self) -> Matrix<T> {
        Matrix::from_fn(self.rows, self.cols, |i, j| self.at(i, j).cast()).unwrap()
    }

    /// `alpha·self + beta·other`.
    pub fn blend<T: Scalar>(&self, alpha: T, beta: T, other: &Plain) -> Plain {
        self.map(|i, j, x| alpha.cast::<C64>() * x + beta.cast::<C64>() * other.at(i, j))
    }

    /// The 1-norm, or NaN.
    pub fn norm(&self) -> f64 {
        (0..self.cols)
            .map(|j| (0..self.rows).map(|i| self.at(i, j).norm()).sum())
            .fold(0.0, Real::max_or_nan)
    }

    /// Holds `‖self - want‖ / (n·ε·scale)` below the threshold.
    #[track_caller]
    pub fn assert_near<T: Scalar>(&self, want: &Plain, scale: f64) {
        assert_eq!((self.rows, self.cols), (want.rows, want.cols));
        let (error, n) = (self.blend(1.0, -1.0, want).norm(), self.rows.max(self.cols) as f64);
        let ratio =
            if error == 0.0 { 0.0 } else { error / (n * T::Real::EPSILON.to_f64() * scale) };
        assert!(
            ratio < THRESHOLD,
            "the test ratio of a {}×{} result is {ratio}",
            self.rows,
            self.cols
        );
    }

    #[track_caller]
    pub fn assert_orthonormal<T: Scalar>(&self) {
        let scale = self.rows as f64 / self.cols as f64;
        self.adjoint().times(self).assert_near::<T>(&Plain::identity(self.cols), scale);
    }

    /// Holds the backward error of `self·x = b` below the threshold.
    #[track_caller]
    pub fn assert_solved<T: Scalar>(&self, x: &Plain, b: &Plain) {
        self.times(x).assert_near::<T>(b, self.norm() * x.norm());
    }
}
