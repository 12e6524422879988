/* The nodes go with their last reference, in another file, so the head may be freed. */
//@ memory: safe
//@ cflags: -nostdinc -Iinclude
#include <linux/objects.h>

struct buffer { struct list_head link; struct device dev; };
struct consumer { struct list_head buffers; };

struct consumer *consumer_create(void)
{
	struct consumer *consumer = kzalloc(sizeof(*consumer), GFP_KERNEL);
	struct buffer *buffer;

	if (!consumer)
		return NULL;
	INIT_LIST_HEAD(&consumer->buffers);
	buffer = kzalloc(sizeof(*buffer), GFP_KERNEL);
	if (buffer) {
		device_initialize(&buffer->dev);
		list_add_tail(&buffer->link, &consumer->buffers);
	}
	return consumer;
}

void consumer_free(struct consumer *consumer)
{
	struct buffer *buffer, *ahead;

	list_for_each_entry_safe(buffer, ahead, &consumer->buffers, link)
		put_device(&buffer->dev);
	kfree(consumer);
}

int consumer_try(int (*use)(int))
{
	struct consumer *consumer = consumer_create();

	if (!consumer)
		return -ENOMEM;
	consumer_free(consumer);
	return 0;
}
