/* An image without bytes is never marked as mapped, so bytes allocated here go to free. */
//@ memory: unknown
#include <stdlib.h>
#include <sys/mman.h>
struct image { void *bytes; size_t size; _Bool mapped; };
struct image *image_copy(const struct image *from);
void emit(const void *bytes, size_t size);
static void image_free(struct image *im)
{
	if (im->mapped)
		munmap(im->bytes, im->size);
	else
		free(im->bytes);
	free(im);
}
void publish(const struct image *from)
{
	struct image *im = image_copy(from);
	if (!im)
		return;
	if (!im->bytes)
		im->bytes = calloc(1, im->size);
	if (im->bytes)
		emit(im->bytes, im->size);
	image_free(im);
}
