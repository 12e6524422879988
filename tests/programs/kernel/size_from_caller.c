/* Callers pass the size of a struct that embeds this one. */
//@ memory: unknown
//@ cflags: -nostdinc -Iinclude
#include <linux/objects.h>

struct component { long spare[8]; int id; };

struct component *component_add(struct device *dev, size_t size, int id)
{
	struct component *component = devm_kzalloc(dev, size, GFP_KERNEL);

	if (component)
		component->id = id;
	return component;
}
