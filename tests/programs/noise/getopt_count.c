/* Each -i uses up an argument, so there are fewer than argc of them. */
//@ memory: unknown
#include <stdlib.h>
#include <unistd.h>
int main(int argc, char **argv)
{
	char **inputs = NULL;
	size_t n = 0;
	while (getopt(argc, argv, "i:") == 'i') {
		if (!inputs && !(inputs = malloc(argc * sizeof *inputs)))
			return 1;
		inputs[n++] = optarg;
	}
	free(inputs);
	return 0;
}
