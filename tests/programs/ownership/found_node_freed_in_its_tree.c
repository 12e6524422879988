/* What a lookup gives is still in the tree. */
//@ memory: safe
//@(FAULTY) memory: unknown
//@(FAULTY) finding: still in a tree
#include <stdlib.h>

struct branch { struct branch *left, *right; };
struct tree { struct branch *root; };
struct setting { struct branch branch; int value; };

struct branch *tree_find(struct tree *tree, const char *key);
void tree_erase(struct tree *tree, struct branch *branch);

void setting_drop(struct tree *tree, const char *key)
{
    struct setting *setting = (struct setting *)tree_find(tree, key);

    if (!setting)
        return;
#ifndef FAULTY
    tree_erase(tree, &setting->branch);
#endif
    free(setting); /* expect(FAULTY): list-corruption */
}
