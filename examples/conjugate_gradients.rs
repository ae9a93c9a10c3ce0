//! Conjugate gradients on a sparse matrix in blocked compressed rows.
//!
//! The matrix couples two unknowns at each node of a grid, so its entries are 2×2 blocks. It is cut
//! into pieces that each read one chunk of a vector and add to another. The scalars are handles
//! too, so the program waits only where it tests for convergence.

mod support;

use tilerun::runtime::{Error, Home};
use tilerun::{Handle, Runtime, Scope, read_all};

const SIDE: usize = 48;
const NODES: usize = SIDE * SIDE;
const CHUNK: usize = 256;
const CHUNKS: usize = NODES / CHUNK;

type Pair = [f64; 2];
type Vector<'s> = [Handle<'s, [Pair]>; CHUNKS];

/// The blocks in one row of the matrix, with their columns.
fn row(node: usize) -> impl Iterator<Item = (usize, [Pair; 2])> {
    let (x, y) = (node % SIDE, node / SIDE);
    let around = [(x.wrapping_sub(1), y), (x + 1, y), (x, y.wrapping_sub(1)), (x, y + 1)];
    let inside = around.into_iter().filter(|&(x, y)| x < SIDE && y < SIDE);
    let links = inside.map(|(x, y)| (y * SIDE + x, [[-1.0, -0.25], [-0.25, -1.0]]));
    links.chain([(node, [[4.5, 1.0], [1.0, 4.25]])])
}

/// Chunk `i` of the rows and chunk `j` of the columns, in compressed rows.
struct Piece {
    at: [usize; 2],
    starts: Vec<u32>,
    columns: Vec<u32>,
    blocks: Vec<[Pair; 2]>,
}

fn piece([i, j]: [usize; 2]) -> Option<Piece> {
    let (mut starts, mut columns, mut blocks) = (vec![0], Vec::new(), Vec::new());
    for node in i * CHUNK..(i + 1) * CHUNK {
        for (column, block) in row(node).filter(|(column, _)| column / CHUNK == j) {
            columns.push((column % CHUNK) as u32);
            blocks.push(block);
        }
        starts.push(columns.len() as u32);
    }
    (!blocks.is_empty()).then_some(Piece { at: [i, j], starts, columns, blocks })
}

fn inner(a: Pair, b: Pair) -> f64 {
    a[0] * b[0] + a[1] * b[1]
}

/// `y += A·x` for one piece.
fn multiply((starts, columns, blocks): (&[u32], &[u32], &[[Pair; 2]]), x: &[Pair], y: &mut [Pair]) {
    for (y, row) in y.iter_mut().zip(starts.windows(2)) {
        for k in row[0] as usize..row[1] as usize {
            *y = [0, 1].map(|part| y[part] + inner(blocks[k][part], x[columns[k] as usize]));
        }
    }
}

/// The chunks are summed in their order, so the bits are the same on any number of workers.
fn dot<'s>(s: &Scope<'s>, x: Vector<'s>, y: Vector<'s>) -> Handle<'s, [f64]> {
    let parts = x.map(|_| s.temporary::<f64>(1, Home::default()));
    for k in 0..CHUNKS {
        let operands = (x[k].read(), y[k].read(), parts[k].overwrite());
        s.task("dot").cost(4.0 * CHUNK as f64).offload(operands, |(x, y, part)| {
            part[0] = x.iter().zip(y).map(|(&x, &y)| inner(x, y)).sum();
        });
    }
    let sum = s.temporary(1, Home::default());
    s.task("sum").offload((read_all(parts), sum.overwrite()), |(parts, sum)| {
        sum[0] = parts.map(|part| part[0]).sum();
    });
    parts.into_iter().for_each(|part| s.release(part));
    sum
}

/// `y = f(x, y, above / below)`, element by element.
fn update<'s>(
    s: &Scope<'s>,
    (x, y): (Vector<'s>, Vector<'s>),
    [above, below]: [Handle<'s, [f64]>; 2],
    f: impl Fn(f64, f64, f64) -> f64 + Copy + Send + 'static,
) {
    for (x, y) in x.into_iter().zip(y) {
        let operands = (x.read(), y.write(), above.read(), below.read());
        s.task("update").cost(4.0 * CHUNK as f64).offload(operands, move |(x, y, above, below)| {
            let pairs = x.as_flattened().iter().zip(y.as_flattened_mut());
            pairs.for_each(|(x, y)| *y = f(*x, *y, above[0] / below[0]));
        });
    }
}

/// The solution of `A·x = b`, and the iterations that it took.
fn solve(runtime: &Runtime, a: &[Piece], b: &[Pair]) -> Result<(Vec<Pair>, usize), Error> {
    let mut vectors = [vec![[0.0; 2]; NODES], b.to_vec(), b.to_vec(), b.to_vec()];
    let iterations = runtime.scope(|s| {
        let [x, r, p, q]: [Vector; 4] = vectors.each_mut().map(|vector| {
            let mut chunks = vector.chunks_mut(CHUNK);
            std::array::from_fn(|k| s.share_plain(chunks.next().unwrap(), Home::new(k, 0)))
        });
        let a = Vec::from_iter(a.iter().map(|Piece { at, starts, columns, blocks }| {
            let (home, flops) = (Home::new(at[0], 0), 8.0 * blocks.len() as f64);
            let [starts, columns] = [starts, columns].map(|list| s.share_plain_ref(list, home));
            (*at, flops, starts, columns, s.share_plain_ref(blocks, home))
        }));
        let (mut squares, mut iterations) = (dot(s, r, r), 0);
        while s.wait(squares, |squares| squares[0] > 1e-20)? && iterations < 2 * NODES {
            for q in q {
                s.task("clear").offload(q.overwrite(), |q| q.fill([0.0; 2]));
            }
            for &([i, j], flops, starts, columns, blocks) in &a {
                let piece = (starts.read(), columns.read(), blocks.read());
                let task = s.task("product").indices([i, j]).cost(flops);
                task.offload((piece, p[j].read(), q[i].write()), |(a, p, q)| multiply(a, p, q));
            }
            let curvature = dot(s, p, q);
            update(s, (q, r), [squares, curvature], |q, r, step| r - step * q);
            update(s, (p, x), [squares, curvature], |p, x, step| x + step * p);
            let before = std::mem::replace(&mut squares, dot(s, r, r));
            update(s, (r, p), [squares, before], |r, p, ratio| r + ratio * p);
            s.release(before);
            s.release(curvature);
            iterations += 1;
        }
        Ok::<_, Error>(iterations)
    })??;
    Ok((std::mem::take(&mut vectors[0]), iterations))
}

fn main() -> support::Outcome {
    let a = Vec::from_iter((0..CHUNKS * CHUNKS).filter_map(|k| piece([k / CHUNKS, k % CHUNKS])));
    // The right-hand side comes from a known solution, and not through the compressed matrix.
    let known = |node: usize| [(node as f64).sin(), (node % 7) as f64];
    let b = Vec::from_iter((0..NODES).map(|node| {
        [0, 1].map(|part| row(node).map(|(column, block)| inner(block[part], known(column))).sum())
    }));
    support::on_host_and_spes("conjugate_gradients", &["product", "dot", "update"], |runtime| {
        let (x, iterations) = solve(runtime, &a, &b)?;
        assert!((0..NODES).all(|k| (0..2).all(|part| (x[k][part] - known(k)[part]).abs() < 1e-9)));
        println!("{} unknowns match the known solution after {iterations} iterations", 2 * NODES);
        Ok(())
    })
}
