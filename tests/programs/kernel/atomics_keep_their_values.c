/* One thread sees its own changes to counters and bits. */
//@ cflags: -nostdinc -Iinclude
//@ options: --entry=main
//@ memory: safe
#include <linux/sync.h>

#define CHECK(condition) ((condition) ? 0 : *(volatile int *)NULL)

int main(void)
{
	atomic_t count;
	atomic64_t total;
	unsigned long map[2] = { 0, 0 };
	int expected = 3;

	atomic_set(&count, 1);
	atomic_inc(&count);
	CHECK(!atomic_dec_and_test(&count) && atomic_dec_and_test(&count));
	CHECK(atomic_cmpxchg(&count, 0, 5) == 0 && atomic_cmpxchg(&count, 0, 6) == 5);
	CHECK(!atomic_try_cmpxchg(&count, &expected, 7) && expected == 5);
	CHECK(atomic_try_cmpxchg(&count, &expected, 7) && atomic_read(&count) == 7);
	atomic64_set(&total, 1L << 40);
	CHECK(raw_atomic64_add_return_relaxed(2, &total) == (1L << 40) + 2);
	set_bit(65, map);
	CHECK(map[1] == 2 && test_bit(65, map) && !test_bit(1, map));
	CHECK(test_and_clear_bit(65, map) && !test_bit(65, map));
#ifdef WRONG
	CHECK(atomic_read(&count) == 6); /* expect(WRONG): null-deref */
#endif
	return 0;
}
