/* What csmith does not generate. The output does not depend on the size of a pointer. */
int printf(const char *, ...);
static void show(int value) { printf("%x\n", value); }
static void leave(int *value) { show(*value); }

static int exits(int k) {
    __attribute__((cleanup(leave))) int outer = 100;
    for (int i = 0; i < 6; i++) {
        __attribute__((cleanup(leave))) int inner = i;
        int array[i + 1];
        array[i] = k;
        switch (i - k) {
        case 0: { int *p = &inner; *p += 10; continue; }
        case 1 ... 2: if (k == 2) goto out; break;
        case 3: if (k & 1) return array[i] + 20;
        default: outer++;
        }
        if (({ int twice = 2 * i; if (twice == 10 && k) break; twice; }) > 6) outer += 2;
    }
    outer = -outer;
out:
    return outer ?: 7;
}

static int jumps(int k) {
    static void *const steps[] = { &&zero, &&one, &&done };
    int sum = 0, *kept = 0;
    if (k == 3) goto inside;
    {
    again:;
        int x;
        if (kept) sum += kept == &x;
        kept = &x;
        if (sum < 2) goto again;
    }
    {
        int y;
    inside:
        kept = &y, y = k;
        sum += *kept;
    }
    goto *steps[k % 3];
zero: sum += 100;
one: sum += 200;
done: return sum;
}

struct pair { int a; long long b; };
struct big { int a[9]; };
static struct pair swap(struct pair p) { return p.a ? (struct pair){ p.b, p.a } : p; }
static struct big bump(struct big b, int k) { while (k--) { struct big *c = &(struct big){ { k } }; b.a[k] += c->a[0]; } return b; }

#define OVERFLOWS(T, ...) do { \
    static const T values[] = { __VA_ARGS__ }; \
    for (unsigned i = 0; i < sizeof values / sizeof *values; i++) \
        for (unsigned j = 0; j < sizeof values / sizeof *values; j++) { \
            T a = values[i], b = values[j], sum, difference, product; \
            show(__builtin_add_overflow(a, b, &sum) | __builtin_sub_overflow(a, b, &difference) << 1 \
                 | __builtin_mul_overflow(a, b, &product) << 2); \
            show(sum ^ difference ^ product); \
        } \
} while (0)

int main(void) {
    for (int k = 0; k < 6; k++) {
        show(exits(k));
        show(jumps(k));
        show(swap((struct pair){ k, 9 }).a);
        show(bump((struct big){ { [0 ... 8] = 1 } }, k).a[2]);
        int a = k, b = 3, old = (a = b, b = k, a++);
        _Bool truth = k & 2;
        show(old * 64 + a * 8 + b + !truth + __builtin_abs(k - 3) + (signed char)(unsigned char)(k * 60));
        show((k > 1 && k < 4) + 2 * (k == 0 || truth) + 4 * !(k ? a > b : truth));
        show(__atomic_fetch_add(&a, k, 5) + __atomic_nand_fetch(&b, 6, 5));
        show(__sync_val_compare_and_swap(&a, 5, 9));
        show(__atomic_exchange_n(&a, 1, 5));
        old = k;
        show(__atomic_compare_exchange_n(&a, &old, 2, 0, 5, 5));
        show(a * 8 + old);
    }
    OVERFLOWS(int, 0, 1, -1, 46341, -2147483647 - 1, 2147483647);
    OVERFLOWS(unsigned, 0, 1, 65536, -1u);
    OVERFLOWS(long long, 0, 1, -1, 2, 3037000500, -9223372036854775807 - 1, 9223372036854775807);
    OVERFLOWS(unsigned long long, 0, 1, 2, 1ull << 32, (1ull << 32) - 1, -1ull);
    return 0;
}
