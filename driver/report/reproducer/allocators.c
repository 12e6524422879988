/*
 * The source's calls of the allocators come here, however it declares them. The assembler makes that link within
 * this file alone, so the C library's own allocations are not counted.
 */
__asm__(".set malloc, smg_malloc; .set calloc, smg_calloc; .set realloc, smg_realloc\n"
	".set strdup, smg_strdup; .set strndup, smg_strndup");

void *smg_realloc(void *old, __SIZE_TYPE__ size)
{
	static unsigned count;

	return smg_allocation_fails(count++) ? 0 : smg_reallocarray(old, 1, size);
}

void *smg_malloc(__SIZE_TYPE__ size)
{
	return smg_realloc(0, size);
}

void *smg_calloc(__SIZE_TYPE__ count, __SIZE_TYPE__ size)
{
	__SIZE_TYPE__ total;
	void *block = smg_malloc(__builtin_mul_overflow(count, size, &total) ? (__SIZE_TYPE__)-1 : total);

	return block ? __builtin_memset(block, 0, total) : 0;
}

char *smg_strndup(const char *text, __SIZE_TYPE__ most)
{
	__SIZE_TYPE__ length = 0;
	char *copy;

	while (length < most && text[length])
		length++;
	copy = smg_calloc(1, length + 1);
	return copy ? __builtin_memcpy(copy, text, length) : 0;
}

char *smg_strdup(const char *text)
{
	return smg_strndup(text, (__SIZE_TYPE__)-1);
}
