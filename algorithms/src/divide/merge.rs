//! One merge: which columns it can leave as they are, and the values and vectors of the others.

use std::array::from_fn;
use std::mem::take;
use std::ops::Range;

use smallvec::SmallVec;
use tilerun_runtime::Runtime;
use tilerun_tile_kernels::{POINTS, PerPoint, Points, Poles, tridiagonal_kernels};

use super::node::Node;
use super::roots::find_roots;
use crate::problem::Result;
use crate::reduction::{Condensed, power_above};
use crate::submit::for_chunks;
use crate::workspace::cut_into;

/// What is known of one column of the vectors of a node.
#[derive(Clone, Copy)]
pub(super) struct Column {
    pub value: f64,
    /// Its first element, and its last.
    pub ends: [f64; 2],
}

/// Takes columns x and y to `c·x + s·y` and `c·y - s·x`.
#[derive(Clone, Copy)]
pub(super) struct Rotation {
    pub x: usize,
    pub y: usize,
    pub c: f64,
    pub s: f64,
}

/// The orthogonal matrix that takes the vectors of two halves to those of the whole. It rotates some
/// columns, and combines the `kept` ones into the first columns of the result. The others are
/// *deflated*: they stay where they are, unless they must move out of the way.
#[derive(Default)]
pub(super) struct Merge {
    pub rotations: Vec<Rotation>,
    /// First those that are zero in the second half, and last those that are zero in the first.
    pub kept: SmallVec<[usize; 4]>,
    /// Which of `kept` are not zero in each half.
    pub spans: [Range<usize>; 2],
    /// From where to where.
    pub moves: Vec<(usize, usize)>,
    /// For each of `kept`: d, and then z, and then `d·z`.
    pub numbers: SmallVec<[f64; 12]>,
    /// For each root: its origin, its offset, and the reciprocal lengths of its right and left vector.
    pub roots: SmallVec<[[f64; 4]; 4]>,
}

/// A column on its way through deflation.
#[derive(Clone, Copy)]
struct Pole {
    column: usize,
    d: f64,
    z: f64,
    /// Whether it has elements in each half.
    halves: [bool; 2],
}

/// Lists for a small merge stay on the stack.
type List<E> = SmallVec<[E; 32]>;

impl Merge {
    /// Merges the halves of `node`, whose `columns` become those of the whole. What is below `epsilon`
    /// times the norm counts as zero.
    pub fn new(
        runtime: &Runtime,
        (matrix, epsilon): (&Condensed, f64),
        node: Node,
        columns: &mut [Column],
    ) -> Result<Merge> {
        let (mut poles, scale) = poles(matrix, node, columns);
        let mut merge = Merge::default();
        merge.deflate(node, epsilon, (&mut poles, scale), columns);
        let k = poles.len();
        if k == 0 {
            return Ok(merge);
        }
        let mut numbers: SmallVec<[f64; 128]> = SmallVec::with_capacity(4 * k);
        numbers.extend(poles.iter().map(|pole| pole.d));
        numbers.extend(poles.iter().map(|pole| pole.z));
        (0..2).for_each(|end| {
            numbers.extend(poles.iter().map(|pole| columns[pole.column].ends[end]))
        });
        let [d, z, firsts, lasts] = cut_into(&mut numbers);
        merge.make_room(node, &poles, columns);

        let (equation, kernels) = (Poles { d, squared: node.singular }, tridiagonal_kernels());
        let mut roots = SmallVec::<[Points; 4]>::from_elem(Points::default(), k.div_ceil(POINTS));
        for_chunks((runtime, "roots"), &mut roots, 4 * POINTS * k, &|first, roots| {
            find_roots((equation, z), epsilon, first * POINTS, roots)
        })?;
        roots[(k - 1) / POINTS].pad((k - 1) % POINTS + 1);

        let mut sums = SmallVec::<[[PerPoint; 4]; 4]>::from_elem(Default::default(), roots.len());
        for_chunks((runtime, "weights"), &mut sums, POINTS * k, &|first, sums| {
            for (sums, first) in sums.iter_mut().zip((first * POINTS..).step_by(POINTS)) {
                let own = from_fn(|lane| equation.d[(first + lane).min(k - 1)]);
                sums[0] = kernels.exact_weights(equation, &roots, &own);
            }
        })?;
        let weights = sums.iter().flat_map(|sums| sums[0]);
        z.iter_mut().zip(weights).for_each(|(z, weight)| *z = weight.abs().sqrt().copysign(*z));
        for_chunks((runtime, "lengths"), &mut sums, POINTS * k, &|first, sums| {
            for (sums, roots) in sums.iter_mut().zip(&roots[first..]) {
                *sums = kernels.vector_sums(equation, z, roots, [firsts, lasts]);
            }
        })?;

        merge.roots.extend(columns[..k].iter_mut().enumerate().map(|(i, column)| {
            let (roots, lane) = (&roots[i / POINTS], i % POINTS);
            let [right, left, first, last] = sums[i / POINTS].each_ref().map(|sums| sums[lane]);
            let (origin, offset, right) =
                (roots.origins[lane], roots.offsets[lane], 1.0 / right.sqrt());
            let (above, left) = match node.singular {
                true => (
                    offset / (origin + (origin * origin + offset).sqrt()),
                    1.0 / (1.0 + left).sqrt(),
                ),
                false => (offset, right),
            };
            *column =
                Column { value: scale * (origin + above), ends: [first * right, last * right] };
            [origin, offset, right, left]
        }));
        merge.keep(&poles, z);
        Ok(merge)
    }

    /// Leaves only the `poles` that are apart, and whose z counts.
    fn deflate(
        &mut self,
        node: Node,
        epsilon: f64,
        (poles, scale): (&mut List<Pole>, f64),
        columns: &mut [Column],
    ) {
        if node.null {
            let null = poles.pop().expect("the null column has the last pole");
            self.rotate(&mut poles[0], null, columns);
        }
        // The z of a bidiagonal matrix is a row of it. That of a tridiagonal one multiplies itself.
        let weight =
            if node.singular { 1.0 } else { poles.iter().map(|p| p.z * p.z).sum::<f64>().sqrt() };
        let (tolerance, fixed) = (2.0 * epsilon, usize::from(node.singular));
        let mut count = fixed;
        for k in fixed..poles.len() {
            let mut pole = poles[k];
            if pole.z.abs() * weight <= tolerance {
                continue;
            }
            if count > fixed {
                let before = poles[count - 1];
                let (gap, squares) = (pole.d - before.d, pole.z * pole.z + before.z * before.z);
                if (gap * pole.z * before.z).abs() <= tolerance * squares {
                    let shift = gap * before.z * before.z / squares;
                    self.rotate(&mut pole, before, columns);
                    (columns[before.column].value, pole.d) =
                        (scale * (before.d + shift), pole.d - shift);
                    count -= 1;
                }
            }
            (poles[count], count) = (pole, count + 1);
        }
        poles.truncate(count);
        // The pole at 0 stays in any case, so it must count, and be apart from the next.
        if node.singular {
            poles[0].z = poles[0].z.abs().max(tolerance / 2.0).copysign(poles[0].z);
            poles.get_mut(1).into_iter().for_each(|next| next.d = next.d.max(tolerance / 2.0));
        }
    }

    /// Moves all the z of `other` into `pole`.
    fn rotate(&mut self, pole: &mut Pole, other: Pole, columns: &mut [Column]) {
        let length = pole.z.hypot(other.z);
        // Below this the quotients would lose digits, and both are negligible.
        if length > 1e-150 {
            let (x, y, c, s) = (pole.column, other.column, pole.z / length, other.z / length);
            let (p, q) = (columns[x].ends, columns[y].ends);
            columns[x].ends = from_fn(|end| c * p[end] + s * q[end]);
            columns[y].ends = from_fn(|end| c * q[end] - s * p[end]);
            (pole.z, pole.halves) =
                (length, from_fn(|half| pole.halves[half] || other.halves[half]));
            self.rotations.push(Rotation { x, y, c, s });
        }
    }

    /// Moves the deflated columns out of the first places, to those that `poles` leave.
    fn make_room(&mut self, node: Node, poles: &[Pole], columns: &mut [Column]) {
        if poles.len() < node.rows() {
            let mut is_kept = SmallVec::<[bool; 128]>::from_elem(false, node.rows());
            poles.iter().for_each(|pole| is_kept[pole.column] = true);
            let free = (poles.len()..node.rows()).filter(|&j| is_kept[j]);
            self.moves.extend((0..poles.len()).filter(|&j| !is_kept[j]).zip(free));
            self.moves.iter().for_each(|&(from, to)| columns[to] = columns[from]);
        }
    }

    /// Lists the `poles` in the order in which their columns are multiplied.
    fn keep(&mut self, poles: &[Pole], z: &[f64]) {
        let count = |halves| poles.iter().filter(|pole| pole.halves == halves).count();
        let (k, only_first, both) = (poles.len(), count([true, false]), count([true, true]));
        (self.spans, self.kept) =
            ([0..only_first + both, only_first..k], SmallVec::from_elem(0, k));
        self.numbers = SmallVec::from_elem(0.0, 3 * k);
        let mut next = [0, only_first, only_first + both];
        for (pole, &z) in poles.iter().zip(z) {
            let place = &mut next[usize::from(pole.halves[1]) + usize::from(!pole.halves[0])];
            self.kept[*place] = pole.column;
            [self.numbers[*place], self.numbers[k + *place], self.numbers[2 * k + *place]] =
                [pole.d, z, pole.d * z];
            *place += 1;
        }
    }
}

/// The poles in ascending order, but for a null column's, which comes last. They are divided by a
/// scale, which is returned too. The ends of `columns` become those in the whole node.
fn poles(matrix: &Condensed, node: Node, columns: &mut [Column]) -> (List<Pole>, f64) {
    let (first, middle) = (node.first(), node.start + node.first() - 1);
    let (alpha, beta) = (matrix.diagonal[middle], matrix.beside[middle]);
    let own = if node.singular { alpha.abs().max(beta.abs()) } else { beta.abs() };
    let scale = power_above(columns.iter().fold(own, |most, column| most.max(column.value.abs())));
    let (inverse, root) = (1.0 / scale, (beta.abs() / scale).sqrt());
    let factors =
        if node.singular { [alpha * inverse, beta * inverse] } else { [root, root.copysign(beta)] };
    let pole = |(column, own): (usize, &mut Column)| {
        let half = usize::from(column >= first);
        let z = factors[half] * take(&mut own.ends[1 - half]);
        Pole { column, d: own.value * inverse, z, halves: [half == 0, half == 1] }
    };
    let mut poles: List<Pole> = columns.iter_mut().enumerate().map(pole).collect();
    if node.singular {
        poles.swap(0, first - 1);
    }
    poles[usize::from(node.singular)..node.rows()].sort_unstable_by(|p, q| p.d.total_cmp(&q.d));
    (poles, scale)
}
