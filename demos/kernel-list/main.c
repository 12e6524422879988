#include <stdio.h>
#include <stdlib.h>

#include "queue.h"

/* Usage: jobs [OWNER]. Submits six jobs for owners 0 to 2, cancels those of OWNER, and runs the rest. */
int main(int argc, char **argv)
{
	for (int i = 0; i < 6; i++)
		if (queue_submit(i % 3, 10 * i) != 0)
			return EXIT_FAILURE;
	if (argc > 1)
		queue_cancel(atoi(argv[1]));
	printf("total cost: %ld\n", queue_drain());
	return EXIT_SUCCESS;
}
