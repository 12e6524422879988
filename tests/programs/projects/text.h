struct text { char *bytes; unsigned size; };

void text_replace(struct text *text, unsigned size);
