/* The strings behind the members that a library fills are input, which no contract can bound. */
//@ status copies_a_path: unknown
//@ status measures_another_path: unknown
//@ status prints_the_first_path: proved
//@ status prints_the_user: proved
//@ status copies_the_user: unknown
//@ status trusts_an_address: unknown
#include <glob.h>
#include <grp.h>
#include <ifaddrs.h>
#include <netdb.h>
#include <pwd.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void copies_a_path(void)
{
	glob_t paths;
	char copy[16];
	if (glob("/dev/tty?", 0, NULL, &paths))
		return;
	strcpy(copy, paths.gl_pathv[0]);
	globfree(&paths);
}

void measures_another_path(void)
{
	glob_t paths;
	char copy[16];
	if (glob("*", 0, NULL, &paths))
		return;
	if (paths.gl_pathc > 1 && strlen(paths.gl_pathv[0]) < sizeof(copy))
		strcpy(copy, paths.gl_pathv[1]);
	globfree(&paths);
}

void prints_the_first_path(void)
{
	glob_t paths;
	if (glob("*", 0, NULL, &paths))
		return;
	puts(paths.gl_pathv[0]);
	globfree(&paths);
}

void prints_paths(void)
{
	glob_t paths;
	if (glob("*", 0, NULL, &paths))
		return;
	for (size_t index = 0; index < paths.gl_pathc; index++)
		puts(paths.gl_pathv[index]);
	globfree(&paths);
}

void copies_the_host(const char *name)
{
	char copy[8];
	struct hostent *host = gethostbyname(name);
	if (host)
		strcpy(copy, host->h_name); /* expect: out-of-bounds */
}

void copies_a_member(gid_t id)
{
	char copy[8];
	struct group *group = getgrgid(id);
	if (group && group->gr_mem[0])
		strcpy(copy, group->gr_mem[0]); /* expect: out-of-bounds */
}

void prints_members(gid_t id)
{
	struct group *group = getgrgid(id);
	if (group)
		for (char **member = group->gr_mem; *member; member++)
			puts(*member);
}

int prints_the_user(uid_t id)
{
	char buffer[1024];
	struct passwd entry, *user;
	return getpwuid_r(id, &entry, buffer, sizeof(buffer), &user) || !user ? -1 : puts(user->pw_dir);
}

void copies_the_user(uid_t id)
{
	char buffer[1024], copy[64];
	struct passwd entry, *user;
	if (!getpwuid_r(id, &entry, buffer, sizeof(buffer), &user) && user)
		strcpy(copy, user->pw_name);
}

void frees_the_buffer_first(uid_t id)
{
	char *buffer = malloc(1024);
	struct passwd entry, *user = NULL;
	if (buffer)
		getpwuid_r(id, &entry, buffer, 1024, &user);
	free(buffer);
	if (user)
		puts(user->pw_dir); /* expect: use-after-free */
}

void copies_an_interface(void)
{
	char copy[8];
	struct ifaddrs *interfaces;
	if (getifaddrs(&interfaces))
		return;
	strcpy(copy, interfaces->ifa_name); /* expect: out-of-bounds */
	freeifaddrs(interfaces);
}

void keeps_an_interface(void)
{
	struct ifaddrs *interfaces;
	if (getifaddrs(&interfaces))
		return;
	const char *name = interfaces->ifa_name;
	freeifaddrs(interfaces);
	puts(name); /* expect: use-after-free */
}

int trusts_an_address(void)
{
	struct ifaddrs *interfaces;
	if (getifaddrs(&interfaces))
		return -1;
	int family = interfaces->ifa_addr->sa_family;
	freeifaddrs(interfaces);
	return family;
}
