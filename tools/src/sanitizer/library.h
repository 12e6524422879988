/*
 * The world of the code under test: its input, and an allocator that can fail. This is not instrumented, so it writes to
 * the program's memory through memcpy, which the sanitizer checks.
 */
#include <errno.h>
#include <sanitizer/asan_interface.h>
#include <setjmp.h>
#include <signal.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>

enum { MOST_INPUTS = 120, MOST_BLOCKS = 2000, MOST_TEXT = 40, HANG_MICROSECONDS = 100000 };

struct block {
	char *start;
	size_t size;
	int is_reached;
};

static unsigned long long seed, random_state;
static unsigned zero_percent, failure_percent, failing_allocation, allocations, inputs;
static struct block blocks[MOST_BLOCKS];
static unsigned block_count;
/* What the code under test prints goes nowhere. */
static FILE *outcomes;
static jmp_buf program_exit;

const char *__asan_default_options(void)
{
	return "detect_leaks=0:detect_stack_use_after_return=1:malloc_context_size=0:symbolize=0:"
	       "allocator_may_return_null=1:max_uar_stack_size_log=16";
}

static void conclude(const char *outcome)
{
	fprintf(outcomes, "%llu %s\n", seed, outcome);
	fflush(outcomes);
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

/* Fills `text` with a word that is often a number, and is often just as long as a small buffer. */
static size_t input_text(char text[MOST_TEXT])
{
	size_t length = below(4) ? below(18) : below(MOST_TEXT - 1);

	if (below(2))
		return sprintf(text, "%d", below(4) ? __VERIFIER_nondet_int() : (int)below(60) - 20);
	for (size_t index = 0; index < length; index++)
		text[index] = below(8) ? 'a' + below(26) : ':';
	text[length] = 0;
	return length;
}

static int is_at_end(void)
{
	return ++inputs > MOST_INPUTS || !below(10);
}

/* Knows one conversion, `%d` or `%s` with or without a width. */
int tested_scanf(const char *format, ...)
{
	char text[MOST_TEXT], *conversion;
	size_t width = strtoul(format + 1, &conversion, 10), length = input_text(text);
	int number = atoi(text);
	va_list targets;

	if (is_at_end() || !length)
		return EOF;
	if (width && length > width)
		text[length = width] = 0;
	va_start(targets, format);
	if (*conversion == 's')
		memcpy(va_arg(targets, char *), text, length + 1);
	else
		memcpy(va_arg(targets, int *), &number, sizeof number);
	va_end(targets);
	return 1;
}

char *tested_fgets(char *line, int size, FILE *stream)
{
	char text[MOST_TEXT];
	size_t length = input_text(text);

	(void)stream;
	if (is_at_end())
		return NULL;
	text[length++] = '\n';
	if (length >= (size_t)size)
		length = size - 1;
	text[length] = 0;
	/* A line may hold a zero byte. */
	if (!below(10))
		text[0] = 0;
	return memcpy(line, text, length + 1);
}

/* Something of the size of an int gets a number. */
ssize_t tested_read(int file, void *buffer, size_t size)
{
	char text[MOST_TEXT];
	size_t length = input_text(text);
	int number = atoi(text);

	(void)file;
	if (is_at_end())
		return -(ssize_t)below(2);
	if (size == sizeof number)
		memcpy(text, &number, length = size);
	if (length > size)
		length = size;
	memcpy(buffer, text, length);
	return length;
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

	if (allocations++ == failing_allocation || below(100) < failure_percent || block_count == MOST_BLOCKS) {
		errno = ENOMEM;
		return NULL;
	}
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

char *tested_strdup(const char *text)
{
	char *copy = tested_malloc(strlen(text) + 1);

	return copy ? strcpy(copy, text) : NULL;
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

static void free_all(void)
{
	while (block_count)
		free(blocks[--block_count].start);
}

/* Chooses the inputs and the failing allocations of a run, and limits its time. */
static void start_run(unsigned long long run)
{
	const struct itimerval limit = { .it_value.tv_usec = HANG_MICROSECONDS };

	random_state = run;
	zero_percent = 10 + below(50);
	failing_allocation = run % 3 == 1 ? below(1 + below(16)) : -1u;
	failure_percent = run % 6 == 2 ? 20 : 0;
	allocations = inputs = 0;
	setitimer(ITIMER_VIRTUAL, &limit, NULL);
}

/* Returns 1 in a new process, and 0 here once that has ended. */
static int start_child(void)
{
	pid_t child = fork();

	if (child < 0)
		exit(1);
	if (child > 0) {
		waitpid(child, NULL, 0);
		return 0;
	}
	outcomes = fdopen(dup(STDOUT_FILENO), "w");
	signal(SIGVTALRM, on_timer);
	if (!outcomes || !freopen("/dev/null", "w", stdout))
		_exit(1);
	return 1;
}
