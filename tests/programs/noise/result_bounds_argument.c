/* parse_unit answers -2 only for fewer than four bytes, so the rest fits. */
//@ memory: safe
//@ options: result_bounds_argument_library.c
#include <string.h>

struct reader { char rest[4]; size_t kept; };
int parse_unit(const char **at, size_t left);

void feed(struct reader *r, const char *at, const char *end)
{
	while (at < end) {
		size_t left = end - at;

		if (*at > 0) {
			at++;
		} else if (parse_unit(&at, left) == -2) {
			memcpy(r->rest, at, left);
			r->kept = left;
			break;
		}
	}
}

size_t sample(const char *text)
{
	struct reader r = { "", 0 };

	feed(&r, text, text + 5);
	return r.kept;
}
