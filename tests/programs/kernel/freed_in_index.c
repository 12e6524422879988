/* An insertion that has worked keeps the block until it is erased. */
//@ memory: safe
//@ cflags: -nostdinc -Iinclude
//@(FAULTY) memory: unknown
#include <linux/objects.h>

struct idr { void *root; };
struct session { int id; };

static struct idr sessions;

int idr_alloc(struct idr *idr, void *entry, int start, int end, gfp_t flags);
void *idr_remove(struct idr *idr, unsigned long id);
int quota_take(void);

int session_open(void)
{
	struct session *session = kzalloc(sizeof(*session), GFP_KERNEL);
	int id, err;

	if (!session)
		return -12;
	id = idr_alloc(&sessions, session, 0, 0, GFP_KERNEL);
	if (id < 0) {
		kfree(session);
		return id;
	}
	err = quota_take();
	if (err) {
#ifndef FAULTY
		idr_remove(&sessions, id);
#endif
		kfree(session); /* expect(FAULTY): list-corruption */
		return err;
	}
	return id;
}
