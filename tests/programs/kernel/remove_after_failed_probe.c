/* The driver core calls remove only after a probe that returned 0. */
//@ memory: unknown
//@ cflags: -nostdinc -Iinclude
#include <linux/objects.h>

struct camera { int irq; };
struct driver { int (*probe)(struct device *); void (*remove)(struct device *); };
static struct camera *the_camera;
int sensor_start(void);
void irq_release(int irq);

static int camera_probe(struct device *dev)
{
	struct camera *camera = kzalloc(sizeof(*camera), GFP_KERNEL);

	if (!camera)
		return -ENOMEM;
	the_camera = camera;
	if (sensor_start()) {
		kfree(camera);
		return -EINVAL;
	}
	return 0;
}

static void camera_remove(struct device *dev)
{
	irq_release(the_camera->irq);
	kfree(the_camera);
	the_camera = NULL;
}

struct driver camera_driver = { camera_probe, camera_remove };
