/* A fortified wrapper leads to the model of the real function, with the arguments in their places. */
//@ cflags: -nostdinc -Iinclude
//@ status within: proved
#include <linux/fortify-string.h>

static const char digits[4] = "0123";

bool within(void) { return memchr(digits, '9', 4); }
bool beyond(void) { return memchr(digits, 1, 8); } /* expect: out-of-bounds */

void append(void) { char text[4] = "a"; strcat(text, "bc"); }
void append_too_much(void) { char text[4] = "a"; strcat(text, "bcd"); } /* expect: out-of-bounds */
