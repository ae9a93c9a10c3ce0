// Tiles lie in the device's memory as they do in the host's: in strips of STRIP rows, each stored
// column after column. A table gives the address of each, in units of UNIT elements.

#define TILE(address) (memory + (size_t)(address) * UNIT)

// Where element (i, j) lies in a tile of this many columns.
#define AT(i, j, cols) (((i) / STRIP * (cols) + (j)) * STRIP + (i) % STRIP)

// Whether element (i, j) is in a part. It takes vectors too.
#define HOLDS(part, i, j) ((part) == LOWER ? (i) >= (j) : (i) <= (j))
