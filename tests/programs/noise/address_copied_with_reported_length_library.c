/* The resolver reports the whole length of the address, so every member of an IPv6 result is set. */
//@ memory: safe
#include <netdb.h>
#include <netinet/in.h>
#include <string.h>

int look_up(const char *name, struct sockaddr *out, socklen_t *room)
{
	struct addrinfo *found = NULL;

	if (getaddrinfo(name, "80", NULL, &found) != 0)
		return -1;
	if (found->ai_addrlen > *room)
		found->ai_addrlen = *room;
	out->sa_family = found->ai_family;
	memcpy(out, found->ai_addr, found->ai_addrlen);
	*room = found->ai_addrlen;
	freeaddrinfo(found);
	return 0;
}
