/* The heads are external, and start-up code in another file links them before any call. */
//@ memory: unknown
#include <stddef.h>

struct ring { struct ring *prev, *next; };
struct task { void *data; unsigned due : 1; int left; struct ring link; };
struct ring waiting, ready;

void wake_all(void *context)
{
	for (struct ring *r = waiting.next; r != &waiting; r = r->next) {
		struct task *t = (struct task *)((char *)r - offsetof(struct task, link));

		t->due = 1;
		t->left = -1;
	}
	ready.prev->next = waiting.next;
	waiting.next->prev = ready.prev;
	ready.prev = waiting.prev;
	ready.prev->next = &ready;
	waiting.prev = &waiting;
	waiting.next = &waiting;
}
