/* The only caller frees the item whatever the result, so nobody else can free the reply. */
//@ memory: safe
#include <stdlib.h>

struct reply { int code; };
struct item { struct reply *reply; };
int transmit(int code);

static int send_reply(struct reply *reply)
{
	int err = transmit(reply->code);

#ifdef KEPT
	if (err < 0)
		return err; /* expect(KEPT): leak */
#endif
	free(reply);
	return err;
}

int flush(struct item *item)
{
	int err = send_reply(item->reply);

	free(item);
	return err;
}
