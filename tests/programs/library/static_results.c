/* What the library returns from its own storage is not freed, and may be missing. */
//@ status logs_errors: proved
//@ status tests_the_user: proved
//@ status counts_entries: proved
//@ assumption: own storage
#include <dirent.h>
#include <pwd.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void logs_errors(const int *errors, int count)
{
	for (int index = 0; index < count; index++)
		puts(strerror(errors[index]));
}

void frees_a_message(int error)
{
	free(strerror(error)); /* expect: invalid-free */
}

int tests_the_user(const char *name)
{
	struct passwd *user = getpwnam(name);
	return user ? puts(user->pw_dir) : -1;
}

int trusts_the_user(const char *name)
{
	return getpwnam(name)->pw_uid; /* expect: null-deref */
}

size_t trusts_the_environment(void)
{
	return strlen(getenv("HOME")); /* expect: null-deref */
}

size_t asks_twice(void)
{
	return getenv("HOME") ? strlen(getenv("HOME")) : 0;
}

size_t sets_it_first(void)
{
	return setenv("MODE", "fast", 1) == 0 ? strlen(getenv("MODE")) : 0;
}

unsigned counts_entries(DIR *directory)
{
	unsigned count = 0;
	for (struct dirent *entry; (entry = readdir(directory));)
		count += strcmp(entry->d_name, ".") != 0;
	return count;
}
