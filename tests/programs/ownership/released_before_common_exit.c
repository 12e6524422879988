/* The destructor is in another file, and counts references. This function has only the one that it was given. */
//@ memory: safe
struct page { int refs; int is_valid; };

struct page *page_read(long offset);
void page_free(struct page *page);
void page_hold(struct page *page);
void page_dump(struct page *page);

int page_check(long offset)
{
    struct page *page = page_read(offset);
    int status = 0;

    if (!page->is_valid) {
        status = -1;
#ifdef FAULTY
        page_free(page);
#endif
        goto out;
    }
    page_dump(page);
out:
    page_free(page); /* expect(FAULTY): double-free */
    return status;
}

/* A cache has a reference of its own. */
void page_evict(long offset, int is_cached)
{
    struct page *page = page_read(offset);

    if (is_cached)
        page_free(page);
    page_free(page);
}

int page_pin(long offset)
{
    struct page *page = page_read(offset);

    page_hold(page);
    page_free(page);
    return page->is_valid;
}
