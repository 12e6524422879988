/* The wide functions count characters of four bytes. */
//@ status duplicates: proved
//@ status fits: proved
#include <stdlib.h>
#include <wchar.h>

wchar_t *duplicates(const wchar_t *text)
{
	wchar_t *copy = malloc((wcslen(text) + 1) * sizeof(*copy));
	return copy ? wcscpy(copy, text) : NULL;
}

wchar_t *counts_bytes(void)
{
	wchar_t *copy = malloc(wcslen(L"abc") + 1);
	return copy ? wcscpy(copy, L"abc") : NULL; /* expect: out-of-bounds */
}

size_t fits(void)
{
	wchar_t text[6];
	wcscat(wcscpy(text, L"abc"), L"de");
	return wcslen(text);
}

void appends_too_much(void)
{
	wchar_t text[5] = L"abc";
	wcscat(text, L"de"); /* expect: out-of-bounds */
}

void passes_sizeof(void)
{
	wchar_t text[8];
	swprintf(text, sizeof(text), L"%d", 1); /* expect: out-of-bounds */
}

size_t has_no_terminator(void)
{
	wchar_t text[4];
	wmemset(text, L'x', 4);
	return wcslen(text); /* expect: out-of-bounds */
}

void prints_freed(void)
{
	wchar_t *text = wcsdup(L"abc");
	if (!text)
		return;
	free(text);
	wprintf(L"%ls\n", text); /* expect: use-after-free */
}
