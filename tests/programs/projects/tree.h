struct tree {
	struct tree *left, *right;
	int key;
};

int tree_matches(const struct tree *t, const int *range);
