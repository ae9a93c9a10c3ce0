//! Hubs: rows with so many entries that a minimum degree ordering would spend all its time on them.
//!
//! That ordering reads the neighbours of a row each time one of them is eliminated, so its work is
//! about the sum of the squares of the degrees. It would leave the hubs to the end anyway.

use tilerun_runtime::OutOfMemory;

use super::lists::Lists;
use crate::problem::Result;
use crate::tuning::bits;

/// The neighbours of each node, in ascending order.
pub(super) type Graph = Lists<i32>;

/// An order of elimination, from an ordering that is never shown a graph with hubs.
pub(super) fn order_around(
    graph: Graph,
    ordering: &mut impl FnMut(&Graph) -> Result<Vec<usize>>,
) -> Result<Vec<usize>> {
    let Some(least) = least_hub_degree(&graph) else { return ordering(&graph) };
    let (hubs, others): (Vec<_>, Vec<_>) = (0..graph.len()).partition(|&k| graph[k].len() >= least);
    // Hubs are numbered downwards from -1, and the others upwards from 0.
    let mut numbers = vec![0; graph.len()];
    hubs.iter().zip(0..).for_each(|(&node, k): (_, i32)| numbers[node] = !k);
    others.iter().zip(0..).for_each(|(&node, k)| numbers[node] = k);
    let neighbours = |node: usize| graph[node].iter().map(|&other| numbers[other as usize]);

    let edges =
        others.iter().enumerate().flat_map(|(k, &node)| neighbours(node).map(move |to| (k, to)));
    let rest = Lists::deal(others.len(), edges.filter(|&(_, to)| to >= 0))?;
    let mut order: Vec<_> = ordering(&rest)?.into_iter().map(|k| others[k]).collect();
    let among_hubs = after_elimination(&rest, hubs.iter().map(|&hub| neighbours(hub)))?;
    drop((graph, rest));
    match among_hubs {
        Some(graph) => order.extend(order_around(graph, ordering)?.into_iter().map(|k| hubs[k])),
        None => order.extend(hubs),
    }
    Ok(order)
}

/// The degree from which on nodes must go, if any must, to keep the work on the others linear.
fn least_hub_degree(graph: &Graph) -> Option<usize> {
    let entries = graph.items.len();
    let reads = bits::ORDERING_READS.max(bits::HUB_RATIO * entries / graph.len().max(1));
    let degrees = (0..graph.len()).map(|node| graph[node].len());
    let mut large: Vec<_> = degrees.filter(|&degree| degree > reads).collect();
    large.sort_unstable();
    let mut allowed = reads as f64 * entries as f64;
    large.into_iter().find(|&degree| {
        allowed -= degree as f64 * degree as f64;
        allowed < 0.0
    })
}

/// The graph of the `hubs` once the `rest` is eliminated, unless it is plainly complete. Two hubs
/// are then neighbours if they were before, or if both touch one component of the rest.
fn after_elimination(
    rest: &Graph,
    hubs: impl ExactSizeIterator<Item = impl Iterator<Item = i32>> + Clone,
) -> Result<Option<Graph>> {
    let (count, components) = (hubs.len(), components(rest));
    let (mut seen_by, mut touches) = (vec![count; rest.len()], Vec::new());
    for (hub, neighbours) in hubs.clone().enumerate() {
        let touched = neighbours.filter(|&k| k >= 0).map(|k| components[k as usize]);
        let first_time =
            |&component: &usize| std::mem::replace(&mut seen_by[component], hub) != hub;
        touches.extend(touched.filter(first_time).map(|component| (component as u32, hub as u32)));
    }
    let cliques =
        Lists::deal(rest.len(), touches.iter().map(|&(k, hub)| (k as usize, hub as usize)))?;
    if (0..cliques.len()).any(|k| cliques[k].len() == count) {
        return Ok(None);
    }

    let mut graph = Graph { starts: vec![0], items: Vec::new() };
    let (mut seen_by, mut touches, mut list) = (vec![count; count], &touches[..], Vec::new());
    for (hub, neighbours) in hubs.enumerate() {
        let own;
        (own, touches) = touches.split_at(touches.partition_point(|touch| touch.1 as usize == hub));
        let through = own.iter().flat_map(|&(k, _)| &cliques[k as usize]).copied();
        let direct = neighbours.filter(|&k| k < 0).map(|k| !k as usize);
        let is_new =
            |&other: &usize| other != hub && std::mem::replace(&mut seen_by[other], hub) != hub;
        list.extend(through.chain(direct).filter(is_new).map(|other| other as i32));
        list.sort_unstable();
        let bytes = size_of::<i32>() * (graph.items.len() + list.len());
        graph.items.try_reserve(list.len()).map_err(|_| OutOfMemory { bytes })?;
        graph.items.append(&mut list);
        graph.starts.push(graph.items.len());
    }
    Ok(Some(graph))
}

/// For each node, the first node of its connected component.
fn components(graph: &Graph) -> Vec<usize> {
    let (mut firsts, mut pending) = (vec![usize::MAX; graph.len()], Vec::new());
    for first in 0..graph.len() {
        pending.push(first);
        while let Some(node) = pending.pop() {
            if firsts[node] == usize::MAX {
                firsts[node] = first;
                pending.extend(graph[node].iter().map(|&other| other as usize));
            }
        }
    }
    firsts
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The sum of the squares of the degrees that the ordering is shown, for each entry.
    fn reads_per_entry(n: usize, edges: impl Iterator<Item = (usize, usize)> + Clone) -> usize {
        let graph =
            Lists::deal(n, edges.flat_map(|(i, j)| [(i, j as i32), (j, i as i32)])).unwrap();
        let (entries, mut reads) = (graph.items.len(), 0);
        let mut count = |graph: &Graph| {
            reads += (0..graph.len()).map(|node| graph[node].len().pow(2)).sum::<usize>();
            Ok((0..graph.len()).collect())
        };
        let mut order = order_around(graph, &mut count).unwrap();
        order.sort_unstable();
        assert!(order.into_iter().eq(0..n));
        reads / entries
    }

    #[test]
    fn the_work_of_the_ordering_is_linear_whatever_the_hubs() {
        for n in [10_000usize, 100_000] {
            let half = n.isqrt() / 10;
            let hubs = (2 * half..n).flat_map(|i| [(i, i % half), (i, half + i / 7 % half)]);
            let chain = (1..n - 1).map(|i| (i, i + 1));
            let stars = (0..n).filter(|i| i % 1000 > 0).map(|i| (i, i / 1000 * 1000));
            let halvings = (20..n).map(|i| (i, i.ilog2() as usize));
            for reads in [
                reads_per_entry(n, hubs),
                reads_per_entry(n, (1..n).map(|i| (i, 0)).chain(chain)),
                reads_per_entry(n, stars),
                reads_per_entry(n, halvings),
            ] {
                assert!(reads <= bits::ORDERING_READS, "{reads} at order {n}");
            }
        }
    }
}
