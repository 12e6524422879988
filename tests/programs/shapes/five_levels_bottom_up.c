/* One pass for each level frees all its nodes, the lowest level first. */
//@ options: --entry=main
//@ memory: safe
#include "five_levels.h"

#define EACH(level, list) for (struct level *level = list; level; level = level->next)

#define DRAIN(list)				\
	while (list) {				\
		void *first = list;		\
						\
		list = list->next;		\
		free(first);			\
	}

int main(void)
{
	struct level4 *top = build4();

#ifndef KEEPS_LEAVES
	EACH(level4, top)
		EACH(level3, level4->children)
			EACH(level2, level3->children)
				EACH(level1, level2->children)
					DRAIN(level1->children)
#endif
	EACH(level4, top)
		EACH(level3, level4->children)
			EACH(level2, level3->children)
				DRAIN(level2->children) /* expect(KEEPS_LEAVES): leak */
	EACH(level4, top)
		EACH(level3, level4->children)
			DRAIN(level3->children)
	EACH(level4, top)
		DRAIN(level4->children)
	DRAIN(top)
	return 0;
}
