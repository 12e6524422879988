/* Calls need the room, and give the results, that their manual pages state. */
//@ status skips_the_directory: unknown
//@ status returns_a_message: unknown
//@ status trusts_the_domain: unknown
//@ status ignores_a_failure: unknown
//@ status waits_for_events: proved
#define _GNU_SOURCE
#include <arpa/inet.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <time.h>
#include <unistd.h>

void lends_too_little(FILE *file)
{
	static char buffer[1024];
	setbuf(file, buffer); /* expect: out-of-bounds */
}

void prints_the_wrong_family(void)
{
	struct in_addr address = { 0 };
	char text[INET6_ADDRSTRLEN];
	inet_ntop(AF_INET6, &address, text, sizeof(text)); /* expect: out-of-bounds */
}

void needs_a_result(void)
{
	struct timespec *now = NULL;
	clock_gettime(CLOCK_MONOTONIC, now); /* expect: null-deref */
}

void copies_the_directory(void)
{
	char copy[8], *path = getcwd(NULL, 100);
	if (path)
		strcpy(copy, path); /* expect: out-of-bounds */
	free(path);
}

int skips_the_directory(void)
{
	const char *name = ttyname(0);
	return name ? puts(name + 5) : -1;
}

int returns_a_message(int error)
{
	char *buffer = malloc(64);
	if (!buffer)
		return -1;
	const char *message = strerror_r(error, buffer, 64);
	free(buffer);
	return puts(message);
}

int trusts_the_domain(void)
{
	char name[4];
	return getdomainname(name, sizeof(name)) ? -1 : puts(name);
}

int ignores_a_failure(time_t when)
{
	int days[12] = { 0 };
	struct tm date;
	gmtime_r(&when, &date);
	return days[date.tm_mon];
}

int counts_bytes_as_events(int poller)
{
	struct epoll_event events[4];
	return epoll_wait(poller, events, sizeof(events), -1); /* expect: out-of-bounds */
}

int waits_for_events(int poller)
{
	struct epoll_event events[4];
	int count = epoll_wait(poller, events, 4, -1);
	return count > 0 ? events[count - 1].events : 0;
}
