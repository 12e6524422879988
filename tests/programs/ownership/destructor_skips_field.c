/* Another function of the file fills the field with a block, and the destructor leaves it. */
//@ memory: safe
#include <stdlib.h>
#include <string.h>

struct profile { char *name; char *home; };

void profile_set_home(struct profile *profile, const char *home)
{
    free(profile->home);
    profile->home = strdup(home);
}

void profile_free(struct profile *profile)
{
    free(profile->name);
#ifndef FAULTY
    free(profile->home);
#endif
    free(profile); /* expect(FAULTY): leak */
}
