/* The macro also serves callers that have no session. Its test does not say that this one may be NULL. */
//@ memory: unknown
#include <stddef.h>

struct session {
	int verbose;
	int flags;
};

void log_line(const struct session *s, const char *text);

#define LOG(s, text) do { \
		const struct session *log_to_ = (s); \
		if (log_to_ != NULL && log_to_->verbose) \
			log_line(log_to_, text); \
	} while (0)

int session_flags(struct session *s)
{
	LOG(s, "flags");
	if (s->flags & 1)
		return 1;
	return 0;
}
