/* A compiler barrier changes nothing. Assembly that is given a pointer may do anything with it. */
//@ options: --entry=main
//@ cflags: --target=x86_64-linux-gnu -ffreestanding
//@ memory: safe
//@(STORES) memory: unknown
//@(STORES) reason: assembly
int main(void)
{
	long value = 0, *pointer = &value;

	__asm__ volatile("" ::: "memory");
#ifdef STORES
	__asm__ volatile("movq $0, (%0)" : : "r"(&pointer) : "memory");
#endif
	return *pointer;
}
