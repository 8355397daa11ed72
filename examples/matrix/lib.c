#include "matrix.h"

#include <stdlib.h>
#include <string.h>

static Matrix *zeros(int rows, int columns) {
  Matrix *matrix = malloc(sizeof *matrix);
  *matrix = (Matrix){rows, columns, calloc((size_t)rows * columns, sizeof(double))};
  return matrix;
}

Matrix *matrix_new(int rows, int columns, const double *values, int count) {
  if (rows < 1 || columns < 1 || (long)rows * columns != count) return NULL;
  Matrix *matrix = zeros(rows, columns);
  memcpy(matrix->cells, values, count * sizeof *values);
  return matrix;
}

Matrix *matrix_multiply(const Matrix *left, const Matrix *right) {
  if (left->columns != right->rows) return NULL;
  Matrix *product = zeros(left->rows, right->columns);
  for (int row = 0; row < left->rows; row++)
    for (int column = 0; column < right->columns; column++)
      for (int at = 0; at < left->columns; at++)
        product->cells[row * right->columns + column] +=
            left->cells[row * left->columns + at] * right->cells[at * right->columns + column];
  return product;
}

void matrix_map(Matrix *matrix, double (*change)(double)) {
  for (int at = 0; at < matrix->rows * matrix->columns; at++) matrix->cells[at] = change(matrix->cells[at]);
}

const double *matrix_row(const Matrix *matrix, int row, int *count) {
  *count = matrix->columns;
  return row >= 0 && row < matrix->rows ? matrix->cells + row * matrix->columns : NULL;
}

void matrix_free(Matrix *matrix) {
  free(matrix->cells);
  free(matrix);
}
