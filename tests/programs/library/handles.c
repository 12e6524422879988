/* A stream or directory is dead once closed. Opening one can fail, and losing one is a leak. */
//@ status closes_stdout: proved
#include <dirent.h>
#include <stdio.h>
#include <stdlib.h>

int leaves_open(const char *path)
{
	FILE *file = fopen(path, "r");
	return file ? fgetc(file) : -1; /* expect: leak */
}

void closes_stdout(void)
{
	fflush(NULL);
	fclose(stdout);
}

void writes_after_close(const char *path)
{
	FILE *file = fopen(path, "w");
	if (!file)
		return;
	fclose(file);
	fputs("late", file); /* expect: use-after-free */
}

void closes_twice(FILE *file)
{
	if (fclose(file))
		fclose(file); /* expect: double-free */
}

int is_empty(const char *path)
{
	DIR *directory = opendir(path);
	if (!directory)
		return -1;
	if (readdir(directory))
		return 0; /* expect: leak */
	closedir(directory);
	return 1;
}

int never_tests(const char *path)
{
	FILE *file = fopen(path, "r");
	int first = fgetc(file); /* expect: null-deref */
	fclose(file);
	return first;
}

void closes_what_failed(const char *path)
{
	DIR *directory = opendir(path);
	if (!directory)
		perror(path);
	closedir(directory); /* expect: null-deref */
}

void asks_why_it_failed(FILE *file)
{
	char line[8], *copy = malloc(8);
	if (fgets(line, sizeof(line), file) || feof(file) || ferror(file))
		free(copy);
}
