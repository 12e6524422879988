/* One exit clears the member after it frees the block, so somebody looks at it later. */
//@ memory: safe
#include <stdlib.h>

struct command { char *text; };

int receive(int fd, int *checksum);

int command_read(struct command *command, int fd)
{
	char *text = malloc(64);
	int checksum;

	if (!text)
		return -1;
	command->text = text;
	if (receive(fd, &checksum) < 0) {
		free(command->text);
		command->text = NULL;
		return -1;
	}
	if (checksum != 7) {
		free(text);
#ifndef FAULTY
		command->text = NULL;
#endif
		return 0; /* expect(FAULTY): use-after-free */
	}
	return 1;
}
