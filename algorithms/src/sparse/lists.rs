//! Many short lists in one allocation: the columns of a sparse matrix, the children in a tree.

use std::ops::{Index, Range};

use tilerun_runtime::OutOfMemory;

use crate::problem::Result;
use crate::workspace::filled;

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Lists<E> {
    /// Where each list begins, and where the last ends.
    pub starts: Vec<usize>,
    pub items: Vec<E>,
}

impl<E: Copy + Default> Lists<E> {
    /// Deals each item of `pairs` to the list that it names, and keeps their order.
    pub fn deal(
        count: usize,
        pairs: impl Iterator<Item = (usize, E)> + Clone,
    ) -> Result<Self, OutOfMemory> {
        // Shifted by one, so that the cursor of a list ends as the start of the next.
        let mut starts = filled(count + 2, 0)?;
        pairs.clone().for_each(|(list, _)| starts[list + 2] += 1);
        (2..count + 2).for_each(|k| starts[k] += starts[k - 1]);
        let mut items = filled(starts[count + 1], E::default())?;
        pairs.for_each(|(list, item)| {
            items[starts[list + 1]] = item;
            starts[list + 1] += 1;
        });
        starts.pop();
        Ok(Lists { starts, items })
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline]
    pub fn range(&self, list: usize) -> Range<usize> {
        self.starts[list]..self.starts[list + 1]
    }

    /// Every item, with the number of its list.
    pub fn pairs(&self) -> impl Iterator<Item = (usize, E)> + Clone {
        (0..self.len()).flat_map(|list| self[list].iter().map(move |&item| (list, item)))
    }
}

impl<E: Copy + Default> Index<usize> for Lists<E> {
    type Output = [E];

    #[inline]
    fn index(&self, list: usize) -> &[E] {
        &self.items[self.range(list)]
    }
}
