/* The kernel's sscanf never returns EOF, so a non-zero result means the number was stored. */
//@ memory: safe
//@ cflags: -nostdinc -Iinclude
#include <linux/slab.h>
int sscanf(const char *, const char *, ...);
int snprintf(char *, size_t, const char *, ...);

int rename_port(const char *old, char *out)
{
	int number;
	if (!sscanf(old, "in%d", &number))
		return -1;
	return snprintf(out, 16, "out%d", number);
}

void *port_new(void) { return kzalloc(16, GFP_KERNEL); }
