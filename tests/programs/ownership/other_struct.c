/* A list of labels is released as if it held devices. */
#include <stdlib.h>
#include <string.h>

struct device {
	char *name, *path;
	long flags[8];
	int users;
};

struct label {
	long address;
	char text[];
};

static void device_put(void *data)
{
	struct device *device = data;

	if (--device->users == 0) /* expect: out-of-bounds */
		free(device);
}

int publish(struct label *label);

int add_label(const char *text, int is_wanted)
{
	size_t size = strlen(text) + 1;
	struct label *label = malloc(sizeof *label + size);

	if (!label)
		return -1;
	label->address = 0;
	memcpy(label->text, text, size);
	if (!is_wanted) {
		device_put(label);
		return 0;
	}
	return publish(label);
}
