/* While a thread sleeps, another may take its request off a global list. */
//@ cflags: -nostdinc -Iinclude
//@ memory: safe
#include <linux/list.h>
#include <linux/slab.h>
#include <linux/sync.h>

struct request { struct list_head node; struct completion *done; };
static LIST_HEAD(requests);

void submit(void)
{
	struct completion done = { 0 };
	struct request *request = kmalloc(sizeof(*request), GFP_KERNEL | __GFP_NOFAIL);
	request->done = &done;
	list_add(&request->node, &requests);
	wait_for_completion(&done);
	kfree(request);
}
