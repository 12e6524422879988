/* A logging macro guards against NULL for all its users. That is no sign that this caller's pointer may be NULL. */
//@ memory: unknown
//@ cflags: -nostdinc -Iinclude
#include <linux/objects.h>

struct radio { char name[8]; int status; };
extern int debugging;
#define radio_debug(radio, text) \
	do { if (debugging) _printk("%s: " text, (radio) ? (radio)->name : "none"); } while (0)

void radio_cancel(struct radio *radio)
{
	radio_debug(radio, "cancel");
	radio->status = 0;
}
