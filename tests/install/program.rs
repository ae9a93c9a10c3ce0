//! The program of a new project that depends on the library. It solves a system by each method,
//! of the order that its argument gives.

use std::time::Instant;

use tilerun::{Cholesky, Lu, Matrix, Qr};

fn main() -> tilerun::Result<()> {
    let n = std::env::args().nth(1).map_or(1000, |n| n.parse().expect("an order"));
    let element = |i: usize, j: usize| if i == j { 20.0 } else { 1.0 / (1 + i + j) as f64 };
    let a = Matrix::from_fn(n, n, element)?;
    let b: Vec<f64> = (0..n).map(|i| (0..n).map(|j| element(i, j)).sum()).collect();
    check("Cholesky", || Cholesky::new(&a)?.solve(&b))?;
    check("LU", || Lu::new(&a)?.solve(&b))?;
    check("QR", || Qr::new(&a)?.solve(&b))
}

fn check(method: &str, solve: impl Fn() -> tilerun::Result<Matrix<f64>>) -> tilerun::Result<()> {
    let start = Instant::now();
    let x = solve()?;
    println!("{method} of order {}: {:.3} s", x.rows(), start.elapsed().as_secs_f64());
    assert!(x.as_slice().iter().all(|x| (x - 1.0).abs() < 1e-12), "X is not all ones");
    Ok(())
}
