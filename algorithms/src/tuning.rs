//! Every threshold of the algorithms. Those of the kernels are in the `Profile` of an instruction set.

/// Thresholds that change the bits of results. They are compared with the problem alone, never with
/// the workers or the machine.
pub mod bits {
    // Tiles and tasks
    /// A problem with no side longer than this many tiles goes straight to a kernel.
    pub const SMALL_TILES: usize = 2;
    /// From this many columns on, tiles fill the registers when their rows are the vectors.
    pub const ROW_LAYOUT_COLS: usize = 16;

    // Long sums
    /// A longer sum of a product is halved, and its halves are added.
    pub const SUM_TERMS: usize = 8192;
    /// The same where the kernel adds a few columns of A at a time to C, or to a vector.
    pub const STREAMED_TERMS: (usize, usize) = (1024, 256);
    /// The same for the rows of A times a vector, each of which is spread over a register.
    pub const DOT_TERMS: usize = 4096;
    /// The same in tiles, for a product and for a vector.
    pub const SUM_TILES: (usize, usize) = (128, 8);
    /// A small product with no more terms than this is subtracted from C term by term.
    pub const ELIMINATED_TERMS: usize = 32;
    /// A result with no side longer than this has its sums shared among the workers,
    pub const SMALL_RESULT: usize = 192;
    /// in parts of at least this many terms,
    pub const SHARED_TERMS: usize = 1024;
    /// and at most this many parts.
    pub const SHARED_SUMS: usize = 32;

    // Levels 1 and 2
    /// About what a task takes of a long vector: some microseconds of memory traffic.
    pub const VECTOR_CHUNK_BYTES: usize = 256 << 10;
    /// A shorter one is cut into chunks of at least this size, and at most this many.
    pub const SHARED_CHUNKS: (usize, usize) = (64 << 10, 4);
    /// A smaller matrix is read before another thread could take a share.
    pub const SHARED_BYTES: usize = 256 << 10;
    /// The least that a task takes of a matrix that has several tasks for each worker.
    pub const GEMV_TASK_BYTES: usize = 512 << 10;
    /// The most such tasks for each worker, or in all where each has a sum of its own.
    pub const GEMV_TASKS: usize = 16;
    /// The fewest columns that pay for a sum of their own.
    pub const GEMV_COLS: usize = 64;
    /// Longer columns can be cut by rows, and still be long runs in memory.
    pub const GEMV_ROWS: usize = 16 << 10;
    /// A matrix is cut at multiples of this: on a cache line, and between the groups of columns that
    /// a kernel takes.
    pub const ALIGN: usize = 16;

    // Level 3
    /// With fewer right-hand sides than this, a matrix is read faster than it could be copied.
    pub const THIN: usize = 32;
    /// The least multiply-adds of `f32` in a piece: a little more than it costs to hand one out.
    pub const PIECE_WORK: usize = 250_000;
    /// A triangle is shared once its square would make this many pieces, since its own are uneven.
    pub const TRIANGLE_PIECES: usize = 8;
    /// An element that a product uses less often than this costs as much as one that it does.
    pub const PIECE_REUSE: usize = 8;
    /// A factor that serves no more rows or columns than this is in cache, and is not packed.
    pub const PACKED_FROM: usize = 192;
    /// The same for A in a sum longer than a tile, whose columns would crowd each other out.
    pub const PACKED_FROM_IF_DEEP: usize = 16;
    /// The fewest rows in a piece of a thin C, and the fewest columns in any. The kernel would treat a
    /// smaller piece otherwise than the whole.
    pub const LEAST_PIECE: (usize, usize) = (128, 64);
    /// Up to this order a triangle stays in the second-level cache, and is not halved.
    pub const TRSM_ORDER: usize = 448;
    /// Up to this order and this many vectors, the kernel's own passes beat a product.
    pub const TRSV_LIMITS: (usize, usize) = (1024, 4);

    // Factorizations
    /// Up to this many half tiles, one kernel is as fast as workers who wait for the diagonal.
    pub const CHOLESKY_HALF_TILES: usize = 10;
    /// QR's next panel waits for the update of its column, which is therefore cut into parts of at most
    /// this many tiles, to run side by side. That also cuts the sums over the rows.
    pub const URGENT_TILES: usize = 16;
    /// Up to this order LU's kernel rounds as the textbook does, and finds the same zero pivots.
    pub const TEXTBOOK_ORDER: usize = 8;
    /// From this many rows on, and this ratio of rows to columns, LU's tiles would wait for their panels.
    pub const TALL_LU: (usize, usize) = (8192, 32);
    /// From this ratio of rows to columns on, a panel of LU is one pass over its rows for each column.
    pub const TALL_PANEL: usize = 4;
    /// Within such a panel, a smaller triangle is solved with sooner than a kernel is called.
    pub const LU_SOLVE_ORDER: usize = 8;
    /// Reflectors that reach a small matrix together: enough to fill the registers, and few enough
    /// that their products with each other cost little.
    pub const SMALL_QR_BLOCK: usize = 16;
    /// Up to this size a panel of QR stays in the second-level cache.
    pub const CACHED_PANEL_BYTES: usize = 256 << 10;
    /// Up to this size it is factored whole sooner than by leaves, with their greater arithmetic.
    pub const WHOLE_PANEL_BYTES: usize = 1 << 20;
    /// A taller panel has leaves all the same, since the kernel's sums run down its whole columns.
    pub const WHOLE_PANEL_ROWS: usize = 8192;
    /// A leaf about fits the second-level cache. Smaller ones would leave more to the next level.
    pub const LEAF_BYTES: usize = 512 << 10;
    /// The fewest and the most tiles in a leaf, which leaves one tile to the next level.
    pub const LEAF_TILES: (usize, usize) = (4, 32);
    /// The tile rows in a leaf of tile QR's tree. Each leaf adds one tile of storage and of work.
    pub const TREE_LEAF: usize = 32;
    /// From this ratio of rows to columns on, the columns alone offer tile QR too little to do at once.
    pub const TREE_TALL: usize = 4;

    // Trust and refinement
    /// Rows or columns whose sizes differ by more than this are badly scaled, and a pivot that is this
    /// much larger than the norm has grown. Up to here, ignoring either costs under four digits.
    pub const SPREAD: f64 = 4096.0;
    /// Rounding leaves about `√n` epsilons in a sum of n terms, and for few terms up to this many.
    pub const LEAST_NOISE: f64 = 8.0;
    /// QR may miss a known solution by this many times what the condition number explains,
    pub const PROBE_SLACK: f64 = 16.0;
    /// but by no more than this share, which a singular matrix would seldom come within.
    pub const PROBE_LIMIT: f64 = 0.05;
    /// The corrections that LU's solution gets. Factors that need more are too far off to be kept.
    pub const LU_CORRECTIONS: usize = 2;
    /// LAPACK's limit on the corrections in mixed precision.
    pub const MIXED_CORRECTIONS: usize = 30;
    /// Their progress is judged over this many, since a single one may well make things worse.
    pub const PROGRESS_STEPS: usize = 5;
    /// They go on while that progress would come within this factor of the goal, as it is uneven.
    pub const PROGRESS_SLACK: f64 = 1000.0;

    // Rank
    /// Up to this side, pivoted QR passes over the whole matrix sooner than it forms blocks.
    pub const SMALL_PIVOTED_QR: usize = 96;
    /// The fewest and the most reflectors in a block of pivoted QR.
    pub const PIVOTED_BLOCK: (usize, usize) = (8, 32);
    /// The columns that meet such a block together, and stay in cache between its two products.
    pub const PIVOTED_COLS: usize = 24;
    /// A search for a pivot that has read this many columns reads all the others side by side.
    pub const PIVOT_CANDIDATES: usize = 192;
    /// The columns in a panel of pivoted Cholesky, which one thread reads again at each step.
    pub const PIVOTED_CHOLESKY_BLOCK: usize = 32;
    /// The fewest columns of a triangle that are factored together with the rows below it.
    pub const TRIANGLE_PANEL: usize = 32;

    // Eigenvalues and singular values
    /// The least of a matrix that a task takes in one pass of a reduction: a few microseconds.
    pub const PASS_BYTES: usize = 192 << 10;
    /// The most tasks in such a pass. Each has a product of its own, which is then added to the rest.
    pub const PASS_TASKS: usize = 8;
    /// From this many tiles of `f64` on, singular values alone are found sooner by way of a band.
    pub const BAND_TILES: usize = 1600;
    /// A matrix whose largest element is further from 1 than this power of two is scaled.
    pub const UNSCALED_EXPONENT: f64 = 10.0;
    /// A singular value below this share of the largest is found again, to all its digits.
    pub const SMALL_SINGULAR_VALUE: f64 = 1.0 / 4096.0;
    /// Up to this share of the vectors, each merge is applied to them, and not multiplied out.
    pub const FEW_VECTORS: f64 = 0.3;
    /// Up to this order a merge is one product, which costs less than skipping its zeros.
    pub const WHOLE_MERGE: usize = 24;
    /// The fewest and the most vectors of a merge that are written out at once.
    pub const MERGE_COLS: (usize, usize) = (128, 384);
    /// The fewest and the most reflectors in a block, which takes a sixteenth of them.
    pub const REFLECTOR_BLOCK: (usize, usize) = (16, 128);
    /// Up to this many vectors meet the reflectors one by one, since a block costs more to form.
    pub const UNBLOCKED_COLS: usize = 4;
    /// From this ratio of rows to columns on, all the reflectors of QR reach U as one block.
    pub const ONE_BLOCK_TALL: usize = 4;
    /// From this ratio of rows to columns on, QR and then the reduction of R take fewer operations.
    pub const SVD_TALL: f64 = 5.0 / 3.0;

    // Sparse Cholesky
    /// Clearing, writing and reading back one stored element, in the flops that take as long.
    pub const ELEMENT_COST: f64 = 40.0;
    /// Likewise, subtracting one element of an update through a list of indices.
    pub const SCATTER_COST: f64 = 32.0;
    /// Likewise, the kernel calls of one supernode, however small.
    pub const CALL_COST: f64 = 20_000.0;
    /// A factor stores at most this many elements for each of its nonzeros, before strips are padded.
    pub const SPARSE_FILL: usize = 4;
    /// The ordering reads the neighbours of a row once for each of them. Hubs are set aside until
    /// that makes at most this many reads for each entry, which is about what the rest of a solve takes,
    pub const ORDERING_READS: usize = 128;
    /// or this many times the entries of an average row, so that ordinary rows are never hubs.
    pub const HUB_RATIO: usize = 10;
    /// A sparse tile is this many dense ones wide, so that one product is as deep as a chain of those.
    pub const SPARSE_TILES: usize = 4;
    /// The rows of a contribution that are formed at once, and subtracted while they are in cache.
    pub const SPARSE_ROWS: usize = 64;
    /// The most right-hand sides in one task: enough to pay for its two passes over L.
    pub const SPARSE_SOLVE_COLS: usize = 16;
    /// With fewer right-hand sides, the kernels' registers stay empty and plain loops are faster.
    pub const SPARSE_KERNEL_COLS: usize = 4;
}

/// Thresholds that change only how the same arithmetic is shared out.
pub mod speed {
    // Tiles and tasks
    /// Less work than this, in multiply-adds, is done before another thread could join in.
    pub const SHARED_WORK: usize = 1 << 20;
    /// Up to this many flops for each worker, pieces are dealt out once and for all, with no tasks.
    pub const FORKED_FLOPS: f64 = 4e6;
    /// A pass over memory costs as much per element as this many multiply-adds.
    pub const PASS_WORK: usize = 16;
    /// The most tile operations in a task that others may be waiting for: a third of a millisecond.
    pub const GRAIN: usize = 64;
    /// Each worker should find about this many tasks in one pass over a matrix.
    pub const TASKS_PER_WORKER: usize = 4;
    /// How many times more of a vector's tiles a task takes, since each is over in a microsecond.
    pub const VECTOR_GRAINS: usize = 4;
    /// The most tiles that one task loads or stores, so that several workers can share a column.
    pub const LOAD_TILES: usize = 8;
    /// The tiles that one task fills: a few tens of microseconds of copying.
    pub const FILL_TILES: usize = 16;

    // Levels 1 and 2
    /// The tasks on a vector for each worker. Fewer would leave some idle at the end, and more would
    /// cut the streams from memory short.
    pub const VECTOR_TASKS: usize = 32;
    /// The least that a task of a rank-one update takes of the matrix.
    pub const RANK_ONE_BYTES: usize = 64 << 10;

    // Level 3
    /// The most rows or columns in a piece of a thin C, so that a copy of it stays in cache.
    pub const LONGEST_PIECE: usize = 2048;
    /// Pieces side by side are cut at multiples of this: the width of the widest micro-kernel.
    pub const PIECE_COLS: usize = 8;
    /// The fewest and the most columns of B that one task packs.
    pub const PACKED_COLS: (usize, usize) = (32, 128);
    /// The most columns of B that such a triangle takes in one task. They stay in cache beside it.
    pub const TRSM_COLS: usize = 128;
    /// A triangle whose columns are at least a page apart is copied, since it is read along its rows.
    pub const FAR_TRIANGLE_BYTES: usize = 4096;
    /// The most tile rows or columns of a product that are finished together. Their operands then fit
    /// the second-level cache, and each serves twice.
    pub const GEMM_TILES: usize = 2;
    /// The kernel passes over its sums once for this many pairs, so a shorter chain loses speed.
    pub const GOOD_CHAIN: usize = 4;
    /// How many times longer than the last the first tasks of a long chain may be.
    pub const EARLY_CHAINS: usize = 4;

    // Factorizations
    /// The most tiles of a column that are finished together, sharing the row that they multiply by.
    pub const CHOLESKY_ROWS: usize = 4;
    /// The most columns that are finished together. Each tile from memory then serves that often.
    pub const CHOLESKY_COLS: usize = 2;
    /// How many panels a tile column meets before the next column has its turn. It then comes from
    /// memory once for all of them, and they stay in the last-level cache.
    pub const GROUP_PANELS: usize = 4;
    /// From this many workers on, tasks on single columns and panels take too long to submit.
    pub const CROWD: usize = 12;
    /// Each of them then finds this many tasks in the update by one group of panels.
    pub const CROWD_TASKS: usize = 3;
    /// The least grain of its tasks that a panel waits for, and of the others.
    pub const CROWD_GRAINS: (usize, usize) = (4, 16);
    /// The most folds in one of its tasks. Those of a column follow each other, panel after panel.
    pub const CROWD_FOLDS: usize = 24;
    /// The tiles of a column of Cholesky that a crowd finishes together.
    pub const CROWD_ROWS: usize = 8;
    /// A bundle of LU has one panel for this many in the matrix, for each two workers.
    pub const PANELS_PER_BUNDLED: usize = 8;
    /// The most tiles in a task that LU's next panel waits for.
    pub const URGENT_TILES: usize = 16;
    /// A panel of LU is cut as if its arithmetic were this many times slower than that of an update.
    pub const PANEL_SLOWNESS: usize = 6;
    /// The least in a piece of it, so that a step takes longer than handing it to another core,
    pub const PIECE_BYTES: usize = 512 << 10;
    /// or than a message to a rank that is busy with an update.
    pub const RANK_PIECE_BYTES: usize = 16 << 20;
    /// The fewest rows in a piece of a tall LU in place, whose steps come from the outer caches.
    pub const TALL_LU_ROWS: usize = 4096;
    /// Where tasks must be small, a piece has as many tiles as elements fit this: 64 KiB of the default
    /// size. A local store then holds two pieces and what they read.
    pub const SMALL_PIECE_BYTES: usize = 16;
    /// The most offers of a pivot that one task compares.
    pub const OFFERS: usize = 64;
    /// The multiply-adds of a product that take as long as one division.
    pub const PRODUCTS_PER_DIVISION: usize = 32;

    // Eigenvalues and singular values
    /// The least divisions, or steps of a recurrence, that are worth a task.
    pub const SECULAR_WORK: usize = 6000;
    /// Divide and conquer on a smaller matrix stays on one thread.
    pub const SUBTREE_ORDER: usize = 48;
    /// The blocks of reflectors that are formed, or being applied, at one time.
    pub const REFLECTOR_BLOCKS: usize = 2;
    /// The most vectors in a task that applies one.
    pub const REFLECTED_COLS: usize = 256;
    /// A task chases this many bulges, so that its windows are used again while they are in cache,
    pub const CHASE_SWEEPS: usize = 4;
    /// by this many steps each. With more of either, fewer tasks fit on the band side by side.
    pub const CHASE_STEPS: usize = 2;

    // Sparse Cholesky
    /// Supernodes share a task while their work is below this many operations: about 0.3 ms, which
    /// hides the cost of the task and keeps a subtree in one worker's cache.
    pub const SPARSE_TASK_WORK: f64 = 2e7;
}
