//! Which instructions of a body must wait for which. The tables are known, so two accesses depend on
//! each other only if they meet in some iteration.

use std::collections::HashSet;

use super::Row;
use super::body::{Access, Body, is_arithmetic};
use crate::isa::Op;
use crate::pipeline::Chip;

pub(super) struct Dependences {
    /// For each instruction, the earlier ones that it follows, each by at least so many cycles.
    pub earlier: Vec<Vec<(usize, i32)>>,
    /// Stores, each with a load of the next iteration that reads what it wrote.
    pub carried: Vec<(usize, usize)>,
    /// Whether each instruction only brings operands: no arithmetic and no store comes before it.
    pub feeds: Vec<bool>,
}

impl Dependences {
    pub fn new(body: &Body, tables: &[&[Row]], chip: Chip) -> Self {
        let (code, mut writers) = (&body.instructions, vec![None; body.values]);
        let mut earlier: Vec<Vec<_>> = Vec::new();
        for (k, instruction) in code.iter().enumerate() {
            let writers_read = instruction.reads().filter_map(|value| writers[value.0]);
            earlier
                .push(writers_read.map(|j: usize| (j, chip.latency(code[j].op) as i32)).collect());
            if let Some(value) = instruction.writes() {
                writers[value.0] = Some(k);
            }
        }

        let [same, next] = [0, 1].map(|distance| Meetings::new(body, tables, distance));
        let is_store = |access: &&Access| code[access.instruction].op == Op::Stqd;
        let mut carried = Vec::new();
        for store in body.accesses.iter().filter(is_store) {
            for other in &body.accesses {
                let (j, k) = (store.instruction, other.instruction);
                if j != k && same.meet(store, other) {
                    earlier[j.max(k)].push((j.min(k), 1));
                }
                if !is_store(&other) && next.meet(store, other) {
                    carried.push((j, k));
                }
            }
        }

        let mut feeds = Vec::new();
        for (instruction, earlier) in code.iter().zip(&earlier) {
            let works = is_arithmetic(instruction.op) || instruction.writes().is_none();
            feeds.push(!works && earlier.iter().all(|&(j, _)| feeds[j]));
        }
        Self { earlier, carried, feeds }
    }
}

/// For pointers p and q into one operand, the amounts by which p exceeds the q of a later iteration.
struct Meetings(HashSet<(usize, usize, isize)>);

impl Meetings {
    fn new(body: &Body, tables: &[&[Row]], distance: usize) -> Self {
        let count = body.operands.len();
        let pairs = (0..count).flat_map(|p| (0..count).map(move |q| (p, q)));
        let pairs = pairs.filter(|&(p, q)| body.operands[p] == body.operands[q]);
        let rows = tables.iter().flat_map(|rows| rows.iter().zip(&rows[distance..]));
        let gaps = rows.flat_map(|(now, later)| {
            pairs.clone().map(|(p, q)| (p, q, now[p] as isize - later[q] as isize))
        });
        Self(gaps.collect())
    }

    fn meet(&self, first: &Access, later: &Access) -> bool {
        let gap = later.offset as isize - first.offset as isize;
        self.0.contains(&(first.pointer.0, later.pointer.0, gap))
    }
}
