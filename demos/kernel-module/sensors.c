// SPDX-License-Identifier: MIT
/* A registry of named sensors. It has a bug on purpose: build it, but do not load it. */
#include <linux/list.h>
#include <linux/module.h>
#include <linux/slab.h>
#include <linux/string.h>

struct sensor {
	char *name;
	struct list_head node;
};

static LIST_HEAD(sensors);

static int sensor_register(const char *name)
{
	struct sensor *sensor = kzalloc(sizeof(*sensor), GFP_KERNEL);

	if (!sensor)
		return -ENOMEM;
	list_add_tail(&sensor->node, &sensors);
	sensor->name = kstrdup(name, GFP_KERNEL);
	if (!sensor->name) {
		/* Missing: list_del(&sensor->node); */
		kfree(sensor);
		return -ENOMEM;
	}
	return 0;
}

static void sensors_release(void)
{
	struct sensor *sensor, *next;

	list_for_each_entry_safe(sensor, next, &sensors, node) {
		list_del(&sensor->node);
		kfree(sensor->name);
		kfree(sensor);
	}
}

static int __init sensors_init(void)
{
	int error = sensor_register("inlet");

	if (!error)
		error = sensor_register("outlet");
	if (error)
		sensors_release();
	return error;
}

static void __exit sensors_exit(void)
{
	sensors_release();
}

module_init(sensors_init);
module_exit(sensors_exit);
MODULE_DESCRIPTION("A list bug on an error path, for smgcc to find");
MODULE_LICENSE("Dual MIT/GPL");
