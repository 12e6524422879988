/* The only increment of used is guarded, so it never exceeds the array. */
//@ memory: unknown
struct set { long keys[16]; unsigned long used; };

int set_add(struct set *s, long key)
{
	if (s->used >= 16)
		return -1;
	s->keys[s->used++] = key;
	return 0;
}

void set_drop(struct set *s, long key)
{
	for (unsigned long i = 0; i < s->used; i++)
		if (s->keys[i] == key) {
			if (i != s->used - 1)
				s->keys[i] = s->keys[s->used - 1];
			s->used--;
			return;
		}
}
