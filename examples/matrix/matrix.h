/* Dense matrices of doubles. */
typedef struct { int rows, columns; double *cells; } Matrix;

/* Takes rows * columns values, row by row. NULL if that is not their count. */
Matrix *matrix_new(int rows, int columns, const double *values, int count);
/* NULL if the shapes do not fit. */
Matrix *matrix_multiply(const Matrix *left, const Matrix *right);
void matrix_map(Matrix *matrix, double (*change)(double));
const double *matrix_row(const Matrix *matrix, int row, int *count);
void matrix_free(Matrix *matrix);
