/* "new" gives an unlinked request and "add" a linked one. Callers remove only those that they added. */
//@ memory: unknown
//@ cflags: -nostdinc -Iinclude
#include <linux/objects.h>

struct request { struct list_head link; int code; };

struct request *request_new(int code)
{
	struct request *request = kzalloc(sizeof(*request), GFP_KERNEL);

	if (request)
		request->code = code;
	return request;
}

struct request *request_add(struct list_head *pending, int code)
{
	struct request *request = request_new(code);

	if (request)
		list_add_tail(&request->link, pending);
	return request;
}

void request_free(struct request *request)
{
	kfree(request);
}

void request_remove(struct request *request)
{
	list_del(&request->link);
	request_free(request);
}
