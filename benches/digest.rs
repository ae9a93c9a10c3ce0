//! Prints a hash of the bits of many results, one line for each. Two commits that print the same
//! lines compute the same numbers. It uses only the stable interface, so it builds on any release.

use std::hash::{DefaultHasher, Hash, Hasher};

use tilerun::*;

/// One problem's operands, and the hash of what has been computed from them.
struct Case {
    state: u64,
    by_rows: bool,
    hasher: DefaultHasher,
}

/// A matrix that is stored by rows or by columns.
struct Stored<T>(Matrix<T>, bool);

impl<T: Scalar> Stored<T> {
    fn view(&self) -> MatRef<'_, T> {
        if self.1 { self.0.as_matrix().transposed() } else { self.0.as_matrix() }
    }

    fn view_mut(&mut self) -> MatMut<'_, T> {
        if self.1 { self.0.as_matrix_mut().transposed() } else { self.0.as_matrix_mut() }
    }
}

impl Case {
    /// Random numbers, with `shift` added on the diagonal.
    fn matrix<T: Scalar>(&mut self, m: usize, n: usize, shift: usize) -> Result<Stored<T>> {
        let (m, n) = if self.by_rows { (n, m) } else { (m, n) };
        let mut random = || {
            self.state = self.state.wrapping_mul(6364136223846793005).wrapping_add(1);
            (self.state >> 11) as f64 / (1u64 << 52) as f64 - 1.0
        };
        let mut element =
            |i, j| C64::new(random() + (usize::from(i == j) * shift) as f64, random());
        Ok(Stored(Matrix::from_fn(m, n, |i, j| element(i, j).cast())?, self.by_rows))
    }

    fn note<T: Scalar>(&mut self, numbers: &[T]) {
        let parts = numbers.iter().flat_map(|x| [x.re(), x.im()]);
        parts.for_each(|part| part.to_f64().to_bits().hash(&mut self.hasher));
    }
}

/// Runs `operation` on a problem with these sides.
fn run<T: Scalar>(operation: &str, on: Context, case: &mut Case, sides: [usize; 3]) -> Result<()> {
    let ([m, n, k], lower) = (sides, Symmetric::hermitian(Triangle::Lower));
    let (alpha, one) = (T::from_real(Real::from_f64(0.3)), T::ONE);
    let (mut a, mut c) = (case.matrix::<T>(m, k, 0)?, case.matrix::<T>(m, n, 0)?);
    let (mut pivots, mut tau) = (vec![0; m.min(k)], vec![T::ZERO; m.min(k)]);
    let square = ["symm", "syrk", "syr2k", "trsm", "trmm", "potrf", "potri", "getri", "Cholesky"];
    let order = if square.contains(&operation) { m } else { 0 };
    let mut s = case.matrix::<T>(order, order, 2 * m)?;
    match operation {
        "gemm" => {
            let b = case.matrix(k, n, 0)?;
            dense::gemm(on, alpha, a.view(), b.view(), alpha, c.view_mut())?;
            dense::gemm(on, -one, a.view(), b.view(), one, c.view_mut())?;
        }
        "symm" => {
            let b = case.matrix(m, n, 0)?;
            dense::symm(on, Side::Left, alpha, s.view(), lower, b.view(), one, c.view_mut())?;
        }
        "syrk" => dense::syrk(on, alpha, a.view(), one, s.view_mut(), lower)?,
        "syr2k" => dense::syr2k(on, alpha, a.view(), a.view(), one, s.view_mut(), lower)?,
        "trsm" => dense::trsm(on, Side::Left, alpha, s.view(), Triangular::LOWER, c.view_mut())?,
        "trmm" => dense::trmm(on, Side::Left, alpha, s.view(), Triangular::UPPER, c.view_mut())?,
        "potrf" => {
            dense::cholesky(on, s.view_mut(), Triangle::Lower)?;
            dense::cholesky_solve(on, s.view(), Triangle::Lower, c.view_mut())?;
        }
        "potri" => dense::cholesky_inverse(on, s.view_mut(), Triangle::Upper)?,
        "getrf" => drop(dense::lu(on, a.view_mut(), &mut pivots, Pivoting::Partial)?),
        "getri" => {
            let pivots: Vec<_> = (0..m as u32).map(|k| k.max(7 * k % m as u32)).collect();
            dense::lu_solve(on, s.view(), &pivots, Transpose::Adjoint, c.view_mut())?;
            dense::lu_inverse(on, s.view_mut(), &pivots)?;
        }
        "geqrf" => dense::qr(on, a.view_mut(), &mut tau)?,
        "ormqr" => {
            dense::qr(on, a.view_mut(), &mut tau)?;
            let mut v = a.view_mut().slice(.., ..tau.len());
            dense::apply_q(on, Side::Left, Transpose::Adjoint, v.view(), &tau, c.view_mut())?;
            dense::form_q(on, v.view_mut(), &tau)?;
        }
        "level1" => {
            let x = a.0.as_slice().as_matrix();
            case.note(&[dense::dot(on, x, x)?, T::from_real(dense::nrm2(on, x)?)]);
            case.note(&[dense::norm(on, Norm::One, a.view(), Structure::General)?]);
        }
        "Cholesky" => c.0 = Cholesky::with(on, &s.view(), Triangle::Lower)?.solve(&c.view())?,
        "Lu" => c.0 = Matrix::from_tiles(Lu::with(on, &a.view(), Pivoting::Partial)?.tiles())?,
        "Qr" => c.0 = Qr::with(on, &a.view())?.q()?,
        _ => case.note(SingularValues::with(on, &a.view())?.values()),
    }
    [a.0.as_slice(), c.0.as_slice(), s.0.as_slice(), &tau].iter().for_each(|x| case.note(x));
    pivots.hash(&mut case.hasher);
    Ok(())
}

const OF_SQUARES: &str = "symm syrk syr2k trsm trmm potrf potri getri Cholesky";
const OF_ANY_SHAPE: &str = "gemm getrf geqrf ormqr level1 Lu Qr SingularValues";

const MODEST: [[usize; 3]; 11] = [
    [3, 2, 3],
    [16, 1, 16],
    [31, 5, 40],
    [64, 64, 64],
    [100, 3, 50],
    [128, 130, 128],
    [200, 40, 1],
    [333, 70, 333],
    [5, 200, 700],
    [70, 2, 3000],
    [600, 1, 600],
];
const TALL: [[usize; 3]; 3] = [[9000, 3, 70], [20_000, 1, 13], [700, 300, 130]];

fn all<T: Scalar>(name: &str, on: Context) -> Result<()> {
    let squares = OF_SQUARES.split(' ').map(|operation| (operation, &TALL[2..]));
    for (operation, more) in squares.chain(OF_ANY_SHAPE.split(' ').map(|o| (o, &TALL[..]))) {
        for (&sides, by_rows) in MODEST.iter().chain(more).flat_map(|s| [(s, false), (s, true)]) {
            let mut case = Case { state: 1, by_rows, hasher: DefaultHasher::new() };
            run::<T>(operation, on, &mut case, sides)?;
            let (tile, hash) = (on.tile_size(), case.hasher.finish());
            println!("{operation} {name} {sides:?} by_rows={by_rows} tile={tile} {hash:016x}");
        }
    }
    Ok(())
}

fn main() -> Result<()> {
    all::<f32>("f32", global().into())?;
    all::<f64>("f64", global().into())?;
    all::<C32>("c32", Context::new(global(), 32.try_into().expect("32 is not 0")))?;
    all::<C64>("c64", global().into())
}
