/* A mapping may move, and an access that its protection may forbid is not proved. */
//@ status grows: proved
//@ status writes_what_is_read_only: unknown
//@ status takes_access_away: unknown
//@ status allows_writing: unknown
#define _GNU_SOURCE
#include <stdlib.h>
#include <sys/mman.h>

static char *page(int protection)
{
	char *start = mmap(NULL, 4096, protection, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
	if (start == MAP_FAILED)
		abort();
	return start;
}

void grows(void)
{
	char *old = page(PROT_READ | PROT_WRITE), *new = mremap(old, 4096, 8192, MREMAP_MAYMOVE);
	if (new == MAP_FAILED) {
		munmap(old, 4096);
		return;
	}
	new[8191] = 1;
	munmap(new, 8192);
}

void keeps_the_old_address(void)
{
	char *old = page(PROT_READ | PROT_WRITE), *new = mremap(old, 4096, 8192, MREMAP_MAYMOVE);
	if (new == MAP_FAILED)
		abort();
	old[0] = 1; /* expect: use-after-free */
	munmap(new, 8192);
}

void writes_what_is_read_only(void)
{
	char *start = page(PROT_READ);
	start[0] = 1;
	munmap(start, 4096);
}

void takes_access_away(void)
{
	char *start = page(PROT_READ | PROT_WRITE);
	mprotect(start, 4096, PROT_NONE);
	start[0] = 1;
	munmap(start, 4096);
}

void allows_writing(void)
{
	char *start = page(PROT_NONE);
	if (mprotect(start, 4096, PROT_READ | PROT_WRITE) == 0)
		start[0] = 1;
	munmap(start, 4096);
}
