/* A unit is incomplete only when fewer than four bytes are left. */
//@ memory: safe
#include <stddef.h>

int parse_unit(const char **at, size_t left)
{
	return left < 4 ? -2 : *(*at)++ & 127;
}
