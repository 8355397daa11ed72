typedef struct { int cells[4]; } Row;
#define FILL(row, value) do { for (int at = 0; at < 4; at++) (row)->cells[at] = (value); } while (0)
#define LARGER(a, b) ({ __typeof__(a) first = (a), second = (b); first > second ? first : second; })
#define SWAP(a, b) do { int held = (a); (a) = (b); (b) = held; } while (0)
