/* A copy that fills a member leaves no terminator in it. */
//@ memory: safe
//@(UNTERMINATED) memory: unknown
//@(UNPADDED) memory: unknown
//@(ALL_SPACES) memory: unknown
#include <string.h>

struct tag {
	char code[4];
	char note[4];
};

size_t set_note(struct tag *tag, const char *note)
{
	strncpy(tag->note, note, sizeof(tag->note));
#ifndef UNPADDED
	tag->note[3] = 0;
#endif
	return strlen(tag->note); /* allow(UNPADDED): out-of-bounds */
}

size_t blank_out(struct tag *tag)
{
#ifdef ALL_SPACES
	memset(tag->note, ' ', sizeof(tag->note));
#else
	strcpy(tag->note, "   ");
#endif
	return strlen(tag->note); /* allow(ALL_SPACES): out-of-bounds */
}

size_t set_code(struct tag *tag, const char *code)
{
	memcpy(tag->code, code, sizeof(tag->code));
#ifndef UNTERMINATED
	tag->code[3] = 0;
#endif
	return strlen(tag->code); /* allow(UNTERMINATED): out-of-bounds */
}
