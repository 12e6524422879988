/* A call that reports failure has not taken the block. */
//@ memory: safe
//@ cflags: -nostdinc -Iinclude
#include <linux/objects.h>

struct request { int code; char text[32]; };
int bus_submit(struct request *request);

int request_send(int code)
{
	struct request *request = kzalloc(sizeof(*request), GFP_KERNEL);
	int error;

	if (!request)
		return -ENOMEM;
	request->code = code;
	error = bus_submit(request);
	if (error < 0) {
#ifndef FAULTY
		kfree(request);
#endif
		return error; /* expect(FAULTY): leak */
	}
	return 0;
}
