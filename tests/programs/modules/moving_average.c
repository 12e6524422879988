/* Only the part of the window that was filled may be read. */
//@ memory: safe
#include <stdlib.h>

struct window {
	int size, filled;
	int samples[];
};

struct window *window_new(int size)
{
	struct window *w;

	if (size < 1 || size > 1024)
		return NULL;
#ifdef BYTES
	w = malloc(sizeof(*w) + size);
#else
	w = malloc(sizeof(*w) + size * sizeof(int));
#endif
	if (w) {
		w->size = size;
		w->filled = 0;
	}
	return w;
}

void window_add(struct window *w, int sample)
{
	if (w->filled < w->size)
		w->samples[w->filled++] = sample; /* expect(BYTES): out-of-bounds */
}

int window_peak(const struct window *w)
{
	int peak = 0;

	for (int i = 0; i < w->filled; i++)
		if (w->samples[i] > peak)
			peak = w->samples[i];
	return peak;
}

void window_free(struct window *w)
{
	free(w);
}
