//! Random operands in every layout, and the plain reference that results are held to.

use tilerun_tile_kernels::{C64, Layout, MatMut, MatRef, Part, Real, Scalar, TileShape};

/// Runs `fn $name<T>(kernels, rng)` as a test on four types and every instruction set.
macro_rules! everywhere {
    ($(fn $name:ident<T>($kernels:ident, $rng:ident) $body:block)*) => {$(
        #[test]
        fn $name() {
            use tilerun_tile_kernels::{C32, C64, Isa, Scalar};
            fn run<T: Scalar>() {
                for isa in Isa::available() {
                    println!("{} on {isa}", std::any::type_name::<T>());
                    let ($kernels, $rng) = (tilerun_tile_kernels::kernels_for::<T>(isa).unwrap(), &mut $crate::support::Rng(7));
                    $body
                }
            }
            run::<f32>();
            run::<f64>();
            run::<C32>();
            run::<C64>();
        }
    )*};
}
pub(crate) use everywhere;

pub struct Rng(pub u64);

impl Rng {
    pub fn below(&mut self, end: usize) -> usize {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.0 >> 33) as usize % end
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }

    /// Sizes on both sides of a register, a block and a tile.
    pub fn size(&mut self) -> usize {
        self.pick(&[0, 1, 1, 2, 3, 5, 7, 8, 9, 15, 16, 17, 24, 31, 33, 40, 63, 64, 64, 65, 70])
    }

    pub fn scalar<T: Scalar>(&mut self) -> T {
        let mut part = || self.below(1 << 20) as f64 / f64::from(1 << 19) - 1.0;
        C64::new(part(), part()).cast()
    }

    pub fn matrix<T: Scalar>(&mut self, rows: usize, cols: usize) -> Stored<T> {
        let storage = self.pick(&STORAGES);
        self.matrix_in(storage, rows, cols)
    }

    pub fn matrix_in<T: Scalar>(
        &mut self,
        storage: Storage,
        rows: usize,
        cols: usize,
    ) -> Stored<T> {
        let guard = C64::new(f64::NAN, f64::NAN).cast();
        let mut a =
            Stored { data: vec![guard; 2 * (rows + 20) * (cols + 20)], rows, cols, storage };
        a.update(|_, _, _| self.scalar());
        a
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Storage {
    ColumnMajor,
    RowMajor,
    Scattered,
    Tile(Layout),
    /// Three rows into a tile, so that registers straddle its strips.
    Unaligned,
}

const STORAGES: [Storage; 8] = [
    Storage::ColumnMajor,
    Storage::RowMajor,
    Storage::Scattered,
    Storage::Tile(Layout::Columns),
    Storage::Tile(Layout::Columns),
    Storage::Tile(Layout::Rows),
    Storage::Tile(Layout::Rows),
    Storage::Unaligned,
];

/// A matrix surrounded by NaN, which spoils a result that reads it and shows a stray write.
#[derive(Clone)]
pub struct Stored<T> {
    data: Vec<T>,
    rows: usize,
    cols: usize,
    storage: Storage,
}

macro_rules! view {
    ($kind:ident, $a:ident, $data:expr) => {{
        let (rows, cols) = ($a.rows, $a.cols);
        match $a.storage {
            Storage::ColumnMajor => $kind::from_strides($data, rows, cols, (1, rows + 3)).unwrap(),
            Storage::RowMajor => $kind::from_strides($data, rows, cols, (cols + 1, 1)).unwrap(),
            Storage::Scattered => {
                $kind::from_strides($data, rows, cols, (2, 2 * rows + 1)).unwrap()
            }
            Storage::Tile(layout) => $kind::from_tile($data, TileShape { rows, cols, layout }),
            Storage::Unaligned => {
                $kind::from_tile($data, TileShape { rows: rows + 3, cols, layout: Layout::Columns })
                    .slice(3.., ..)
            }
        }
    }};
}

impl<T: Scalar> Stored<T> {
    pub fn view(&self) -> MatRef<'_, T> {
        view!(MatRef, self, &self.data[1..])
    }

    pub fn view_mut(&mut self) -> MatMut<'_, T> {
        view!(MatMut, self, &mut self.data[1..])
    }

    pub fn update(&mut self, mut f: impl FnMut(usize, usize, T) -> T) {
        let mut a = self.view_mut();
        for j in 0..a.cols() {
            (0..a.rows()).for_each(|i| a[(i, j)] = f(i, j, a[(i, j)]));
        }
    }

    /// Puts NaN everywhere outside `part`.
    pub fn keep(&mut self, part: Part) {
        let guard = self.data[0];
        self.update(|i, j, x| if part.contains(i, j) { x } else { guard });
    }

    pub fn bits(&self) -> &[u8] {
        bytemuck::cast_slice(&self.data)
    }

    /// `part` of the matrix, once it is checked that nothing else was written.
    #[track_caller]
    pub fn plain(&self, part: Part) -> Plain {
        let mut guarded = self.clone();
        guarded.update(|i, j, x| if part.contains(i, j) { self.data[0] } else { x });
        assert!(
            guarded.data.iter().all(|x| x.re().to_f64().is_nan()),
            "a stray write in {:?}",
            self.storage
        );
        Plain::of(self.view()).only(part)
    }
}

#[derive(Clone)]
pub struct Plain {
    pub rows: usize,
    pub cols: usize,
    data: Vec<C64>,
}

impl Plain {
    pub fn new(rows: usize, cols: usize, f: impl Fn(usize, usize) -> C64) -> Plain {
        Plain { rows, cols, data: (0..rows * cols).map(|k| f(k / cols, k % cols)).collect() }
    }

    pub fn of<T: Scalar>(a: MatRef<T>) -> Plain {
        Plain::new(a.rows(), a.cols(), |i, j| a.at(i, j).cast())
    }

    pub fn at(&self, i: usize, j: usize) -> C64 {
        self.data[i * self.cols + j]
    }

    pub fn map(&self, f: impl Fn(usize, usize, C64) -> C64) -> Plain {
        Plain::new(self.rows, self.cols, |i, j| f(i, j, self.at(i, j)))
    }

    pub fn only(&self, part: Part) -> Plain {
        self.map(|i, j, x| if part.contains(i, j) { x } else { C64::ZERO })
    }

    pub fn with_unit_diagonal(&self) -> Plain {
        self.map(|i, j, x| if i == j { C64::ONE } else { x })
    }

    pub fn adjoint(&self) -> Plain {
        Plain::new(self.cols, self.rows, |i, j| self.at(j, i).conj())
    }

    pub fn times(&self, b: &Plain) -> Plain {
        Plain::new(self.rows, b.cols, |i, j| {
            (0..self.cols).map(|k| self.at(i, k) * b.at(k, j)).sum()
        })
    }

    /// Holds every element to a few hundred roundings of the largest.
    #[track_caller]
    pub fn assert_near<T: Scalar>(&self, want: &Plain) {
        assert_eq!((self.rows, self.cols), (want.rows, want.cols));
        let bound = 200.0
            * T::Real::EPSILON.to_f64()
            * want.data.iter().fold(1.0, |size, x| x.norm().max(size));
        for (k, (got, want)) in self.data.iter().zip(&want.data).enumerate() {
            let (i, j, m, n) = (k / self.cols, k % self.cols, self.rows, self.cols);
            assert!((got - want).norm() <= bound, "({i}, {j}) of {m}×{n} is {got}, not {want}");
        }
    }
}

pub const PARTS: [Part; 7] = [
    Part::Full,
    Part::Full,
    Part::Full,
    Part::Lower,
    Part::Upper,
    Part::StrictlyLower,
    Part::StrictlyUpper,
];

pub fn maybe_conjugated<'a, T: Scalar>(rng: &mut Rng, a: MatRef<'a, T>) -> MatRef<'a, T> {
    rng.pick(&[a, a.conjugated()])
}
