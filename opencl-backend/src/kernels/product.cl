// C = alpha·A·Bᵀ + beta·C, for each tile C of a table, along its chain of pairs A and B. Those are
// SIDE × SIDE, with zeros for padding. C has any size up to that.
//
// A work-group owns a block of C, and covers it in passes. In each pass a work-item sums one block
// of registers. Whatever the parameters, an element's terms are summed in ascending order, from zero
// for each pair, and each such sum is added to the total with one rounding. So a chain may be cut
// anywhere.

#define ITEMS (ITEM_ROWS * ITEM_COLS)
#define PASS_ROWS (ITEM_ROWS * BLOCK_ROWS)
#define PASS_COLS (ITEM_COLS * BLOCK_COLS)
#define PASSES_ACROSS (GROUP_COLS / PASS_COLS)
#define PASSES (GROUP_ROWS / PASS_ROWS * PASSES_ACROSS)
#define GROUPS_DOWN (SIDE / GROUP_ROWS)
#define GROUPS (GROUPS_DOWN * (SIDE / GROUP_COLS))
#define VECTORS (BLOCK_ROWS / WIDTH)

// The corner of a pass in C.
#define TOP(pass) (group_top + (pass) / PASSES_ACROSS * PASS_ROWS)
#define LEFT(pass) (group_left + (pass) % PASSES_ACROSS * PASS_COLS)

// Neighbouring work-items have neighbouring vectors, so that their loads coalesce. All sizes are
// powers of two, so AT of a sum of these offsets is the sum of their ATs.
#define VECTOR_STEP (ITEM_ROWS * WIDTH)

#define EACH_VECTOR _Pragma("unroll") for (uint v = 0; v < VECTORS; v++)
#define EACH_COLUMN _Pragma("unroll") for (uint j = 0; j < BLOCK_COLS; j++)

typedef struct {
    uint c, rows, cols, part, first_link, links, alpha[2], beta[2];
} Product;

typedef struct {
    uint a, b, depth;
} Link;

// Whether a block at (top, left) has no element that is to be computed.
bool is_outside(const Product *p, uint top, uint left, uint rows, uint cols) {
    return top >= p->rows || left >= p->cols || (p->part == LOWER && top + rows <= left) ||
           (p->part == UPPER && left + cols <= top);
}

// The work-group copies `rows` rows of the next UNROLL columns to local memory.
#define STAGE(to, from, rows)                                                                     \
    for (uint e = item; e < UNROLL * (rows); e += ITEMS) {                                        \
        ((local real *)(to))[e] = (from)[AT(e % (rows), e / (rows), SIDE)];                       \
    }

// Each round of the inner loop fetches its share of the cache lines of the next pair.
#define LINES (SIDE * SIDE / STRIP)
#define ROUNDS (PASSES * SIDE / UNROLL)
#define ROUND_LINES ((LINES + ROUNDS - 1) / ROUNDS)

// OpenCL's own prefetch does nothing on PoCL.
#define FETCH(line) prefetch(line, STRIP)
#ifdef __has_builtin
#if __has_builtin(__builtin_prefetch) && (defined(__x86_64__) || defined(__aarch64__))
#undef FETCH
#define FETCH(line) __builtin_prefetch((const void *)(size_t)(line), 0, 2)
#endif
#endif

kernel __attribute__((reqd_work_group_size(ITEMS, 1, 1)))
void product(global real *memory, global const uint *table, uint start) {
    const Product p = ((global const Product *)(table + start))[get_group_id(0) / GROUPS];
    const uint group = get_group_id(0) % GROUPS, item = get_local_id(0);
    const uint group_top = group % GROUPS_DOWN * GROUP_ROWS;
    const uint group_left = group / GROUPS_DOWN * GROUP_COLS;
    const uint row = item % ITEM_ROWS * WIDTH, col = item / ITEM_ROWS * BLOCK_COLS;
    const real alpha = AS_REAL(p.alpha), beta = AS_REAL(p.beta);
    global real *c = TILE(p.c);
#if LOCAL_A
    local vec local_a[UNROLL * PASS_ROWS / WIDTH];
#endif
#if LOCAL_B
    local real local_b[UNROLL * PASS_COLS];
#endif

    // A vector that starts in C ends in the same strip, at worst in its padding.
    vec total[PASSES][BLOCK_COLS][VECTORS];
    for (uint pass = 0; pass < PASSES; pass++) {
        EACH_COLUMN EACH_VECTOR {
            const uint i = TOP(pass) + row + v * VECTOR_STEP, k = LEFT(pass) + col + j;
            total[pass][j][v] = 0;
            if (beta != 0 && i < p.rows && k < p.cols) {
                total[pass][j][v] = beta * *(global const vec *)(c + AT(i, k, p.cols));
            }
        }
    }

    // These conditions are the same for a whole work-group, so all or none of it meet a barrier.
    for (uint l = 0; l < p.links; l++) {
        const Link link = ((global const Link *)table)[p.first_link + l];
        const Link next = ((global const Link *)table)[p.first_link + l + 1];
        for (uint pass = 0; pass < PASSES; pass++) {
            const uint depth = is_outside(&p, TOP(pass), LEFT(pass), PASS_ROWS, PASS_COLS) ? 0 : link.depth;
            global const real *a = TILE(link.a) + AT(TOP(pass), 0, SIDE);
            global const real *b = TILE(link.b) + AT(LEFT(pass), 0, SIDE);
            vec sum[BLOCK_COLS][VECTORS];
            EACH_COLUMN EACH_VECTOR sum[j][v] = 0;
            for (uint k = 0; k < depth; k += UNROLL, a += UNROLL * STRIP, b += UNROLL * STRIP) {
#if PREFETCH
#pragma unroll
                for (uint n = 0; n < ROUND_LINES; n++) {
                    const uint line = ((pass * SIDE + k) / UNROLL * ROUND_LINES + n) % LINES;
                    FETCH(TILE(next.a) + line * STRIP);
                    FETCH(TILE(next.b) + line * STRIP);
                }
#endif
#if LOCAL_A
                STAGE(local_a, a, PASS_ROWS)
#endif
#if LOCAL_B
                STAGE(local_b, b, PASS_COLS)
#endif
#if LOCAL_A || LOCAL_B
                barrier(CLK_LOCAL_MEM_FENCE);
#endif
#pragma unroll
                for (uint u = 0; u < UNROLL; u++) {
                    vec x[VECTORS];
#if LOCAL_A
                    EACH_VECTOR x[v] = local_a[(u * PASS_ROWS + row + v * VECTOR_STEP) / WIDTH];
#else
                    EACH_VECTOR x[v] = *(global const vec *)(a + AT(row, 0, SIDE) + AT(v * VECTOR_STEP, u, SIDE));
#endif
                    EACH_COLUMN {
#if LOCAL_B
                        const vec y = local_b[u * PASS_COLS + col + j];
#else
                        const vec y = (b + AT(col, 0, SIDE))[AT(j, u, SIDE)];
#endif
                        EACH_VECTOR sum[j][v] = fma(x[v], y, sum[j][v]);
                    }
                }
#if LOCAL_A || LOCAL_B
                barrier(CLK_LOCAL_MEM_FENCE);
#endif
            }
            EACH_COLUMN EACH_VECTOR total[pass][j][v] = fma((vec)alpha, sum[j][v], total[pass][j][v]);
        }
    }

    for (uint pass = 0; pass < PASSES; pass++) {
        EACH_COLUMN EACH_VECTOR {
            const uint i = TOP(pass) + row + v * VECTOR_STEP, k = LEFT(pass) + col + j;
            if (i < p.rows && k < p.cols) {
                global vec *to = (global vec *)(c + AT(i, k, p.cols));
                vec value = total[pass][j][v];
                if (p.part != FULL) {
                    value = HOLDS(p.part, LANES + (real)i, (vec)(real)k) ? value : *to;
                }
                *to = value;
            }
        }
    }
}
