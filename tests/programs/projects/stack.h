struct stack {
	int value;
	struct stack *below;
};

int stack_push(struct stack **top, int value);
void stack_pop(struct stack **top);
