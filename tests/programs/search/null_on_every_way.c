/* However the function gets there, the pointer has just been cleared. */
//@ memory: safe
struct page { int size; };

int lookup(int key);
int unlink_page(struct page *page);

int shrink(struct page *page, int level)
{
	int size = page->size, status = 0;

	if (lookup(level) + level + 5 > 0)
		return 0;
	unlink_page(page);
	page = 0;
	if (lookup(size))
		status = 1;
#ifdef FAULTY
	size = page->size; /* expect(FAULTY): null-deref */
#endif
	return size + status;
}
