/* The test says that callers may pass NULL, and comes too late. */
//@ memory: safe
struct options { int width; };

int width_of(const struct options *options)
{
#ifdef FAULTY
    int width = options->width; /* expect(FAULTY): null-deref */

#endif
    if (!options)
        return 80;
#ifndef FAULTY
    return options->width;
#else
    return width;
#endif
}
