/* A callee has freed what a member held, and has then lost sight of the member. The caller must not see the old value. */
//@ memory: unknown
//@ options: text.c
#include "text.h"

void start_over(struct text *text)
{
	text->bytes[0] = 0;
	text_replace(text, 8);
	text->bytes[0] = 0;
}
