//! The edit distance of two DNA sequences, as a wavefront of tasks over blocks of the table.
//!
//! A block turns the row of scores above it into the row along its bottom, and the column to its
//! left into the column along its right. Those two writes are all that the runtime is told; that
//! the blocks of an antidiagonal can run together follows from them.

const BLOCK: usize = 256;

/// `column[0]` is the corner above and to the left; `column[1..]` lies beside the letters of `a`.
fn sweep(a: &[u8], b: &[u8], row: &mut [usize], column: &mut [usize]) {
    for (letter_b, above) in b.iter().zip(row) {
        let mut diagonal = std::mem::replace(&mut column[0], *above);
        for (letter_a, left) in a.iter().zip(&mut column[1..]) {
            let substituted = diagonal + usize::from(letter_a != letter_b);
            *above = substituted.min(*left + 1).min(*above + 1);
            diagonal = std::mem::replace(left, *above);
        }
    }
}

fn edit_distance(a: &[u8], b: &[u8]) -> Result<usize, tilerun::runtime::Error> {
    let mut row: Vec<usize> = (1..=b.len()).collect();
    tilerun::global().scope(|s| {
        let rows = s.share_chunks(&mut row, BLOCK);
        for (i, a) in a.chunks(BLOCK).enumerate() {
            let column = s.own(Vec::from_iter(i * BLOCK..=i * BLOCK + a.len()));
            for (j, (b, row)) in b.chunks(BLOCK).zip(&rows).enumerate() {
                let block = s.task("block").indices([i, j]);
                block.run((row.write(), column.write()), |(row, column)| sweep(a, b, row, column));
            }
            s.release(column);
        }
    })?;
    Ok(row.last().copied().unwrap_or(a.len()))
}

fn main() -> Result<(), tilerun::runtime::Error> {
    let letter = |i: u64| b"ACGT"[((i * i).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 62) as usize];
    let a: Vec<u8> = (0..10_000).map(letter).collect();
    // Lose a letter in 100 and blur another. Each takes one edit, since `a` has no N.
    let mutate = |piece: &[u8]| [&piece[1..50], b"N", &piece[51..]].concat();
    let b: Vec<u8> = a.chunks(100).flat_map(mutate).collect();

    let distance = edit_distance(&a, &b)?;
    println!("{} and {} letters are {distance} edits apart", a.len(), b.len());
    assert_eq!(distance, 200);
    Ok(())
}
