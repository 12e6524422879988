/* Stand-ins for Linux's headers: the same names and types, with just enough behind them. */
#ifndef STAND_IN_KERNEL_H
#define STAND_IN_KERNEL_H

typedef __SIZE_TYPE__ size_t;
typedef _Bool bool;
enum { false, true };
#define NULL ((void *)0)
#define ENOMEM 12
#define EFAULT 14
#define EINVAL 22

#define container_of(ptr, type, member) ((type *)((char *)(ptr) - __builtin_offsetof(type, member)))
#define READ_ONCE(x) (*(const volatile typeof(x) *)&(x))
#define WRITE_ONCE(x, value) (*(volatile typeof(x) *)&(x) = (value))

static inline void *ERR_PTR(long code) { return (void *)code; }
static inline long PTR_ERR(const void *pointer) { return (long)pointer; }
static inline bool IS_ERR(const void *pointer) { return (unsigned long)pointer >= -4095UL; }
static inline bool IS_ERR_OR_NULL(const void *pointer) { return !pointer || IS_ERR(pointer); }

void __warn_printk(const char *format, ...);
#define WARN(condition, ...) ({ int fired = !!(condition); if (fired) __warn_printk(__VA_ARGS__); fired; })
#define BUG_ON(condition) do { if (condition) { asm volatile("nop"); __builtin_unreachable(); } } while (0)

int _printk(const char *format, ...);
int scnprintf(char *buffer, size_t size, const char *format, ...);
long strscpy(char *to, const char *from, size_t size);
int kstrtoint(const char *text, unsigned base, int *result);
unsigned long copy_from_user(void *to, const void *from, unsigned long count);
unsigned long copy_to_user(void *to, const void *from, unsigned long count);

/* As with CONFIG_FORTIFY_SOURCE, the header wraps it. */
size_t checked_length(const char *text);
static inline size_t strlen(const char *text) { return checked_length(text); }

typedef struct { int counter; } atomic_t;
struct static_key { atomic_t enabled; };
static inline __attribute__((always_inline)) bool arch_static_branch(struct static_key *key, bool branch)
{
	asm goto("" : : : : on);
	return false;
on:
	return true;
}

struct task_struct { unsigned flags; };
extern struct task_struct *current_task;
static inline struct task_struct *get_current(void)
{
	struct task_struct *task;
	asm("" : "=r"(task) : "m"(current_task));
	return task;
}

#endif
