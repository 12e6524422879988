/* A helper changes a node that no variable holds when it returns. Its caller then frees that node. */
//@ status share_and_free: unknown
#include <stdlib.h>

struct node {
    struct node *next;
    char *text;
};

struct box {
    struct node *head;
    char *title;
    int size;
};

static void loop(struct box *box, int rounds) {
    for (int i = 0; i < rounds; i++)
        box->size = i;
    box->head->next = box->head;
}

void loop_and_free(struct box *box, int rounds) {
    loop(box, rounds);
    for (struct node *node = box->head, *next; node; node = next) {
        next = node->next; /* expect: use-after-free */
        free(node);
    }
    box->head = NULL;
}

static void fill(struct box *box, int rounds) {
    for (int i = 0; i < rounds; i++)
        box->size = i;
    box->head->text = malloc(1);
}

void fill_and_free(struct box *box, int rounds) {
    fill(box, rounds);
    free(box->head); /* expect: leak */
    box->head = NULL;
}

static void share(struct box *box, int rounds) {
    for (int i = 0; i < rounds; i++)
        box->size = i;
    box->head->text = box->title;
}

void share_and_free(struct box *box, int rounds) {
    share(box, rounds);
    free(box->title);
    box->title = NULL;
    box->head->text[0] = 0; /* allow: use-after-free */
}
