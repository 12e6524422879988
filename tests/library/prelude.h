/* What the lines of calls.txt are written with. */
#define _GNU_SOURCE
#include <arpa/inet.h>
#include <ctype.h>
#include <dirent.h>
#include <dlfcn.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <getopt.h>
#include <glob.h>
#include <grp.h>
#include <iconv.h>
#include <libgen.h>
#include <locale.h>
#include <netdb.h>
#include <poll.h>
#include <pwd.h>
#include <regex.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/time.h>
#include <sys/times.h>
#include <sys/uio.h>
#include <sys/utsname.h>
#include <time.h>
#include <unistd.h>
#include <wchar.h>

enum variant { CLEAN, REPLAYED, SHORT, LEAKED, FREED };

#define need(condition) ((condition) ? (void)0 : abort())
/* A block that is just large enough, except in one variant. */
#define room(bytes) allocate((bytes) - (variant == SHORT))
/* What the result must be given to, except in one variant. */
#define release(call) (variant == LEAKED ? (void)0 : (void)(call))
/* A result that must not be freed, and in one variant is. */
#define lent(pointer) (variant == FREED ? free((void *)(pointer)) : (void)0)

/* Something that the call did. A replay goes on only if the model does the same. */
#ifdef NATIVE
#define see(value) printf("%ld,", (long)(value))
#else
#define see(value) (last = (long)(value), need(variant != REPLAYED || last == seen[count++]))
#endif

static void *allocate(size_t bytes)
{
	void *block = malloc(bytes);
	need(block);
	return block;
}

/* The test makes this file, which holds "12 abc\nxyz\n". */
static FILE *sample(void)
{
	FILE *file = fopen("files/sample", "r");
	need(file);
	return file;
}

/* A socket on which "abcdefgh" is waiting. */
static int waiting(void)
{
	int pair[2];
	need(socketpair(AF_UNIX, SOCK_DGRAM, 0, pair) == 0 && write(pair[0], "abcdefgh", 8) == 8);
	return pair[1];
}

static char *pages(void)
{
	char *start = mmap(NULL, 4096, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
	need(start != MAP_FAILED);
	return start;
}
