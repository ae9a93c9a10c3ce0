//! Each kernel runs out of a local store, and is checked against plain loops in f64.

use std::array::from_fn;

use tilerun_spu::{Chip, Declined, Gemm, Kernel, Scalar};

const N: usize = Kernel::SIDE;
/// Fills the local store around the operands.
const GUARD: u8 = 0xa5;

/// Real numbers in the order in which they are stored.
type Numbers = Vec<f64>;

/// Numbers in (-1, 1) that f32 holds exactly.
fn random(len: usize, seed: u64) -> Numbers {
    let number = |k: u64| {
        let key = (k + (seed << 32)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        ((key ^ key >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9) >> 40) as f64 / f64::from(1 << 23)
            - 1.0
    };
    (0..len as u64).map(number).collect()
}

/// The index of element (i, j) in a tile whose strips have `strip` rows.
fn place(side: usize, strip: usize, i: usize, j: usize) -> usize {
    i / strip * strip * side + j * strip + i % strip
}

fn at(i: usize, j: usize) -> usize {
    place(N, 16, i, j)
}

fn cells() -> impl Iterator<Item = (usize, usize)> {
    (0..N).flat_map(|j| (0..N).map(move |i| (i, j)))
}

fn tile(element: impl Fn(usize, usize) -> f64) -> Numbers {
    let mut tile = vec![0.0; N * N];
    cells().for_each(|(i, j)| tile[at(i, j)] = f64::from(element(i, j) as f32));
    tile
}

/// Runs a kernel from an odd place, and checks that it changes only what it says that it does.
fn run<const K: usize>(
    kernel: Kernel,
    chip: Chip,
    given: [&Numbers; K],
) -> Result<[Numbers; K], Declined> {
    let (operands, image) = (kernel.operands(), kernel.program(chip).image());
    let width = operands[0].bytes / given[0].len();
    let (mut store, mut addresses, mut next) = (vec![GUARD; 256 * 1024], Vec::new(), 48);
    for (numbers, operand) in given.iter().zip(&operands) {
        let bytes = numbers.iter().flat_map(|&x| match width {
            4 => (x as f32).to_ne_bytes().to_vec(),
            _ => x.to_ne_bytes().to_vec(),
        });
        store.splice(next..next + operand.bytes, bytes);
        addresses.push(next);
        next += operand.bytes + 80;
    }
    store[next..][..image.len()].copy_from_slice(image);
    let mut before = store.clone();
    let outcome = kernel.run(chip, (&mut store, next), &addresses);
    let ranges: [_; K] = from_fn(|k| addresses[k]..addresses[k] + operands[k].bytes);
    for (range, operand) in ranges.iter().zip(&operands) {
        if outcome.is_ok() && (operand.written || !operand.read) {
            before[range.clone()].copy_from_slice(&store[range.clone()]);
        }
    }
    assert!(before == store, "{kernel} has changed what it should not");
    let number = |bytes: &[u8]| match bytes.try_into() {
        Ok(single) => f64::from(f32::from_ne_bytes(single)),
        Err(_) => f64::from_ne_bytes(bytes.try_into().unwrap()),
    };
    outcome.map(|()| ranges.map(|range| store[range].chunks(width).map(number).collect()))
}

fn assert_close(kernel: Kernel, found: &Numbers, expected: &Numbers, tolerance: f64) {
    for (k, (found, expected)) in found.iter().zip(expected).enumerate() {
        let agrees = (found - expected).abs() <= tolerance || found.is_nan() && expected.is_nan();
        assert!(agrees, "{kernel} has {found} at {k}, and not {expected}");
    }
}

fn check_product(gemm: Gemm, chip: Chip) {
    let (parts, strip, tolerance) = match gemm.scalar {
        Scalar::F32 => (1, 16, 3e-5),
        Scalar::F64 => (1, 8, 1e-13),
        Scalar::C32 => (2, 8, 1e-4),
        Scalar::C64 => (2, 4, 1e-13),
    };
    let (side, len) = (gemm.side, parts * gemm.side * gemm.side);
    let [a, b, c] = [1, 2, 3].map(|seed| random(len, seed));
    let mut expected = if gemm.overwrite { vec![0.0; len] } else { c.clone() };
    let c = if gemm.overwrite { vec![f64::NAN; len] } else { c };
    let at = |i, j| parts * place(side, strip, i, j);
    let element = |x: &Numbers, at: usize| (x[at], if parts == 2 { x[at + 1] } else { 0.0 });
    let sign = |negative| if negative { -1.0 } else { 1.0 };
    for (i, j, k) in (0..side.pow(3)).map(|n| (n % side, n / side % side, n / side / side)) {
        let x = element(&a, at(i, k));
        let (re, im) = element(&b, if gemm.transposed { at(j, k) } else { at(k, j) });
        let (y, alpha) = ((re, sign(gemm.conjugated) * im), sign(gemm.subtract));
        expected[at(i, j)] += alpha * (x.0 * y.0 - x.1 * y.1);
        expected[at(i, j) + parts - 1] += alpha * (x.0 * y.1 + x.1 * y.0);
    }
    let kernel = Kernel::Gemm(gemm);
    let [_, _, found] = run(kernel, chip, [&a, &b, &c]).unwrap();
    assert_close(kernel, &found, &expected, tolerance);
}

/// Every value of each option occurs with each scalar.
#[test]
fn products_agree_with_a_triple_loop() {
    for letter in ["s", "d", "c", "z"] {
        let conj = if "cz".contains(letter) { "-conj" } else { "" };
        for name in [format!("{letter}gemm{conj}"), format!("{letter}gemm-nn-add-new-32")] {
            let Some(Kernel::Gemm(gemm)) = Kernel::named(&name) else { panic!("no {name}") };
            [Chip::Cell, Chip::PowerXCell8i].into_iter().for_each(|chip| check_product(gemm, chip));
        }
    }
}

#[test]
#[ignore = "it searches for the blocks of 144 programs"]
fn every_product_agrees_with_a_triple_loop() {
    for kernel in Kernel::all() {
        if let Kernel::Gemm(gemm) = kernel {
            [Chip::Cell, Chip::PowerXCell8i].into_iter().for_each(|chip| check_product(gemm, chip));
        }
    }
}

#[test]
fn the_published_products_are_row_major() {
    let [a, b, c] = [1, 2, 3].map(|seed| random(N * N, seed));
    for (kernel, down, across) in [(Kernel::PublishedAb, N, 1), (Kernel::PublishedAbt, 1, N)] {
        let sum = |i, j| (0..N).map(|k| a[i * N + k] * b[k * down + j * across]).sum::<f64>();
        let expected = (0..N * N).map(|n| c[n] - sum(n / N, n % N)).collect();
        assert_close(kernel, &run(kernel, Chip::Cell, [&a, &b, &c]).unwrap()[2], &expected, 3e-5);
    }
}

/// A well-conditioned lower triangle, under NaNs that no kernel may use or change.
fn lower() -> Numbers {
    let x = random(N * N, 4);
    tile(|i, j| match i.cmp(&j) {
        std::cmp::Ordering::Less => f64::NAN,
        std::cmp::Ordering::Equal => 2.0 + x[at(i, j)],
        std::cmp::Ordering::Greater => x[at(i, j)] / 8.0,
    })
}

#[test]
fn syrk_updates_the_lower_triangle_alone() {
    let (a, c) = (random(N * N, 1), lower());
    let expected =
        tile(|i, j| c[at(i, j)] - (0..N).map(|k| a[at(i, k)] * a[at(j, k)]).sum::<f64>());
    let [_, found] = run(Kernel::Syrk, Chip::Cell, [&a, &c]).unwrap();
    assert_close(Kernel::Syrk, &found, &expected, 1e-4);
}

#[test]
fn trsm_undoes_a_product() {
    let (l, x) = (lower(), random(N * N, 1));
    for (transposed, unit) in [(false, false), (false, true), (true, false), (true, true)] {
        let element = |j, k| if unit && j == k { 1.0 } else { l[at(j, k)] };
        let b = tile(|i, j| (0..=j).map(|k| x[at(i, k)] * element(j, k)).sum());
        let stored = tile(|i, j| l[if transposed { at(j, i) } else { at(i, j) }]);
        let kernel = Kernel::Trsm { transposed, unit };
        assert_close(kernel, &run(kernel, Chip::Cell, [&stored, &b]).unwrap()[1], &x, 1e-5);
    }
}

fn gram(l: &Numbers) -> Numbers {
    tile(|i, j| (0..=j).map(|k| l[at(i, k)] * l[at(j, k)]).sum())
}

#[test]
fn potrf_finds_the_factor() {
    let [found] = run(Kernel::Potrf, Chip::Cell, [&gram(&lower())]).unwrap();
    assert_close(Kernel::Potrf, &found, &lower(), 1e-5);
}

#[test]
fn ssrfb_applies_each_block_of_reflectors_in_turn() {
    let [v, top, c] = [1, 2, 3].map(|seed| random(N * N, seed));
    // Reflector k is row k of the tile `v`, with a one on top. T follows from LAPACK's recurrence.
    let dot = |p, x: &Numbers, q| (0..N).map(|i| v[at(p, i)] * x[at(q, i)]).sum::<f64>();
    let tau = |k| 2.0 / (1.0 + dot(k, &v, k));
    let mut t = Vec::new();
    for first in (0..N).step_by(8) {
        let start = t.len();
        for j in 0..8 {
            for i in 0..j {
                let terms =
                    (i..j).map(|l| t[start + l * (l + 1) / 2 + i] * dot(first + l, &v, first + j));
                t.push(-tau(first + j) * terms.sum::<f64>());
            }
            t.push(tau(first + j));
        }
    }
    let (mut new_top, mut new_c) = (top.clone(), c.clone());
    for (j, k) in cells() {
        let w = tau(k) * (new_top[at(j, k)] + dot(k, &new_c, j));
        new_top[at(j, k)] -= w;
        (0..N).for_each(|i| new_c[at(j, i)] -= w * v[at(k, i)]);
    }
    let found = run(Kernel::Ssrfb, Chip::Cell, [&v, &t, &top, &c, &vec![f64::NAN; 8 * N]]).unwrap();
    assert_close(Kernel::Ssrfb, &found[2], &new_top, 3e-5);
    assert_close(Kernel::Ssrfb, &found[3], &new_c, 3e-5);
}

#[test]
fn what_an_spu_cannot_say_is_declined_and_changes_nothing() {
    for (pivot, why) in [(-1.0, Declined::NotPositive), (f64::NAN, Declined::NotFinite)] {
        let mut a = gram(&lower());
        a[at(41, 41)] = pivot;
        assert_eq!(run(Kernel::Potrf, Chip::Cell, [&a]), Err(why));
    }
    assert_eq!(run(Kernel::Potrf, Chip::Cell, [&tile(|_, _| 0.0)]), Err(Declined::NotPositive));
    let overflow = run(Kernel::Syrk, Chip::Cell, [&tile(|_, _| 1e30), &lower()]);
    assert_eq!(overflow, Err(Declined::NotFinite));
    let absent = Kernel::Potrf.run(Chip::Cell, (&mut vec![0; 1 << 16], 1 << 15), &[0]);
    assert!(matches!(absent, Err(Declined::Illegal(_))));
}
