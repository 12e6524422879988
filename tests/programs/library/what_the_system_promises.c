/* A failed `freopen` has closed its stream, and `read` gives whole events. */
//@ status reopened: proved
//@ memory: unknown
#include <stdio.h>
#include <sys/inotify.h>
#include <unistd.h>

int reopened(const char *path)
{
	FILE *file = fopen(path, "r");

	if (!file)
		return -1;
	file = freopen(path, "rb", file);
	return file ? fclose(file) : -1;
}

unsigned seen_events(int watcher)
{
	char buffer[256];
	const struct inotify_event *event;
	ssize_t size = read(watcher, buffer, sizeof(buffer));
	unsigned mask = 0;

	for (char *at = buffer; at < buffer + size; at += sizeof(*event) + event->len) {
		event = (const struct inotify_event *)at;
		mask |= event->mask;
	}
	return mask;
}
