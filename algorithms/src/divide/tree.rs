//! All the merges of a matrix, and the vectors that they make.

use tilerun_runtime::{Buffer, Runtime, with_scratch};
use tilerun_tile_kernels::{MatMut, Part, Real, Scalar, kernels};

use super::merge::{Column, Merge};
use super::node::Node;
use super::products::{Factor, Vectors, with_columns};
use crate::problem::{Context, INLINE, Result};
use crate::reduction::Condensed;
use crate::submit::{costed, volume};
use crate::tiles::take_rows;
use crate::tuning::bits;
use crate::workspace::take_front;

/// The values of a tridiagonal or bidiagonal matrix, and its vectors as a product of merges.
pub(crate) struct Divided {
    root: Node,
    /// Each is in the place of the last column of its first half.
    merges: Vec<Merge>,
    /// In ascending order, each with its column in that product.
    pub values: Vec<(f64, usize)>,
}

impl Divided {
    /// The SVD if the matrix is `singular`, and else its eigenvalues. They have the precision of `R`.
    pub fn new<R: Real>(context: Context, matrix: &Condensed, singular: bool) -> Result<Self> {
        let (n, runtime) = (matrix.order(), context.in_memory().runtime());
        let root = Node { start: 0, size: n, singular, null: false };
        // Tearing a tridiagonal matrix takes each element beside the diagonal off its neighbours.
        let torn = |j: usize| {
            matrix.diagonal[j]
                - matrix.beside[j].abs()
                - j.checked_sub(1).map_or(0.0, |i| matrix.beside[i].abs())
        };
        let leaf = |j| Column { value: if singular { 0.0 } else { torn(j) }, ends: [1.0; 2] };
        let mut columns: Vec<_> = (0..n).map(leaf).collect();
        let mut merges: Vec<_> = (0..n).map(|_| Merge::default()).collect();
        let merge_all =
            |runtime: &Runtime, top: Node, least, columns: &mut [Column], merges: &mut [Merge]| {
                top.visit(least, true, &mut |node| {
                    let (at, matrix) = (node.start - top.start, (matrix, R::EPSILON.to_f64()));
                    merges[at + node.first() - 1] =
                        Merge::new(runtime, matrix, node, &mut columns[at..][..node.size])?;
                    Ok(())
                })
            };
        let (subtrees, most) = root.subtrees(runtime.workers());
        if !subtrees.is_empty() {
            runtime.scope(|s| {
                let (mut columns, mut merges) = (&mut columns[..], &mut merges[..]);
                for node in subtrees {
                    let own =
                        (take_front(&mut columns, node.size), take_front(&mut merges, node.size));
                    let task = s
                        .task("divide")
                        .indices([node.start])
                        .cost(volume([40, node.size, node.size]));
                    task.try_run((), move |()| merge_all(&INLINE, node, 0, own.0, own.1));
                }
            })?;
        }
        merge_all(
            if most == 0 { &INLINE } else { runtime },
            root,
            most,
            &mut columns,
            &mut merges,
        )?;
        let mut values: Vec<_> = columns.iter().map(|column| column.value).zip(0..).collect();
        values.sort_unstable_by(|p, q| p.0.total_cmp(&q.0));
        Ok(Divided { root, merges, values })
    }

    fn factor(&self, node: Node, vectors: Vectors) -> Factor<'_> {
        Factor { merge: &self.merges[node.start + node.first() - 1], node, vectors }
    }

    /// Writes the `wanted` columns of the vectors to the column-major Z.
    pub fn write<T: Scalar>(
        &self,
        context: Context,
        vectors: Vectors,
        wanted: &[usize],
        mut z: MatMut<T>,
    ) -> Result<()> {
        let (context, (n, count)) = (context.in_memory(), z.shape());
        if z.is_empty() {
            return Ok(());
        }
        if count == n {
            // Complex vectors are real at first, and fill half of their columns.
            let mut real = z.as_real();
            self.multiply_out(context, vectors, real.view_mut().slice(..n, ..))?;
            arrange(real.view_mut().slice(..n, ..), wanted)?;
            for j in 0..if T::COMPLEX { n } else { 0 } {
                let parts = real.run_mut(0, j);
                (0..n)
                    .rev()
                    .for_each(|i| (parts[2 * i], parts[2 * i + 1]) = (parts[i], T::Real::ZERO));
            }
            return Ok(());
        }
        let few = count as f64 <= bits::FEW_VECTORS * n as f64;
        let (rows, zero) = (if few { count } else { n }, T::Real::ZERO);
        let mut all = Buffer::recycled(rows * n)?;
        let mut x = MatMut::from_column_major(&mut all, rows, n)?;
        if few {
            kernels().scale(zero, x.view_mut(), Part::Full);
            wanted.iter().enumerate().for_each(|(k, &j)| x[(k, j)] = T::Real::ONE);
            self.multiply(context, vectors, true, x.view_mut())?;
        } else {
            self.multiply_out(context, vectors, x.view_mut())?;
        }
        for (k, &j) in wanted.iter().enumerate() {
            let (first, step) = if few { (k, rows) } else { (j * n, 1) };
            z.run_mut(0, k)
                .iter_mut()
                .zip(all[first..].iter().step_by(step))
                .for_each(|(to, &from)| *to = T::from_real(from));
        }
        Ok(())
    }

    /// Multiplies the column-major X from the right by the vectors, or by their transpose.
    pub fn multiply<R: Real>(
        &self,
        context: Context,
        vectors: Vectors,
        transposed: bool,
        mut x: MatMut<R>,
    ) -> Result<()> {
        self.root.visit(0, !transposed, &mut |node| {
            let (factor, context) = (self.factor(node, vectors), context.in_memory());
            let x = x.view_mut().slice(.., node.start..node.start + factor.order());
            if transposed {
                factor.multiply_transposed(context, x)
            } else {
                factor.multiply(context, x, false)
            }
        })
    }

    /// Sets Q to the product of all the merges.
    fn multiply_out<R: Real>(
        &self,
        context: Context,
        vectors: Vectors,
        mut q: MatMut<R>,
    ) -> Result<()> {
        let multiply_all = |context: Context, top: Node, least, mut q: MatMut<R>| {
            top.visit(least, true, &mut |node| {
                let (factor, at) = (self.factor(node, vectors), node.start - top.start);
                let own = at..at + factor.order();
                factor.multiply(context, q.view_mut().slice(own.clone(), own), true)
            })
        };
        let subtree = |node: Node, mut columns: MatMut<R>| {
            kernels().scale(R::ZERO, columns.view_mut(), Part::Full);
            (0..node.size).for_each(|j| columns[(node.start + j, j)] = R::ONE);
            multiply_all(context.on(&INLINE), node, 0, columns.slice(node.range(), ..))
        };
        let (subtrees, most) = self.root.subtrees(context.runtime().workers());
        if subtrees.is_empty() {
            return subtree(self.root, q);
        }
        // The smaller merges then find the scratch of the last, and leave none of their own idle.
        with_scratch(self.factor(self.root, vectors).scratch(), |_: &mut [R]| ())?;
        context.runtime().scope(|s| {
            let mut rest = q.view_mut().transposed();
            for node in subtrees {
                let columns = take_rows(&mut rest, node.size).transposed();
                let task = costed::<R>(s, "merge", volume([node.size; 3])).indices([node.start]);
                task.try_run((), move |()| subtree(node, columns));
            }
        })?;
        multiply_all(context, self.root, most, q)
    }
}

/// Moves column `wanted[k]` of a square matrix to place k.
fn arrange<R: Real>(mut a: MatMut<R>, wanted: &[usize]) -> Result<()> {
    let mut sources = wanted.to_vec();
    with_scratch(a.rows(), |spare| {
        for first in 0..sources.len() {
            if sources[first] == first {
                continue;
            }
            spare.copy_from_slice(a.run_mut(0, first));
            let mut hole = first;
            while sources[hole] != first {
                let from = std::mem::replace(&mut sources[hole], hole);
                with_columns(&mut a, [from, hole], |from, to| to.copy_from_slice(from));
                hole = from;
            }
            a.run_mut(0, hole).copy_from_slice(spare);
            sources[hole] = hole;
        }
    })?;
    Ok(())
}
