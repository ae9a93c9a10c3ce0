//! The back end that runs each task as it is submitted.

use std::cell::RefCell;

use crate::Error;
use crate::backend::{Backend, Draft, Fork, Goal, Graph, Session};

pub(crate) struct Inline;

thread_local! {
    /// One graph for each depth to which scopes have nested, so that opening one allocates nothing.
    #[expect(clippy::vec_box, reason = "a graph is large, and moves in and out on every scope")]
    static GRAPHS: RefCell<Vec<Box<Graph>>> = const { RefCell::new(Vec::new()) };
}

impl Backend for Inline {
    fn name(&self) -> &'static str {
        "inline"
    }

    fn policy_name(&self) -> &str {
        "sequential"
    }

    fn workers(&self) -> usize {
        1
    }

    fn fork(&self, fork: &Fork) -> bool {
        (0..fork.shares()).for_each(|share| fork.run(share));
        true
    }

    fn open(&self, scope: &mut dyn FnMut(&mut Graph, &mut dyn Session)) -> Result<(), Error> {
        let spare = GRAPHS.try_with(|graphs| graphs.borrow_mut().pop()).ok().flatten();
        let mut graph = spare.unwrap_or_else(|| Box::new(Graph::new(1)));
        scope(&mut graph, &mut Inline);
        // On a thread that is exiting, the graph is just dropped.
        let _ = GRAPHS.try_with(|graphs| graphs.borrow_mut().push(graph));
        Ok(())
    }
}

// SAFETY: no token leaves `submit`, and the graph stays in place.
unsafe impl Session for Inline {
    fn submit(&mut self, graph: &mut Graph, task: Draft) {
        graph.run_now(task);
    }

    fn drive(&mut self, _: &mut Graph, _: Goal) {}
}
