/* Locks, system calls and messages neither keep a block nor hide that it was freed. */
//@ status exits_on_failure: proved
#include <err.h>
#include <error.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

struct entry { pthread_mutex_t lock; struct stat status; char name[8]; };

int leaks(int number)
{
	struct entry *entry = malloc(sizeof(*entry));
	if (!entry || pthread_mutex_init(&entry->lock, NULL))
		return -1;
	pthread_mutex_lock(&entry->lock);
	snprintf(entry->name, sizeof(entry->name), "file%d", number);
	pthread_mutex_unlock(&entry->lock);
	if (stat(entry->name, &entry->status)) {
		warn("%s", entry->name);
		return -1; /* expect: leak */
	}
	free(entry);
	return 0;
}

void unlocks_too_late(struct entry *entry)
{
	free(entry);
	pthread_mutex_unlock(&entry->lock); /* expect: use-after-free */
}

void exits_on_failure(void)
{
	int *first = malloc(sizeof(int)), *second = malloc(sizeof(int));
	if (!first)
		err(1, NULL);
	if (!second)
		error(1, 0, "no memory");
	*first = *second = 0;
	free(first);
	free(second);
}

void only_warns(void)
{
	int *value = malloc(sizeof(int));
	if (!value)
		error(0, 0, "no memory");
	*value = 0; /* expect: unchecked-alloc */
	free(value);
}
