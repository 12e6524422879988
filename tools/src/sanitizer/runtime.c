/*
 * Runs each generated program in a child process, over many inputs and failing allocations, and prints a line for it:
 * its seed, and "clean", "hang", "leak" or the sanitizer's name for the fault.
 */
#include "library.h"

enum { RUNS = 300, MOST_GLOBALS = 8, MOST_ARGUMENTS = 3 };

static struct block globals[MOST_GLOBALS];
static void *initial_values[MOST_GLOBALS];
static unsigned calls_left, global_count, next_global;

/* Each argument has a block of its own, so that the sanitizer sees a read beyond it. */
void call_main(int (*program)(int, char **))
{
	static char **arguments;
	int count = 1 + below(MOST_ARGUMENTS);
	char text[MOST_TEXT];

	for (char **argument = arguments; argument && *argument; argument++)
		free(*argument);
	free(arguments);
	arguments = calloc(count + 1, sizeof *arguments);
	for (int index = 0; index < count; index++) {
		input_text(text);
		arguments[index] = strdup(text);
	}
	program(count, arguments);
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
	start_run(seed * RUNS + run);
	calls_left = below(14);
	next_global = 0;
	if (!setjmp(program_exit)) {
		program();
		for (unsigned index = 0; index < global_count; index++)
			mark(&globals[index]);
		for (unsigned index = 0; index < block_count; index++)
			if (!blocks[index].is_reached)
				conclude("leak");
	}
	free_all();
}

void test(unsigned long long program_seed, void (*program)(void))
{
	seed = program_seed;
	if (start_child()) {
		for (unsigned run = 0; run < RUNS; run++)
			run_once(program, run);
		conclude("clean");
	}
}
