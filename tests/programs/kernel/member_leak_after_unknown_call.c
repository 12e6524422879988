/* The holder is freed but not its table. Unknown code has only been given another member. */
//@ memory: safe
//@ cflags: -nostdinc -Iinclude
#include <linux/objects.h>

struct limits { int low, high; };
struct cpu { struct limits limits; int *table; };
int firmware_limits(struct limits *limits);

struct cpu *cpu_create(void)
{
	struct cpu *cpu = kzalloc(sizeof(*cpu), GFP_KERNEL);

	if (!cpu)
		return NULL;
	cpu->table = kcalloc(8, sizeof(int), GFP_KERNEL);
	if (!cpu->table || firmware_limits(&cpu->limits)) {
#ifndef FAULTY
		kfree(cpu->table);
#endif
		kfree(cpu); /* expect(FAULTY): leak */
		return NULL;
	}
	return cpu;
}
