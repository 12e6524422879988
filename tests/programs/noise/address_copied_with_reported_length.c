/* The resolver reports the whole length of the address, so every member of an IPv6 result is set. */
//@ memory: safe
//@ options: address_copied_with_reported_length_library.c
#include <netdb.h>
#include <netinet/in.h>
#include <string.h>

int look_up(const char *name, struct sockaddr *out, socklen_t *room);

int is_mapped(const char *name)
{
	struct sockaddr_storage where;
	socklen_t room = sizeof where;

	if (look_up(name, (struct sockaddr *)&where, &room) != 0)
		return -1;
	if (where.ss_family == AF_INET6 && IN6_IS_ADDR_V4MAPPED(&((struct sockaddr_in6 *)&where)->sin6_addr))
		return 1;
	return 0;
}
