/*
 * Makes a call for each line of calls.txt, which gives a function and a heap. Each line printed starts with the call's
 * number: the heap on entry, and then the result and the heap on return, or else "hang" or the sanitizer's name for the
 * fault. Addresses are read and printed as address.rs lays them out.
 */
#include "library.h"
#include <sys/mman.h>

enum { MOST_SLOTS = 2 * MOST_BLOCKS };

struct slot {
	char *start;
	long size, address;
	/* Of a global. */
	char *initial;
};

void *tested_global(long index);
long tested_call(long function, long *arguments);

static struct slot slots[MOST_SLOTS];
static long slot_count;
static char *script;

void tested_missing(void)
{
	conclude("undefined");
}

static long next(void)
{
	return strtol(script, &script, 10);
}

static long inward(long word)
{
	if (word < BASE || word >= BASE + slot_count * SLOT_BYTES)
		return word;
	struct slot *slot = &slots[(word - BASE) / SLOT_BYTES];
	return (long)slot->start + word - slot->address;
}

static long outward(long word)
{
	for (struct slot *slot = slots; slot < slots + slot_count; slot++)
		if ((unsigned long)word - (unsigned long)slot->start <= (unsigned long)slot->size)
			return slot->address + word - (long)slot->start;
	return word;
}

/* Reads poisoned memory, as memcpy may not. */
static long word_at(const struct slot *slot, long offset)
{
	unsigned long word = 0;

	for (long byte = 0; byte < 8 && offset + byte < slot->size; byte++)
		word |= (unsigned long)((volatile unsigned char *)slot->start)[offset + byte] << 8 * byte;
	return word;
}

static int is_live(const struct slot *slot)
{
	for (unsigned index = 0; index < block_count; index++)
		if (blocks[index].start == slot->start)
			return 1;
	return slot->initial != NULL;
}

static void print_heap(void)
{
	fprintf(outcomes, "%llu ", seed);
	for (struct slot *slot = slots; slot < slots + slot_count; slot++) {
		fputc(slot == slots ? '[' : ',', outcomes);
		if (!is_live(slot)) {
			fputs("null", outcomes);
			continue;
		}
		fprintf(outcomes, "{\"start\":%ld,\"real\":%ld,\"words\":[", slot->address, (long)slot->start);
		for (long offset = 0; offset < slot->size; offset += 8)
			fprintf(outcomes, "%s%ld", offset ? "," : "", outward(word_at(slot, offset)));
		fputs("]}", outcomes);
	}
	fputs("]\n", outcomes);
	fflush(outcomes);
}

static void make_blocks(void)
{
	slot_count = next();
	for (long index = 0; index < slot_count; index++) {
		struct slot *slot = &slots[index];
		char *global = index ? tested_global(index - 1) : NULL;

		slot->address = next();
		slot->size = next();
		slot->start = global ? global : calloc(1, slot->size);
		if (!global)
			blocks[block_count++] = (struct block){ slot->start, slot->size, 0 };
		else if (!slot->initial)
			slot->initial = memcpy(malloc(slot->size + 1), global, slot->size);
		else
			memcpy(global, slot->initial, slot->size);
	}
}

static void make_heap(void)
{
	make_blocks();
	for (long count = next(); count--;) {
		long address = inward(next()), bytes = next(), value = inward(next());

		memcpy((void *)address, &value, bytes);
	}
	for (long count = next(); count--;)
		__asan_poison_memory_region((void *)inward(next()), 8);
}

static void add_new_blocks(void)
{
	for (struct block *block = blocks; block < blocks + block_count; block++)
		if (outward((long)block->start) == (long)block->start) {
			long address = BASE + slot_count * SLOT_BYTES;

			slots[slot_count++] = (struct slot){ block->start, block->size, address, NULL };
		}
}

static void stop_timer(void)
{
	setitimer(ITIMER_VIRTUAL, &(struct itimerval){ 0 }, NULL);
}

static void call(unsigned number)
{
	long function = next();

	seed = number;
	make_heap();
	print_heap();
	start_run(number);
	if (!setjmp(program_exit)) {
		long result = tested_call(function, (long *)slots[0].start);

		stop_timer();
		add_new_blocks();
		fprintf(outcomes, "%llu %ld\n", seed, outward(result));
		print_heap();
	}
	stop_timer();
	free_all();
}

int main(void)
{
	/* A child goes on until a call fails, and the next one starts after that call. */
	unsigned *done = mmap(NULL, sizeof *done, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
	FILE *calls = fopen("calls.txt", "r");
	char **lines = NULL, *line = NULL;
	unsigned count = 0;

	if (done == MAP_FAILED || !calls)
		return 1;
	for (size_t room; getline(&line, &room, calls) > 0; line = NULL) {
		lines = realloc(lines, (count + 1) * sizeof *lines);
		lines[count++] = line;
	}
	while (*done < count) {
		if (start_child()) {
			while (*done < count) {
				script = lines[(*done)++];
				call(*done - 1);
			}
			_exit(0);
		}
	}
	return 0;
}
