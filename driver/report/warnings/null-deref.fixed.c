struct node { struct node *next; int value; };

int value_after(struct node *node)
{
    if (!node->next)
        return 0;
    return node->next->value;
}
