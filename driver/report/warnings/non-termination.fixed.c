struct node { struct node *next; int value; };

int ring_has(int value)
{
    struct node first = { 0, 1 }, second = { &first, 2 };
    struct node *node = &first;

    first.next = &second;
    do {
        if (node->value == value)
            return 1;
        node = node->next;
    } while (node != &first);
    return 0;
}
