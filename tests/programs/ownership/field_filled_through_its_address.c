/* The setter frees the old block and has a callee store the new one, so the field owns it. */
//@ memory: safe
#include <stdlib.h>

struct pane { int id; char *title; };

int escape_text(char **copy, const char *text);

void pane_set_title(struct pane *pane, const char *title)
{
    free(pane->title);
    escape_text(&pane->title, title);
}

void pane_free(struct pane *pane)
{
#ifndef FAULTY
    free(pane->title);
#endif
    free(pane); /* expect(FAULTY): leak */
}
