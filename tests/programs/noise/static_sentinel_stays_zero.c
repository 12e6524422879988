/* 'none' is never written, so its kind is 0 and nothing is read behind it. */
//@ memory: unknown
struct record {
	unsigned kind;
};

struct table {
	char *data;
	unsigned *offsets;
};

static struct record none;

struct record *record_at(const struct table *t, unsigned id)
{
	if (id == 0)
		return &none;
	return (struct record *)(t->data + t->offsets[id]);
}

unsigned record_payload(const struct table *t, unsigned id)
{
	const struct record *r = record_at(t, id);

	if (r->kind == 3)
		return *(const unsigned *)(r + 1);
	return 0;
}
