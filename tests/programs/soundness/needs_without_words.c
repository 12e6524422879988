/* The words admit it where the declared types give them nothing to say of memory that is needed. */
//@ memory: safe
//@ contract total: more than is listed here
struct link { struct link *next, *prev; };

int total(struct link *head)
{
	int sum = 0;

	for (struct link *at = head->next; at != head; at = at->next)
		sum += **(char **)((char *)at + 24) & 1;
	return sum;
}
