struct shape { int kind; struct shape *next; };

void shape_free(struct shape *shape);
