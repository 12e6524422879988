//@ options: --entry=main
//@ memory: safe
//@ termination: terminates
//@(STUCK_ON_SPACE) memory: safe
//@(STUCK_ON_SPACE) termination: diverges
#include "harness.h"

int main(void)
{
	char *text = any_string(), *at = text;

	while (*at) { /* expect(STUCK_ON_SPACE): non-termination */
#ifdef STUCK_ON_SPACE
		if (*at == ' ')
			continue;
#endif
		at++;
	}
	free(text);
	return 0;
}
