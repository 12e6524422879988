/*
 * Runs each generated program in a child process, over many inputs and failing allocations, and prints a line for it:
 * its seed, and "clean", "hang", "leak" or the sanitizer's name for the fault.
 */
#include <sanitizer/asan_interface.h>
#include <setjmp.h>
#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>

enum { RUNS = 300, MOST_INPUTS = 120, MOST_BLOCKS = 2000, MOST_GLOBALS = 8, HANG_MICROSECONDS = 100000 };

struct block {
	char *start;
	size_t size;
	int is_reached;
};

static unsigned long long seed, random_state;
static unsigned zero_percent, failure_percent, failing_allocation, allocations, inputs, calls_left;
static struct block blocks[MOST_BLOCKS], globals[MOST_GLOBALS];
static void *initial_values[MOST_GLOBALS];
static unsigned block_count, global_count, next_global;
static jmp_buf program_exit;

const char *__asan_default_options(void)
{
	return "detect_leaks=0:detect_stack_use_after_return=1:malloc_context_size=0:symbolize=0:"
	       "allocator_may_return_null=1:max_uar_stack_size_log=16";
}

static void conclude(const char *outcome)
{
	printf("%llu %s\n", seed, outcome);
	fflush(stdout);
	_exit(0);
}

void __asan_on_error(void)
{
	conclude(__asan_get_report_description());
}

static void on_timer(int signal)
{
	(void)signal;
	conclude("hang");
}

static unsigned below(unsigned bound)
{
	random_state = random_state * 6364136223846793005u + 1442695040888963407u;
	return (random_state >> 33) % bound;
}

/* Inputs end in zeros, so that every loop on them ends. */
int __VERIFIER_nondet_int(void)
{
	if (++inputs > MOST_INPUTS || below(100) < zero_percent)
		return 0;
	return below(8) ? 1 + (int)below(5) : (int)below(20) - 4;
}

int next_call(unsigned entry_points, int *a, int *b)
{
	if (!calls_left--)
		return -1;
	*a = __VERIFIER_nondet_int();
	*b = __VERIFIER_nondet_int();
	/* The first entry point adds nodes. */
	return below(4) ? (int)below(entry_points) : 0;
}

/* Gives a static variable its initial value again. */
void reset(void *variable, size_t size)
{
	if (next_global == global_count) {
		globals[global_count] = (struct block){ variable, size, 0 };
		initial_values[global_count++] = memcpy(malloc(size), variable, size);
	}
	memcpy(variable, initial_values[next_global++], size);
}

static void forget(void *start)
{
	for (unsigned index = block_count; index--;)
		if (blocks[index].start == start) {
			blocks[index] = blocks[--block_count];
			return;
		}
}

void *tested_realloc(void *old, size_t size)
{
	char *start;

	if (allocations++ == failing_allocation || below(100) < failure_percent || block_count == MOST_BLOCKS)
		return NULL;
	forget(old);
	start = realloc(old, size);
	if (start)
		blocks[block_count++] = (struct block){ start, size, 0 };
	return start;
}

void *tested_malloc(size_t size)
{
	return tested_realloc(NULL, size);
}

void *tested_calloc(size_t count, size_t size)
{
	void *start = tested_malloc(count * size);

	return start ? memset(start, 0, count * size) : NULL;
}

void tested_free(void *start)
{
	forget(start);
	free(start);
}

void tested_exit(int status)
{
	(void)status;
	longjmp(program_exit, 1);
}

/* LeakSanitizer would take longer than all the runs together. */
static void mark(const struct block *from)
{
	for (size_t offset = 0; offset + sizeof(uintptr_t) <= from->size; offset += sizeof(uintptr_t)) {
		uintptr_t word = *(uintptr_t *)(from->start + offset);

		for (struct block *to = blocks; to < blocks + block_count; to++)
			if (!to->is_reached && word - (uintptr_t)to->start < to->size) {
				to->is_reached = 1;
				mark(to);
			}
	}
}

static void run_once(void (*program)(void), unsigned run)
{
	const struct itimerval limit = { .it_value.tv_usec = HANG_MICROSECONDS };

	random_state = seed * RUNS + run;
	zero_percent = 10 + below(50);
	failing_allocation = run % 3 == 1 ? below(1 + below(16)) : -1u;
	failure_percent = run % 6 == 2 ? 20 : 0;
	calls_left = below(14);
	allocations = inputs = next_global = 0;
	setitimer(ITIMER_VIRTUAL, &limit, NULL);
	if (!setjmp(program_exit)) {
		program();
		for (unsigned index = 0; index < global_count; index++)
			mark(&globals[index]);
		for (unsigned index = 0; index < block_count; index++)
			if (!blocks[index].is_reached)
				conclude("leak");
	}
	while (block_count)
		free(blocks[--block_count].start);
}

void test(unsigned long long program_seed, void (*program)(void))
{
	seed = program_seed;
	if (fork() == 0) {
		signal(SIGVTALRM, on_timer);
		for (unsigned run = 0; run < RUNS; run++)
			run_once(program, run);
		conclude("clean");
	}
	wait(NULL);
}
