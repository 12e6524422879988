/* The view keeps the buffer, and the job keeps the view. */
//@ memory: safe
//@ options: buffer_kept_by_its_view_library.c
//@ cflags: -nostdinc -Iinclude
#include <linux/slab.h>
struct guard { int depth; };
struct kref { int count; };
struct buffer { struct kref users; int size; };
struct view { struct buffer *buffer; };
struct job { struct guard guard; const char *script; struct view *view; };
const char *find_script(void);
struct buffer *buffer_create(void);
int kref_put(struct kref *, void (*)(struct kref *));
void buffer_release(struct kref *);
static void buffer_put(struct buffer *b) { kref_put(&b->users, buffer_release); }
struct view *view_of(struct buffer *);
int guard_enter(struct guard *);

int job_prepare(struct job *job)
{
	struct buffer *b = NULL;
	job->script = find_script();
	if (job->script) {
		b = buffer_create();
		if (!b)
			return -1;
		job->view = view_of(b);
		if (!job->view)
			goto fail;
	}
	if (guard_enter(&job->guard))
		goto fail;
	if (!job->script)
		return 0;
	return job->view->buffer->size;
fail:
	if (b)
		buffer_put(b);
	return -1;
}
