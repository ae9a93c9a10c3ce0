//! The recorded dependencies as a graph: its critical path, and its DOT form.

use std::collections::BTreeMap;
use std::io::{self, BufWriter, Write};
use std::ops::Range;

use petgraph::Direction::Incoming;
use petgraph::dot::{Config, Dot};
use petgraph::graph::{DiGraph, EdgeReference, NodeIndex};
use petgraph::visit::{EdgeRef, Topo, Walker};
use tilerun_runtime::record::{Record, TaskRecord};

use crate::schedule::{Kinds, duration};
use crate::text::task_name;

/// A node for each task, at the task's position.
fn task_graph<N, E: Default>(record: &Record, weight: impl Fn(&TaskRecord) -> N) -> DiGraph<N, E> {
    let mut graph = DiGraph::new();
    for task in &record.tasks {
        let node = graph.add_node(weight(task));
        for &predecessor in &task.predecessors {
            graph.add_edge(NodeIndex::new(predecessor), node, E::default());
        }
    }
    graph
}

/// Puts a node of no duration between two scopes if the second began after the first had ended,
/// as when one thread opens them in turn.
fn join_scopes(graph: &mut DiGraph<u64, ()>, record: &Record) {
    let mut scopes = BTreeMap::<usize, (Range<u64>, Vec<NodeIndex>)>::new();
    for (at, task) in record.tasks.iter().enumerate() {
        let (time, nodes) = scopes.entry(task.scope).or_insert((task.submitted..0, Vec::new()));
        time.end = time.end.max(task.run.map_or(task.submitted, |run| run.end));
        nodes.push(NodeIndex::new(at));
    }
    for ((earlier, before), (later, after)) in scopes.values().zip(scopes.values().skip(1)) {
        if earlier.end <= later.start {
            let barrier = graph.add_node(0);
            graph.extend_with_edges(before.iter().map(|&node| (node, barrier)));
            graph.extend_with_edges(after.iter().map(|&node| (barrier, node)));
        }
    }
}

/// The positions of the chain of dependent tasks that took longest, in order.
pub(crate) fn critical_path(record: &Record) -> Vec<usize> {
    let mut graph = task_graph(record, duration);
    join_scopes(&mut graph, record);
    // For each node, the length of the longest path that ends with it, and the node before.
    let mut longest = vec![(0_u64, None); graph.node_count()];
    for node in Topo::new(&graph).iter(&graph) {
        let before =
            graph.neighbors_directed(node, Incoming).max_by_key(|before| longest[before.index()].0);
        let length = before.map_or(0, |before| longest[before.index()].0);
        longest[node.index()] = (length.saturating_add(graph[node]), before.map(NodeIndex::index));
    }
    let last = (0..longest.len()).max_by_key(|&at| longest[at].0);
    let backwards = std::iter::successors(last, |&at| longest[at].1);
    let mut path: Vec<usize> = backwards.filter(|&at| at < record.tasks.len()).collect();
    path.reverse();
    path
}

/// Writes the task graph for Graphviz: a colour for each kind, the critical path in bold, and
/// cancelled tasks dashed.
///
/// ```
/// # let recorder = tilerun_runtime::Recorder::new();
/// # let runtime = tilerun_runtime::Runtime::inline().recording(&recorder);
/// runtime.scope(|s| s.task("greet").run((), |()| println!("hello")))?;
/// let mut text = Vec::new();
/// tilerun_traces::write_dot(&mut text, &recorder.take())?;
/// assert!(String::from_utf8(text)?.contains("greet"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn write_dot(out: impl Write, record: &Record) -> io::Result<()> {
    let graph: DiGraph<String, &str> = task_graph(record, task_name);
    let (kinds, path) = (Kinds::of(record), critical_path(record));
    let step = |node: NodeIndex| path.binary_search(&node.index()).ok();
    let bold = |critical: bool| if critical { "penwidth = 3 " } else { "" };
    let edge = |_, edge: EdgeReference<'_, &str>| {
        let steps = step(edge.source()).zip(step(edge.target()));
        bold(steps.is_some_and(|(from, to)| from + 1 == to)).to_owned()
    };
    let node = |_, (node, _): (NodeIndex, &String)| {
        let task = &record.tasks[node.index()];
        let style = if task.run.is_some() { "filled" } else { "dashed" };
        let colour = kinds.colour(&task.kind);
        format!(
            "shape = box style = {style} fillcolor = \"{colour}\" {}",
            bold(step(node).is_some())
        )
    };
    let mut out = BufWriter::new(out);
    write!(out, "{}", Dot::with_attr_getters(&graph, &[Config::EdgeNoLabel], &edge, &node))?;
    out.flush()
}
