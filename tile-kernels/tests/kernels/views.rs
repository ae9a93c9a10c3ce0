use tilerun_tile_kernels::{
    C64, Isa, IsaError, Layout, MatMut, MatRef, Scalar, TileShape, ViewError,
};

#[test]
fn a_view_that_does_not_fit_its_slice_is_refused() {
    let data = [0.0; 5];
    assert_eq!(
        MatRef::from_row_major(&data, 2, 3).unwrap_err(),
        ViewError::TooShort { rows: 2, cols: 3, len: 5 }
    );
    assert!(MatRef::from_strides(&data, 3, 3, (usize::MAX / 2 + 1, 1)).is_err());
    assert!(MatRef::from_column(&data).try_slice(2..6, ..).is_err());
}

#[test]
#[should_panic = "a tile fits in memory"]
fn a_tile_whose_padding_overflows_is_refused() {
    MatMut::<f64>::from_tile(
        &mut [],
        TileShape { rows: usize::MAX, cols: 1, layout: Layout::Columns },
    );
}

#[test]
fn only_a_view_to_read_may_overlap_itself() {
    let mut data = [1.0, 2.0, 3.0, 4.0];
    assert_eq!(MatRef::from_strides(&data, 2, 3, (1, 1)).unwrap().at(1, 2), 4.0);
    assert_eq!(
        MatMut::from_strides(&mut data, 2, 3, (1, 1)).unwrap_err(),
        ViewError::Overlap { strides: (1, 1) }
    );
    assert!(MatMut::from_strides(&mut data, 2, 1, (0, 1)).is_err());
}

#[test]
fn slices_and_reversals_of_a_tile_follow_its_strips() {
    let data: Vec<f64> = (0..24 * 3).map(f64::from).collect();
    let tile = MatRef::from_tile(&data, TileShape { rows: 20, cols: 3, layout: Layout::Columns });
    assert_eq!(
        [tile.at(7, 0), tile.at(0, 1), tile.at(8, 0), tile.at(19, 2)],
        [7.0, 8.0, 24.0, 67.0]
    );
    let turned = tile.slice(3..18, 1..).reversed_rows().slice(1.., ..).transposed();
    assert!((0..14).all(|j| turned.at(1, j) == tile.at(16 - j, 2)));
}

#[test]
fn complex_division_neither_overflows_nor_underflows() {
    for size in [1e-306, 1e-320, 1.7e308] {
        assert_eq!(C64::new(size, -size).quotient(C64::new(size, size)), C64::new(0.0, -1.0));
    }
}

#[test]
fn an_unknown_instruction_set_is_named() {
    assert_eq!("AVX2".parse(), Ok(Isa::Avx2));
    assert_eq!("sse9".parse::<Isa>(), Err(IsaError::Unknown("sse9".into())));
}
