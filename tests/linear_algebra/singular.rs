//! Singular matrices of the textbook get a pivot of exactly zero.

use tilerun::*;

use crate::support::{Rng, on_other_instruction_sets, plain};

/// Whether plain loops, which round every product, meet a zero pivot.
fn textbook_finds_zero<T: Real>(mut a: Matrix<T>) -> bool {
    let n = a.rows();
    (0..n).any(|j| {
        let larger = |best: usize, i: usize| {
            if a[(i, j)].modulus() > a[(best, j)].modulus() { i } else { best }
        };
        let row = (j..n).fold(j, larger);
        (0..n).for_each(|k| (a[(j, k)], a[(row, k)]) = (a[(row, k)], a[(j, k)]));
        for i in j + 1..n {
            let multiplier = a[(i, j)] * (T::ONE / a[(j, j)]);
            (j + 1..n).for_each(|k| a[(i, k)] = a[(i, k)] - multiplier * a[(j, k)]);
        }
        a[(j, j)] == T::ZERO
    })
}

fn zero_pivot<T: Scalar>(a: &mut Matrix<T>) -> Option<usize> {
    let mut pivots = vec![0; a.rows()];
    dense::lu(global(), a.as_matrix_mut(), &mut pivots, Pivoting::Partial).unwrap()
}

#[test]
fn small_integer_matrices_have_the_zero_pivots_of_the_textbook() {
    fn check<T: Real>() {
        let (rng, mut found) = (&mut Rng(1), 0);
        for n in (2..=8).cycle().take(700) {
            let mut a =
                Matrix::from_fn(n, n, |_, _| T::from_f64(rng.below(19) as f64 - 9.0)).unwrap();
            (0..n).for_each(|j| a[(0, j)] = T::from_f64(3.0) * a[(1, j)] - a[(n - 1, j)]);
            found += usize::from(textbook_finds_zero(a.clone()));
            assert_eq!(textbook_finds_zero(a.clone()), zero_pivot(&mut a).is_some());
        }
        assert!(found > 100);
    }
    check::<f32>();
    check::<f64>();
    assert_eq!(Lu::new(&[[6.0, 3.0], [2.0, 1.0]]).unwrap().zero_pivot(), Some(1));
}

#[test]
fn a_repeated_row_or_column_gives_a_zero_pivot_and_true_factors() {
    fn check<T: Scalar>() {
        let rng = &mut Rng(2);
        for (n, case) in
            [9, 33, 70, 150].into_iter().flat_map(|n| (0..4).map(move |case| (n, case)))
        {
            let (mut a, first) = (rng.matrix::<T>(n, n), rng.below(n - 1));
            let second = first + 1 + rng.below(n - 1 - first);
            let mut view =
                if case % 2 == 0 { a.as_matrix_mut() } else { a.as_matrix_mut().transposed() };
            // Equal first elements must not hide the pair, nor make one.
            (0..n).filter(|_| case > 1).for_each(|i| view[(i, 0)] = T::ONE);
            let mut regular = Matrix::from_view(view.view()).unwrap();
            (0..n).for_each(|j| view[(second, j)] = view[(first, j)]);
            let (mut both, mut pivots, mut rows) = (a.clone(), vec![0; n], Vec::from_iter(0..n));
            let zero = dense::lu(global(), both.as_matrix_mut(), &mut pivots, Pivoting::Partial);
            assert!(
                zero.unwrap().is_some_and(|j| both[(j, j)] == T::ZERO),
                "order {n}, case {case}"
            );
            assert_eq!(zero_pivot(&mut regular), None);

            pivots.iter().enumerate().for_each(|(k, &row)| rows.swap(k, row as usize));
            let (both, a) = (plain(&both), plain(&a));
            let product =
                both.only(Part::Lower).with_unit_diagonal().times(&both.only(Part::Upper));
            product.assert_near::<T>(&a.map(|i, j, _| a.at(rows[i], j)), a.norm());
        }
    }
    check::<f32>();
    check::<f64>();
    check::<C64>();
}

#[test]
fn zero_pivots_are_found_on_every_instruction_set() {
    on_other_instruction_sets(&["singular::"]);
}
