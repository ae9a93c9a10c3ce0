//! Supernodes: runs of columns of L that are stored with the same rows, as one dense trapezoid.

use std::ops::Range;

use tilerun_runtime::OutOfMemory;

use super::lists::Lists;
use crate::problem::Result;
use crate::tuning::bits;

/// The rows of an earlier supernode that are columns of a later one, which it therefore updates.
#[derive(Clone, Copy, Default)]
pub(super) struct Update {
    pub source: u32,
    /// Where those rows begin and end among the rows of the source.
    pub start: u32,
    pub end: u32,
}

pub(super) struct Supernodes {
    /// The first column of each, and the end of the last.
    firsts: Vec<usize>,
    /// In ascending order, so a supernode's own columns come first.
    pub rows: Lists<u32>,
    /// The updates that each receives, by ascending source.
    pub updates: Lists<Update>,
    /// As in a [`Tree`](super::tree::Tree).
    pub parents: Vec<usize>,
}

/// A supernode in the making.
#[derive(Clone, Copy)]
struct Trapezoid {
    first: usize,
    width: usize,
    height: usize,
    nonzeros: usize,
}

impl Trapezoid {
    fn elements(self) -> usize {
        self.width * self.height
    }

    /// What it costs to factor, and to subtract from its ancestors.
    fn cost(self) -> f64 {
        let (width, below) = (self.width as f64, (self.height - self.width) as f64);
        let arithmetic = width * (below * below + width * below + width * width / 3.0);
        let elements = self.elements() as f64;
        let scatter = bits::SCATTER_COST * below * below / 2.0;
        arithmetic + bits::ELEMENT_COST * elements + scatter + bits::CALL_COST
    }
}

/// The fastest supernodes, unless they would be mostly zeros, as those of a narrow band are.
fn partition(parents: &[usize], counts: &[usize]) -> Vec<Trapezoid> {
    let fastest = join(parents, counts, |_| true);
    let elements: usize = fastest.iter().map(|node| node.elements()).sum();
    if elements <= bits::SPARSE_FILL * counts.iter().sum::<usize>() {
        return fastest;
    }
    join(parents, counts, |node| node.elements() <= bits::SPARSE_FILL * node.nonzeros)
}

/// Joins columns that have the same rows, and then a child to its parent wherever that is `allowed`,
/// and the zeros that it stores cost less than it saves.
fn join(parents: &[usize], counts: &[usize], allowed: fn(Trapezoid) -> bool) -> Vec<Trapezoid> {
    let (n, mut done, mut first) = (parents.len(), Vec::<Trapezoid>::new(), 0);
    for end in (1..=n).filter(|&j| j == n || parents[j - 1] != j || counts[j - 1] != counts[j] + 1)
    {
        let nonzeros = counts[first..end].iter().sum();
        let mut node = Trapezoid { first, width: end - first, height: counts[first], nonzeros };
        while let Some(&child) = done.last().filter(|_| parents[node.first - 1] < end) {
            let (width, height) = (child.width + node.width, child.width + node.height);
            let nonzeros = child.nonzeros + node.nonzeros;
            let joined = Trapezoid { first: child.first, width, height, nonzeros };
            if !allowed(joined) || joined.cost() > child.cost() + node.cost() {
                break;
            }
            node = joined;
            done.pop();
        }
        done.push(node);
        first = end;
    }
    done
}

impl Supernodes {
    /// Those of a postordered tree with these `parents` and column `counts`. `entries` gives the
    /// rows that A has in some columns.
    pub fn new<I: Iterator<Item = u32>>(
        parents: &[usize],
        counts: &[usize],
        entries: impl Fn(Range<usize>) -> I,
    ) -> Result<Self> {
        let (n, shapes) = (parents.len(), partition(parents, counts));
        let count = shapes.len();
        let firsts: Vec<_> = shapes.iter().map(|shape| shape.first).chain([n]).collect();
        let mut owners = vec![count; n + 1];
        (0..count).for_each(|node| owners[firsts[node]..firsts[node + 1]].fill(node));
        let parents: Vec<_> = firsts[1..].iter().map(|end| owners[parents[end - 1]]).collect();
        let children = Lists::deal(count + 1, parents.iter().copied().zip(0..count))?;

        let total: usize = shapes.iter().map(|shape| shape.height).sum();
        let (mut rows, bytes) = (Lists { starts: vec![0], items: Vec::new() }, 4 * total);
        rows.items.try_reserve_exact(total).map_err(|_| OutOfMemory { bytes })?;
        let (mut seen_by, mut below, mut updates) = (vec![count; n], Vec::new(), Vec::new());
        for (node, own) in firsts.windows(2).map(|pair| pair[0]..pair[1]).enumerate() {
            let inherited = children[node].iter().flat_map(|&child| &rows[child]).copied();
            below.extend(inherited.chain(entries(own.clone())).filter(|&row| {
                row as usize >= own.end
                    && std::mem::replace(&mut seen_by[row as usize], node) != node
            }));
            below.sort_unstable();
            let mut start = own.len() as u32;
            for run in below.chunk_by(|&a, &b| owners[a as usize] == owners[b as usize]) {
                let end = start + run.len() as u32;
                updates.push((owners[run[0] as usize], Update { source: node as u32, start, end }));
                start = end;
            }
            rows.items.extend(own.map(|row| row as u32).chain(below.drain(..)));
            rows.starts.push(rows.items.len());
            debug_assert_eq!(rows[node].len(), shapes[node].height);
        }
        let updates = Lists::deal(count, updates.iter().copied())?;
        Ok(Supernodes { firsts, rows, updates, parents })
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.parents.len()
    }

    #[inline]
    pub fn width(&self, node: usize) -> usize {
        self.firsts[node + 1] - self.firsts[node]
    }

    /// About how long it takes to finish `node` from its descendants, in operations.
    pub fn work(&self, node: usize) -> f64 {
        let update = |&Update { source, start, end }: &Update| {
            let rows = self.rows[source as usize].len() - start as usize;
            let each = 2.0 * self.width(source as usize) as f64 + bits::SCATTER_COST;
            rows as f64 * f64::from(end - start) * each
        };
        let (width, height) = (self.width(node) as f64, self.rows[node].len() as f64);
        let own = width * height * (width + bits::ELEMENT_COST) + bits::CALL_COST;
        own + self.updates[node].iter().map(update).sum::<f64>()
    }
}
