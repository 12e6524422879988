/* Once a device is initialised, the last put frees the block that holds it. */
//@ memory: safe
//@ cflags: -nostdinc -Iinclude
#include <linux/slab.h>

struct kref { int count; };
struct device { struct kref kref; void (*release)(struct device *); };
struct engine { int id; struct device dev; };
void device_initialize(struct device *dev);
int device_add(struct device *dev);
struct device *get_device(struct device *dev);
void put_device(struct device *dev);
void forget_id(int id);

static void engine_release(struct device *dev)
{
	kfree(container_of(dev, struct engine, dev));
}

struct engine *engine_create(int id)
{
	struct engine *engine = kzalloc(sizeof(*engine), GFP_KERNEL);

	if (!engine)
		return NULL;
	engine->id = id;
	engine->dev.release = engine_release;
	device_initialize(&engine->dev);
#ifdef HOLDS_ANOTHER
	get_device(&engine->dev);
#endif
	if (device_add(&engine->dev)) {
		put_device(&engine->dev);
#if defined FREES_TOO
		kfree(engine); /* expect(FREES_TOO): double-free */
#elif defined READS_LATE || defined HOLDS_ANOTHER
		forget_id(engine->id); /* expect(READS_LATE): use-after-free */
#endif
		return NULL;
	}
	return engine;
}
//@(HOLDS_ANOTHER) memory: safe
