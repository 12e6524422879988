//@ options: --entry=main
//@ memory: safe
#include "harness.h"

struct value {
	struct value *next;
	enum { NUMBER, TEXT } kind;
	union {
		long number;
		char *text;
	};
};

int main(void)
{
	union {
		unsigned word;
		unsigned char bytes[4];
	} pun = { 0x01020304 };
	struct value *v = xcalloc(1, sizeof(*v));

	assert(pun.bytes[0] + pun.bytes[3] == 5);
	pun.bytes[1] = pun.bytes[2] = 0;
	assert(pun.word == 0x01000004);
	if (any_int()) {
		v->kind = TEXT;
		v->text = xmalloc(4);
	} else {
		v->number = 0x12345678;
	}
#ifdef OVERWRITES
	v->kind = NUMBER;
	v->number = 1; /* expect(OVERWRITES): leak */
#endif
#ifndef IGNORES_KIND
	if (v->kind == TEXT)
#endif
		free(v->text); /* expect(IGNORES_KIND): invalid-free */
	free(v);
	return 0;
}
