//! Long sums keep their digits. Equal terms are the hard case, since their errors all lean one way.

use tilerun::*;

const TERM: f32 = 0.3;

/// A `rows`×`cols` matrix of [`TERM`], stored by columns, and the same stored by rows.
fn both_layouts(data: &[f32], rows: usize, cols: usize) -> [MatRef<'_, f32>; 2] {
    [MatRef::from_column_major, MatRef::from_row_major].map(|view| view(data, rows, cols).unwrap())
}

/// One chain of a thousand such terms is off by 70 epsilons, and one of a million by 30,000.
#[track_caller]
fn assert_sums(got: &[f32], k: usize, what: &str) {
    let want = k as f64 * f64::from(TERM) * f64::from(TERM);
    let error = got.iter().map(|&x| (f64::from(x) / want - 1.0).abs()).fold(0.0, f64::max);
    let epsilons = error / f64::from(f32::EPSILON);
    assert!(epsilons < 40.0, "{what} of {k} terms is off by {epsilons} epsilons");
}

#[test]
fn long_products_on_views_keep_their_digits_and_their_bits() {
    let data = vec![TERM; 8_000_000];
    let shapes = [(1, 1), (3, 3), (3, 1), (70, 1), (70, 4), (4, 200), (40, 40), (200, 200)];
    let lengths =
        |side: usize| [1000, 30_011, 2_000_000].map(move |k: usize| k.min(8_000_000 / side));
    for (m, n, k) in shapes.into_iter().flat_map(|(m, n)| lengths(m.max(n)).map(|k| (m, n, k))) {
        for (a, b) in both_layouts(&data, m, k).into_iter().zip(both_layouts(&data, k, n)) {
            let [one, several] = [1, 3].map(|threads| {
                let runtime = host::Builder::new().threads(threads).build();
                let [mut c, mut gram] = [n, m].map(|n| Matrix::<f32>::zeros(m, n).unwrap());
                dense::gemm(&runtime, 1.0, a, b, 0.0, c.as_matrix_mut()).unwrap();
                let form = Symmetric::plain(Triangle::Upper);
                dense::syrk(&runtime, -1.0, a, 1.0, gram.as_matrix_mut(), form).unwrap();
                [c.as_slice(), &[-gram[(0, m - 1)]]].concat()
            });
            assert_sums(&one, k, &format!("{m}×{n}"));
            assert!(one == several);
        }
    }
}

#[test]
fn twenty_million_ones_sum_to_that() {
    let (ones, mut sum) = (vec![1.0f32; 20_000_000], [0.0]);
    let x = ones.as_matrix();
    dense::gemm(global(), 1.0, x.transposed(), x, 0.0, sum.as_matrix_mut()).unwrap();
    assert_eq!([sum[0], dense::dot(global(), x, x).unwrap()], [2e7; 2]);
}

#[test]
fn long_products_in_tiles_keep_their_digits_and_their_bits() {
    let (data, k) = (vec![TERM; 3 * 400_000], 400_000);
    let results = [(1, 1), (3, 64)].map(|(threads, grain)| {
        let runtime = host::Builder::new().threads(threads).grain(grain).build();
        let tiles = |m, n| {
            TileMatrix::from_view(&runtime, both_layouts(&data, m, n)[0], Structure::General)
        };
        let [a, x, mut c, mut y, mut gram] =
            [(3, k), (k, 1), (3, 3), (3, 1), (3, 3)].map(|(m, n)| tiles(m, n).unwrap());
        let outcome = runtime.scope(|s| {
            let (a, x) = (a.share_ref(s), x.share_ref(s));
            graph::gemm(1.0, a.tiles(), a.tiles().transposed(), 0.0, c.share(s).tiles())?;
            graph::gemm(1.0, a.tiles(), x.tiles(), 0.0, y.share(s).tiles())?;
            graph::syrk(
                1.0,
                a.tiles(),
                0.0,
                gram.share(s).tiles(),
                Symmetric::plain(Triangle::Lower),
            )
        });
        outcome.unwrap().unwrap();
        [c, y, gram].map(|result| result.get(2, 0).unwrap())
    });
    assert_sums(&results[0], k, "a graph");
    assert_eq!(results[0], results[1]);
}

#[test]
fn a_long_column_keeps_its_length_under_qr() {
    let m = 250_000;
    let (mut a, mut b, mut tau) = (vec![TERM; m], vec![TERM; m], [0.0]);
    dense::qr(global(), a.as_matrix_mut(), &mut tau).unwrap();
    dense::apply_q(global(), Side::Left, Transpose::Yes, a.as_matrix(), &tau, b.as_matrix_mut())
        .unwrap();
    for length in [a[0], b[0]] {
        assert!((-length / (500.0 * TERM) - 1.0).abs() < 1e-5, "the length is {length}");
    }
}
