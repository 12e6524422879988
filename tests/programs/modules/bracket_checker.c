//@ memory: unknown
#include <stdlib.h>
#include <sys/queue.h>

struct scope {
	char closer;
	SLIST_ENTRY(scope) up;
};

SLIST_HEAD(scope_stack, scope);

static int scope_push(struct scope_stack *stack, char closer)
{
	struct scope *s = malloc(sizeof(*s));

	if (!s)
		return -1;
	s->closer = closer;
	SLIST_INSERT_HEAD(stack, s, up);
	return 0;
}

int brackets_check(const char *text)
{
	struct scope_stack stack = SLIST_HEAD_INITIALIZER(stack);
	struct scope root = { .closer = '\0' }, *s;
	int rc = 0;

	SLIST_INSERT_HEAD(&stack, &root, up);
	for (; *text && rc == 0; text++) {
		s = SLIST_FIRST(&stack);
		if (*text == '(' || *text == '[') {
			rc = scope_push(&stack, *text == '(' ? ')' : ']');
		} else if (*text == s->closer) {
			SLIST_REMOVE_HEAD(&stack, up);
			free(s);
		} else if (*text == ')' || *text == ']') {
			rc = -1;
		}
	}
	if (SLIST_FIRST(&stack) == &root)
		return rc;
#ifdef BUG
	while ((s = SLIST_FIRST(&stack)) != NULL) {
#else
	while ((s = SLIST_FIRST(&stack)) != &root) {
#endif
		SLIST_REMOVE_HEAD(&stack, up);
		free(s); /* expect(BUG): invalid-free */
	}
	return -1;
}

int brackets_count_valid(const char *const *lines, int count)
{
	int valid = 0;

	for (int i = 0; i < count; i++)
		if (brackets_check(lines[i]) == 0)
			valid++;
	return valid;
}
