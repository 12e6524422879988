/* An array of owned rows, unwound when an allocation fails. */
//@ memory: unknown
#include <stdlib.h>

struct matrix {
	int rows, columns;
	double **cells;
};

struct matrix *matrix_new(int rows, int columns)
{
	struct matrix *m;
	int i;

	if (rows < 1 || rows > 100 || columns < 1 || columns > 100)
		return NULL;
	m = malloc(sizeof(*m));
	if (!m)
		return NULL;
	m->rows = rows;
	m->columns = columns;
	m->cells = malloc(rows * sizeof(*m->cells));
	if (!m->cells)
		goto no_cells;
	for (i = 0; i < rows; i++) {
		m->cells[i] = calloc(columns, sizeof(double));
		if (!m->cells[i])
			goto no_row;
	}
	return m;
no_row:
#ifdef SKIPS_FIRST
	while (--i > 0)
#else
	while (--i >= 0)
#endif
		free(m->cells[i]);
	free(m->cells); /* expect(SKIPS_FIRST): leak */
no_cells:
	free(m);
	return NULL;
}

double matrix_trace(const struct matrix *m)
{
	double sum = 0;

#ifdef NOT_SQUARE
	for (int i = 0; i < m->rows; i++)
#else
	for (int i = 0; i < m->rows && i < m->columns; i++)
#endif
		sum += m->cells[i][i]; /* expect(NOT_SQUARE): out-of-bounds */
	return sum;
}

void matrix_free(struct matrix *m)
{
	for (int i = 0; i < m->rows; i++)
		free(m->cells[i]);
	free(m->cells);
	free(m);
}
