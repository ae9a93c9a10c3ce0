//! The tiles of a block by their numbers in the stored matrix. Every operand of every task passes
//! through here on the submitting thread, so a step is one addition.

/// Row after row.
#[derive(Clone)]
pub(crate) struct Numbers {
    next: usize,
    /// The tiles that are left in this row, and in all.
    left: [usize; 2],
    cols: usize,
    /// From one tile to the next in its row, and from the last of a row to the first of the next.
    steps: [isize; 2],
}

impl Numbers {
    /// Those of `rows` by `cols` tiles, which are `down` and `across` apart.
    #[inline]
    pub fn new(first: usize, (rows, cols): (usize, usize), (down, across): (isize, isize)) -> Self {
        let steps = [across, down - (cols as isize - 1) * across];
        Numbers { next: first, left: [cols, rows * cols], cols, steps }
    }
}

impl Iterator for Numbers {
    type Item = usize;

    #[inline]
    fn next(&mut self) -> Option<usize> {
        self.left[1] = self.left[1].checked_sub(1)?;
        let (number, ends_row) = (self.next, self.left[0] == 1);
        self.left[0] = if ends_row { self.cols } else { self.left[0] - 1 };
        self.next = number.wrapping_add_signed(self.steps[usize::from(ends_row)]);
        Some(number)
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.left[1], Some(self.left[1]))
    }
}

/// The entries that a list has for those tiles. An empty list has none.
#[derive(Clone)]
pub(crate) struct Entries<'a, E>(pub &'a [E], pub Numbers);

impl<E: Copy> Iterator for Entries<'_, E> {
    type Item = E;

    #[inline]
    fn next(&mut self) -> Option<E> {
        self.0.get(self.1.next()?).copied()
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        if self.0.is_empty() { (0, Some(0)) } else { self.1.size_hint() }
    }
}
