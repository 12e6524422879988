//@ options: --entry=main
//@ memory: safe
#include "harness.h"
#include "klist.h"

struct file {
	int size;
	struct list_head link;
	struct folder *folder;
};

struct folder {
	struct list_head files;
	long total;
	struct list_head link;
	struct list_head deleted;
};

static void fill(struct folder *folder, struct list_head *list)
{
	INIT_LIST_HEAD(list);
	while (any_int()) {
		struct file *f = xmalloc(sizeof(*f));

		f->size = any_int();
		f->folder = folder;
		list_add_tail(&f->link, list);
	}
}

static void empty(struct list_head *list)
{
	struct file *f, *next;

	list_for_each_entry_safe(f, next, list, link)
		free(f);
}

int main(void)
{
	LIST_HEAD(folders);
	struct folder *folder, *next;
	struct file *f;

	while (any_int()) {
		folder = xcalloc(1, sizeof(*folder));
		fill(folder, &folder->files);
		fill(folder, &folder->deleted);
		list_add(&folder->link, &folders);
	}
	list_for_each_entry_reverse(folder, &folders, link)
		list_for_each_entry(f, &folder->files, link)
			f->folder->total += f->size;
	list_for_each_entry_safe(folder, next, &folders, link) {
		empty(&folder->files);
#ifndef ONE_SUBLIST
		empty(&folder->deleted);
#endif
		free(folder); /* expect(ONE_SUBLIST): leak */
	}
	return 0;
}
