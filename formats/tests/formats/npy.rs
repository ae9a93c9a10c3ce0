//! NumPy's `.npy`.

use crate::*;

pub fn file(descr: &str, fortran: &str, shape: &str, data: &[u8]) -> Vec<u8> {
    let dictionary =
        format!("{{'descr': {descr}, 'fortran_order': {fortran}, 'shape': {shape}, }}\n");
    [
        b"\x93NUMPY\x01\x00",
        &(dictionary.len() as u16).to_le_bytes()[..],
        dictionary.as_bytes(),
        data,
    ]
    .concat()
}

#[test]
fn both_orders_are_read() {
    assert_reads(
        file("'|u1'", "False", "(2, 3)", &[1, 2, 3, 4, 5, 6]),
        &[[1., 2., 3.], [4., 5., 6.]],
    );
    assert_reads(
        file("'|u1'", "True", "(2, 3)", &[1, 2, 3, 4, 5, 6]),
        &[[1., 3., 5.], [2., 4., 6.]],
    );
    assert_reads(file("'|b1'", "False", "(2L,)", &[1, 0]), &[[1.], [0.]]);
}

#[test]
fn every_type_is_read_in_either_byte_order() {
    let types: [(&str, &[u8], f64); 10] = [
        ("f8", &(-1.5f64).to_le_bytes(), -1.5),
        ("f4", &(-1.5f32).to_le_bytes(), -1.5),
        ("f2", &0xBE00u16.to_le_bytes(), -1.5),
        ("f2", &1u16.to_le_bytes(), 2f64.powi(-24)),
        ("i8", &(-3i64).to_le_bytes(), -3.),
        ("i4", &(-3i32).to_le_bytes(), -3.),
        ("i2", &(-3i16).to_le_bytes(), -3.),
        ("i1", &(-3i8).to_le_bytes(), -3.),
        ("u8", &(1u64 << 63).to_le_bytes(), 2f64.powi(63)),
        ("u2", &65534u16.to_le_bytes(), 65534.),
    ];
    for (code, little, value) in types {
        let big: Vec<u8> = little.iter().rev().copied().collect();
        assert_reads(file(&format!("'<{code}'"), "False", "(1,)", little), &[[value]]);
        assert_reads(file(&format!("'>{code}'"), "False", "(1,)", &big), &[[value]]);
    }
    let parts = [1f32.to_be_bytes(), (-2f32).to_be_bytes()].concat();
    assert_reads(file("'>c8'", "False", "(1, 1)", &parts), &[[c(1., -2.)]]);
}

#[test]
fn a_type_may_be_spelled_as_numpy_allows() {
    let double = (-1.5f64).to_le_bytes();
    for descr in ["'<d'", "'d'", "'=d'", "'float64'", "'double'", "u'<f8'"] {
        assert_reads(file(descr, "False", "(1,)", &double), &[[-1.5]]);
    }
    assert_reads(file("'>f'", "False", "(1,)", &2f32.to_be_bytes()), &[[2.]]);
    assert_reads(file("'complex128'", "False", "(1,)", &double.repeat(2)), &[[c(-1.5, -1.5)]]);
    for (descr, value) in [("'b'", -1.), ("'B'", 255.), ("'int8'", -1.), ("'uint8'", 255.)] {
        assert_reads(file(descr, "False", "(1,)", &[255]), &[[value]]);
    }
}

#[test]
fn faults_are_refused() {
    assert_refused(file("'|u1'", "False", "(2, 2)", &[1, 2, 3]), None, "ends after 3 of 4");
    assert_refused(file("'|u1'", "False", "(2,)", &[1, 2, 3]), None, "extra data");
    assert_refused(file("'|u1'", "False", "(1, 1, 1)", &[1]), None, "3 dimensions");
    assert_refused(file("'|O'", "False", "(1,)", &[1]), None, "type '|O'");
    assert_refused(file("[('x', '<f8')]", "False", "(1,)", &[]), None, "named fields");
    assert_refused(file("'|u1'", "False", "(-1,)", &[]), None, "'shape'");
    assert_refused(&file("'|u1'", "False", "(1,)", &[1])[..20], None, "truncated");
    let values = [1., f64::NAN, 2., 3.].map(f64::to_le_bytes).concat();
    assert_refused(
        file("'<f8'", "False", "(2, 2)", &values),
        None,
        "row 1, column 2: the value is NaN",
    );
}
