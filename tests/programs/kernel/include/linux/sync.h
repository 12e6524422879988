#ifndef STAND_IN_SYNC_H
#define STAND_IN_SYNC_H
#include <linux/kernel.h>

struct mutex { long owner; void *waiters; };
void __mutex_init(struct mutex *lock, const char *name, void *key);
void mutex_lock(struct mutex *lock);
void mutex_unlock(struct mutex *lock);

typedef struct { long counter; } atomic64_t;
void atomic_set(atomic_t *count, int value);
int atomic_read(const atomic_t *count);
void atomic_inc(atomic_t *count);
bool atomic_dec_and_test(atomic_t *count);
int atomic_cmpxchg(atomic_t *count, int old, int new);
bool atomic_try_cmpxchg(atomic_t *count, int *old, int new);
void atomic64_set(atomic64_t *count, long value);
long raw_atomic64_add_return_relaxed(long amount, atomic64_t *count);

bool test_bit(long bit, const unsigned long *map);
void set_bit(long bit, unsigned long *map);
bool test_and_clear_bit(long bit, unsigned long *map);

typedef struct { atomic_t refs; } refcount_t;
void refcount_set(refcount_t *count, int value);
void refcount_inc(refcount_t *count);
bool refcount_dec_and_test(refcount_t *count);

struct kref { refcount_t count; };
static inline void kref_init(struct kref *kref) { refcount_set(&kref->count, 1); }
static inline void kref_get(struct kref *kref) { refcount_inc(&kref->count); }
static inline void kref_put(struct kref *kref, void (*release)(struct kref *))
{
	if (refcount_dec_and_test(&kref->count))
		release(kref);
}

#endif
