// The copies that give the product kernel its operands. Each writes a square tile: `rows` × `cols`
// elements that come of another tile, and zeros around them.

#define GROUP_ROWS (ITEM_ROWS * BLOCK_ROWS)
#define GROUP_COLS (ITEM_COLS * BLOCK_COLS)
#define GROUPS_DOWN ((SIDE + GROUP_ROWS - 1) / GROUP_ROWS)
#define GROUPS (GROUPS_DOWN * ((SIDE + GROUP_COLS - 1) / GROUP_COLS))

typedef struct {
    uint from, from_cols, to, side, rows, cols, transposed, part, unit;
} Copy;

#define STORED(i, j) from[AT(i, j, c.from_cols)]
#define ORIENTED(i, j) (c.transposed ? STORED(j, i) : STORED(i, j))

#define EACH_ELEMENT(value)                                                                       \
    for (uint across = 0; across < BLOCK_COLS; across++) {                                        \
        _Pragma("unroll") for (uint down = 0; down < BLOCK_ROWS; down++) {                        \
            const uint i = top + down * ITEM_ROWS, j = left + across * ITEM_COLS;                 \
            if (i < c.side && j < c.side) {                                                       \
                to[AT(i, j, c.side)] = i < c.rows && j < c.cols ? (value) : 0;                    \
            }                                                                                     \
        }                                                                                         \
    }

// A kernel whose element (i, j) is `value`. For a whole tile the compiler knows every size.
#define COPY(name, value)                                                                         \
    kernel __attribute__((reqd_work_group_size(ITEM_ROWS * ITEM_COLS, 1, 1)))                     \
    void name(global real *memory, global const uint *table, uint start) {                        \
        Copy c = ((global const Copy *)(table + start))[get_group_id(0) / GROUPS];                \
        const uint group = get_group_id(0) % GROUPS, item = get_local_id(0);                      \
        const uint top = group % GROUPS_DOWN * GROUP_ROWS + item % ITEM_ROWS;                     \
        const uint left = group / GROUPS_DOWN * GROUP_COLS + item / ITEM_ROWS;                    \
        global const real *restrict from = TILE(c.from);                                          \
        global real *restrict to = TILE(c.to);                                                    \
        if (min(c.rows, c.cols) == SIDE) {                                                        \
            c.rows = c.cols = c.from_cols = c.side = SIDE;                                        \
            EACH_ELEMENT(value)                                                                   \
        } else {                                                                                  \
            EACH_ELEMENT(value)                                                                   \
        }                                                                                         \
    }

COPY(general, ORIENTED(i, j))
COPY(symmetric, HOLDS(c.part, i, j) ? STORED(i, j) : STORED(j, i))
COPY(triangular, i == j && c.unit ? 1 : HOLDS(c.part, i, j) ? ORIENTED(i, j) : 0)
