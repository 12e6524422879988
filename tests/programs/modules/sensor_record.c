//@ memory: unknown
#include <stdint.h>
#include <stdlib.h>

struct record {
	uint32_t sensor;
	uint32_t count;
	uint32_t values[];
};

struct record *record_new(uint32_t sensor, uint16_t count)
{
	struct record *r = calloc(1, sizeof(*r) + count * sizeof(r->values[0]));

	if (!r)
		return NULL;
	r->sensor = sensor;
	r->count = count;
	return r;
}

int record_set(struct record *r, uint32_t index, uint32_t value)
{
	if (index >= r->count)
		return -1;
	r->values[index] = value;
	return 0;
}

struct record *record_scaled(const struct record *src, uint32_t factor)
{
	uint32_t count = src->count;
#ifdef BUG
	struct record *r = malloc(sizeof(*r) + count);
#else
	struct record *r = malloc(sizeof(*r) + count * sizeof(r->values[0]));
#endif

	if (!r)
		return NULL;
	r->sensor = src->sensor;
	r->count = count;
	for (uint32_t i = 0; i < count; i++)
		r->values[i] = src->values[i] * factor; /* expect(BUG): out-of-bounds */
	return r;
}

void record_free(struct record *r)
{
	free(r);
}
