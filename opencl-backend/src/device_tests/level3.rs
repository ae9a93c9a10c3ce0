//! The five products, against plain loops. The data are small integers, so every sum is exact.

use tilerun_algorithms::{Context, Result, Symmetric, Tiles, graph};
use tilerun_tile_kernels::{Diagonal, Layout, Part, Real as Number, Side, Triangle, Triangular};

use super::{context, device, elements, open, random, table, tiles};
use crate::OpenCl;
use crate::kernels::{Parameters, Real};

type Element<'a> = &'a (dyn Fn(usize, usize) -> f64 + Sync);
type Operation<'a, T> = &'a dyn for<'s> Fn([Tiles<'_, 's, T>; 3]) -> Result<()>;

const TRIANGLES: [Triangle; 2] = [Triangle::Lower, Triangle::Upper];

/// Each operand's layout is a bit of `layouts`. The other layout is also the other transpose.
struct Case<'a> {
    device: &'a OpenCl,
    context: Context<'a>,
    layouts: usize,
}

impl Case<'_> {
    #[track_caller]
    fn check<T: Number>(
        &self,
        operands: [((usize, usize), Element); 3],
        operation: Operation<T>,
        expected: Element,
    ) {
        let [a, b, mut c] = [0, 1, 2].map(|k| {
            let layout = [Layout::Columns, Layout::Rows][self.layouts >> k & 1];
            tiles::<T>(self.context, operands[k].0, layout, operands[k].1)
        });
        let outcome = self.context.runtime().scope(|s| {
            operation([a.share_ref(s).tiles(), b.share_ref(s).tiles(), c.share(s).tiles()])
        });
        outcome.unwrap().unwrap();
        assert!(elements(c) == table(operands[2].0, expected), "layouts {:03b}", self.layouts);
        let usage = self.device.take_usage();
        assert!(usage.flops > 0.0 && usage.host_flops < 0.1 * usage.flops, "{usage:?}");
        assert_eq!(self.device.take_warnings(), [""; 0]);
    }
}

fn integers(seed: usize, (rows, cols): (usize, usize)) -> impl Fn(usize, usize) -> f64 + Sync {
    let values = table((rows, cols), |i, j| (8.0 * random(seed)(i, j)).round());
    move |i, j| values[j * rows + i]
}

fn dot(terms: usize, term: impl Fn(usize) -> f64) -> f64 {
    (0..terms).map(term).sum()
}

/// Element (i, j) of `A·B` or `B·A`, for an A of this order.
fn applied(side: Side, order: usize, a: Element, b: Element, i: usize, j: usize) -> f64 {
    dot(order, |k| if side == Side::Left { a(i, k) * b(k, j) } else { b(i, k) * a(k, j) })
}

/// Every variant, on matrices whose last tiles are ragged. What must not be read is NaN.
fn products<T: Number>(case: &Case) {
    let tile = case.context.tile_size();
    let (m, n, depth) = (tile + 1, tile + 13, tile + 3);
    let [a, b, c] = [0, 1, 2].map(|seed| integers(seed, (n, n)));
    let (a, b, c, nan): (Element, Element, Element, Element) = (&a, &b, &c, &|_, _| f64::NAN);
    let [alpha, beta] = [2.0, -3.0].map(T::from_f64);
    let only = |part: Part| move |i, j| if part.contains(i, j) { a(i, j) } else { f64::NAN };

    for (factor, old) in [(-3.0, c), (0.0, nan)] {
        case.check::<T>(
            [((m, depth), a), ((depth, n), b), ((m, n), old)],
            &|[a, b, c]| graph::gemm(alpha, a, b, T::from_f64(factor), c),
            &|i, j| 2.0 * dot(depth, |k| a(i, k) * b(k, j)) + factor * c(i, j),
        );
    }
    for triangle in TRIANGLES {
        let (form, part) = (Symmetric::plain(triangle), Part::from(triangle));
        let updated = |i, j, sum: f64| match part.contains(i, j) {
            true => 2.0 * sum - 3.0 * c(i, j),
            false => c(i, j),
        };
        let operands = [((n, depth), a), ((n, depth), b), ((n, n), c)];
        case.check::<T>(operands, &|[a, _, c]| graph::syrk(alpha, a, beta, c, form), &|i, j| {
            updated(i, j, dot(depth, |k| a(i, k) * a(j, k)))
        });
        case.check::<T>(
            operands,
            &|[a, b, c]| graph::syr2k(alpha, a, b, beta, c, form),
            &|i, j| updated(i, j, dot(depth, |k| a(i, k) * b(j, k) + b(i, k) * a(j, k))),
        );
        for (side, order) in [(Side::Left, m), (Side::Right, n)] {
            let whole = |i, j| if part.contains(i, j) { a(i, j) } else { a(j, i) };
            case.check::<T>(
                [((order, order), &only(part)), ((m, n), b), ((m, n), c)],
                &|[a, b, c]| graph::symm(side, alpha, a, form, b, beta, c),
                &|i, j| 2.0 * applied(side, order, &whole, b, i, j) - 3.0 * c(i, j),
            );
            for diagonal in [Diagonal::Stored, Diagonal::Unit] {
                let form = Triangular { triangle, diagonal };
                let whole =
                    |i, j| if form.part().contains(i, j) { a(i, j) } else { f64::from(i == j) };
                case.check::<T>(
                    [((order, order), &only(form.part())), ((1, 1), nan), ((m, n), c)],
                    &|[a, _, c]| graph::trmm(side, T::ONE, a, form, c),
                    &|i, j| applied(side, order, &whole, c, i, j),
                );
            }
        }
    }
}

#[test]
fn every_variant_is_right_in_every_layout() {
    let device = &open(|_| ());
    // The second size is padded, to 48, which the default blocks do not divide.
    for layouts in 0..8 {
        products::<f64>(&Case { device, context: context(device, 37), layouts });
        products::<f32>(&Case { device, context: context(device, 16), layouts });
    }
}

/// Sets such as the tuner finds on GPUs, with and without local memory, vectors and several passes.
pub(super) fn gpu_parameters() -> [Parameters; 4] {
    let gpu = Parameters::GPU;
    [
        gpu,
        Parameters {
            group: [64, 32],
            items: [4, 8],
            block: [8, 2],
            width: 4,
            local: [false, true],
            ..gpu
        },
        Parameters { width: 1, unroll: 2, local: [true, false], ..Parameters::SMALL_GPU },
        Parameters { group: [16, 64], items: [8, 32], block: [2, 2], local: [false; 2], ..gpu },
    ]
}

#[test]
fn the_kernels_are_right_with_parameters_for_gpus() {
    for (k, parameters) in gpu_parameters().into_iter().enumerate() {
        let real = [Real::F64, Real::F32][k % 2];
        let device = &open(|shared| _ = shared.tuned.insert(real, parameters));
        let case = Case { device, context: context(device, 64), layouts: 3 * k % 8 };
        if real == Real::F64 { products::<f64>(&case) } else { products::<f32>(&case) }
    }
}

#[test]
fn parameters_keep_to_the_limits_of_the_device() {
    let (mut gpu, check) =
        (device(), |parameters: Parameters, gpu: &_| parameters.check(gpu, Real::F64));
    // The least that the specification lets a device have, in the embedded profile.
    (gpu.limits.group_items, gpu.limits.local_bytes) = (1, 1024);
    assert_eq!(check(Parameters::LEAST, &gpu), Ok(()));
    assert_eq!(check(Parameters::GPU, &gpu), Err("the device has no work-groups of that size"));
    gpu.limits.group_items = 256;
    assert_eq!(check(Parameters::GPU, &gpu), Err("the device has too little local memory"));
    // In the full profile.
    gpu.limits.local_bytes = 32 << 10;
    assert_eq!(gpu_parameters().map(|parameters| check(parameters, &gpu)), [Ok(()); 4]);
    let cpu = Parameters::cpu(Real::F64, 64);
    assert!(check(Parameters { width: 16, ..cpu }, &gpu).is_err());
    assert!(check(Parameters { unroll: 0, ..cpu }, &gpu).is_err());
    assert!(check(Parameters { items: [8, 1], ..cpu }, &gpu).is_err());
}
