//! Which way each family takes. The other tests say which they took, and must take them all.

use std::cell::RefCell;
use std::collections::BTreeMap;

use tilerun::*;
pub use tilerun_algorithms::routes::*;

use crate::support::Rng;

pub trait Route {
    const ALL: &[&str];
    fn name(&self) -> &'static str;
}

/// A variant that is missing here does not compile.
macro_rules! routes {
    ($($family:ident: $($variant:ident)*;)*) => {$(
        impl Route for $family {
            const ALL: &[&str] = &[$(concat!(stringify!($family), "::", stringify!($variant))),*];

            fn name(&self) -> &'static str {
                match self {
                    $($family::$variant { .. } => {
                        concat!(stringify!($family), "::", stringify!($variant))
                    })*
                }
            }
        }
    )*};
}

routes! {
    GemvRoute: Kernel ByColumns ByRows;
    ProductRoute: Kernel Vector Sums Pieces PackedB;
    SymmRoute: Vector Pieces;
    TriangularRoute: Kernel Pieces Halves;
    CholeskyRoute: Kernel Copied Tiles;
    LuRoute: Kernel Tiles;
    QrRoute: Kernel InPlace Tiles;
    PanelRoute: Cached Products Leaves;
    SvdRoute: Direct QrFirst Band;
}

thread_local! {
    /// For each route of the families that this test has met, whether it was taken.
    static TAKEN: RefCell<BTreeMap<&'static str, bool>> = RefCell::default();
}

pub fn took<R: Route>(route: R) -> &'static str {
    TAKEN.with_borrow_mut(|taken| {
        R::ALL.iter().for_each(|name| *taken.entry(name).or_default() |= *name == route.name());
    });
    route.name()
}

#[track_caller]
pub fn assert_all_taken() {
    let missed: Vec<_> = TAKEN.take().into_iter().filter(|(_, taken)| !taken).collect();
    assert!(missed.is_empty(), "no case takes {missed:?}");
}

const COLUMNS: bool = false;
const ROWS: bool = true;

/// An operation, its sides, how its matrices are stored, and its route in `f64` on usual tiles.
type Case = (&'static str, [usize; 3], bool, &'static str);

pub const TABLE: &[Case] = &[
    ("gemv", [120, 120, 1], COLUMNS, "GemvRoute::Kernel"),
    ("gemv", [300, 300, 1], COLUMNS, "GemvRoute::ByColumns"),
    ("gemv", [300, 300, 1], ROWS, "GemvRoute::ByRows"),
    ("gemv", [17_000, 9, 1], COLUMNS, "GemvRoute::ByRows"),
    ("gemm", [48, 48, 48], COLUMNS, "ProductRoute::Kernel"),
    ("gemm", [1, 300, 300], COLUMNS, "ProductRoute::Vector"),
    ("gemm", [100, 100, 100], COLUMNS, "ProductRoute::Pieces"),
    ("gemm", [300, 70, 600], ROWS, "ProductRoute::Pieces"),
    ("gemm", [20, 30, 5000], ROWS, "ProductRoute::Sums"),
    ("syrk", [300, 300, 1], COLUMNS, "ProductRoute::Pieces"),
    ("syrk", [60, 60, 60], COLUMNS, "ProductRoute::Kernel"),
    ("syrk", [100, 100, 100], COLUMNS, "ProductRoute::Pieces"),
    ("syrk", [300, 300, 9], COLUMNS, "ProductRoute::Pieces"),
    ("syrk", [200, 200, 600], COLUMNS, "ProductRoute::PackedB"),
    ("symm", [400, 1, 0], COLUMNS, "SymmRoute::Vector"),
    ("symm", [600, 40, 0], COLUMNS, "SymmRoute::Pieces"),
    ("symm", [150, 70, 0], ROWS, "SymmRoute::Pieces"),
    ("trsm", [128, 60, 0], COLUMNS, "TriangularRoute::Kernel"),
    ("trsm", [100, 100, 0], COLUMNS, "TriangularRoute::Pieces"),
    ("trsm", [400, 3, 0], COLUMNS, "TriangularRoute::Kernel"),
    ("trsm", [130, 140, 0], COLUMNS, "TriangularRoute::Pieces"),
    ("trsm", [400, 1, 0], COLUMNS, "TriangularRoute::Halves"),
    ("trsm", [460, 40, 0], ROWS, "TriangularRoute::Halves"),
    ("potrf", [329, 0, 0], COLUMNS, "CholeskyRoute::Kernel"),
    ("potrf", [64, 0, 0], ROWS, "CholeskyRoute::Kernel"),
    ("potrf", [65, 0, 0], ROWS, "CholeskyRoute::Copied"),
    ("potrf", [330, 0, 0], COLUMNS, "CholeskyRoute::Tiles"),
    ("getrf", [128, 128, 0], COLUMNS, "LuRoute::Kernel"),
    ("getrf", [2000, 64, 0], COLUMNS, "LuRoute::Kernel"),
    ("getrf", [128, 128, 0], ROWS, "LuRoute::Kernel"),
    ("getrf", [8192, 20, 0], COLUMNS, "LuRoute::Tiles"),
    ("getrf", [200, 129, 0], COLUMNS, "LuRoute::Tiles"),
    ("geqrf", [64, 64, 0], COLUMNS, "QrRoute::Kernel"),
    ("geqrf", [200, 64, 0], COLUMNS, "QrRoute::InPlace"),
    ("geqrf", [200, 130, 0], ROWS, "QrRoute::Tiles"),
    ("ormqr", [128, 100, 40], COLUMNS, "QrRoute::Kernel"),
    ("ormqr", [200, 31, 70], COLUMNS, "QrRoute::InPlace"),
    ("ormqr", [200, 32, 70], COLUMNS, "QrRoute::Tiles"),
    ("panel", [200, 70, 0], COLUMNS, "PanelRoute::Cached"),
    ("panel", [512, 70, 0], COLUMNS, "PanelRoute::Cached"),
    ("panel", [513, 70, 0], COLUMNS, "PanelRoute::Products"),
    ("panel", [2200, 70, 0], COLUMNS, "PanelRoute::Leaves"),
];

/// Runs a case, and gives its route and its result.
pub fn run<T: Scalar>(on: &Runtime, case: &Case) -> Result<(&'static str, Matrix<T>)> {
    let (&(operation, [m, n, k], by_rows, _), rng, tile) = (case, &mut Rng(1), DEFAULT_TILE_SIZE);
    let (alpha, lower) = (rng.scalar::<T>(), Symmetric::plain(Triangle::Lower));
    let mut stored = |m, n| if by_rows { rng.matrix::<T>(n, m) } else { rng.matrix(m, n) };
    let (a, b, mut result) = match operation {
        "gemv" => (stored(m, n), stored(n, 1), stored(m, 1)),
        "gemm" | "syrk" | "ormqr" => (stored(m, k), stored(k, n), stored(m, n)),
        "symm" | "trsm" => (Rng(2).positive(m), stored(m, n), stored(m, n)),
        "potrf" => (stored(0, 0), stored(0, 0), Rng(2).positive(m)),
        _ => (stored(0, 0), stored(0, 0), stored(m, n)),
    };
    let [a, b] = [&a, &b].map(|a| if by_rows { a.as_matrix().transposed() } else { a.as_matrix() });
    let mut c = if by_rows { result.as_matrix_mut().transposed() } else { result.as_matrix_mut() };
    let product = |b, c: &MatMut<T>, part| ProductRoute::of([&a, &b, &c.view()], part, tile).0;
    let route = match operation {
        "gemv" => took(GemvRoute::of(a)),
        "gemm" => took(product(b, &c, Part::Full)),
        "syrk" => took(product(a.transposed(), &c, Part::Lower)),
        "symm" => took(SymmRoute::of(n)),
        "trsm" => took(TriangularRoute::of::<T>((m, n), tile)),
        "potrf" => took(CholeskyRoute::of(c.view(), tile)),
        "getrf" => took(LuRoute::of(c.view(), Pivoting::Partial, tile)),
        "geqrf" => took(QrRoute::of((m, n), tile)),
        "ormqr" => took(QrRoute::of_product((m, n), tile)),
        _ => took(PanelRoute::of::<T>((m, tile), tile)),
    };
    match operation {
        "gemv" => dense::gemv(on, alpha, a, b, alpha, c),
        "gemm" => dense::gemm(on, alpha, a, b, alpha, c),
        "syrk" => dense::syrk(on, alpha, a, alpha, c, lower),
        "symm" => dense::symm(on, Side::Left, alpha, a, lower, b, alpha, c),
        "trsm" => dense::trsm(on, Side::Left, alpha, a, Triangular::LOWER, c),
        "potrf" => dense::cholesky(on, c, Triangle::Lower),
        "getrf" => dense::lu(on, c, &mut vec![0; m.min(n)], Pivoting::Partial).map(drop),
        "ormqr" => dense::apply_q(on, Side::Left, Transpose::No, a, &vec![alpha * alpha; k], c),
        _ => dense::qr(on, c.view_mut(), &mut vec![T::ZERO; m.min(n)]),
    }?;
    Ok((route, result))
}

#[test]
fn each_problem_takes_the_route_of_the_table() {
    for case in TABLE {
        assert_eq!(run::<f64>(global(), case).unwrap().0, case.3, "{case:?}");
    }
    assert_all_taken();
}
