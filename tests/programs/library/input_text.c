/* Text from input has any length, and bytes from input need not end in a terminator. */
//@ status terminates: proved
//@ status strips_the_newline: proved
//@ status has_a_width: proved
//@ status matches_a_prefix: proved
#include <dirent.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

int terminates(int file)
{
	char text[16];
	ssize_t len = read(file, text, sizeof(text) - 1);
	if (len < 0)
		return -1;
	text[len] = 0;
	return puts(text);
}

void leaves_no_room(int file)
{
	char text[16];
	ssize_t len = read(file, text, sizeof(text));
	if (len >= 0)
		text[len] = 0; /* expect: out-of-bounds */
}

void asks_for_the_whole_length(int socket)
{
	char text[17];
	ssize_t len = recv(socket, text, 16, MSG_TRUNC);
	if (len >= 0)
		text[len] = 0; /* expect: out-of-bounds */
}

int short_read_keeps_zeros(int file)
{
	char text[16] = "";
	return read(file, text, sizeof(text)) < 16 ? puts(text) : -1;
}

int strips_the_newline(FILE *input)
{
	char line[32];
	if (!fgets(line, sizeof(line), input))
		return -1;
	line[strcspn(line, "\n")] = 0;
	return puts(line);
}

void copies_a_line(FILE *input)
{
	char line[32], name[8];
	if (fgets(line, sizeof(line), input))
		strcpy(name, line); /* expect: out-of-bounds */
}

void measures_a_line(FILE *input)
{
	char line[32], name[8];
	if (fgets(line, sizeof(line), input) && strlen(line) < sizeof(name))
		strcpy(name, line);
}

int matches_a_prefix(FILE *input)
{
	char line[32];
	if (!fgets(line, sizeof(line), input) || strncmp(line, "get ", 4) != 0)
		return 0;
	return line[strlen(line) - 4];
}

void copies_the_environment(void)
{
	char home[64];
	if (getenv("HOME"))
		strcpy(home, getenv("HOME")); /* expect: out-of-bounds */
}

void copies_an_entry(DIR *directory)
{
	char name[64];
	struct dirent *entry = readdir(directory);
	if (entry)
		strcpy(name, entry->d_name); /* expect: out-of-bounds */
}

void has_no_width(void)
{
	char word[8];
	scanf("%s", word); /* expect: out-of-bounds */
}

void forgets_the_terminator(void)
{
	char word[8];
	scanf("%8s", word); /* expect: out-of-bounds */
}

int has_a_width(void)
{
	char word[8];
	return scanf("%7s", word) == 1 ? puts(word) : -1;
}

int takes_the_first_word(FILE *input)
{
	char line[32], *state;
	char *word = fgets(line, sizeof(line), input) ? strtok_r(line, " \n", &state) : NULL;
	return word ? word[strlen(word) - 1] : 0;
}

void *receives_an_address(int pipe)
{
	void **job;
	return read(pipe, &job, sizeof(job)) == sizeof(job) ? *job : NULL;
}

void splits_all_words(FILE *input)
{
	char line[64];
	if (fgets(line, sizeof(line), input))
		for (char *word = strtok(line, " "); word; word = strtok(NULL, " "))
			puts(word);
}

void expects_a_newline(FILE *input)
{
	char line[32];
	if (fgets(line, sizeof(line), input))
		*strchr(line, '\n') = 0; /* expect: null-deref */
}

void copies_the_key(FILE *input)
{
	char line[32], key[8];
	char *sign = fgets(line, sizeof(line), input) ? strchr(line, '=') : NULL;
	if (sign)
		memcpy(key, line, sign - line); /* expect: out-of-bounds */
}

int knows_the_first_character(FILE *input)
{
	char line[32];
	if (!fgets(line, sizeof(line), input) || line[0] == '=')
		return -1;
	char *sign = strchr(line, '=');
	return sign ? sign[-1] : -1;
}
