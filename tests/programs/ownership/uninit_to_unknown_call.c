/* Unknown code is taken to use a variable that it is given. */
//@ memory: safe
void report(long total);

void summarise(void)
{
    long total;
    report(total); /* expect: uninit */
}

#ifdef DRIVER
#include <stdio.h>
void report(long total) { printf("%ld\n", total); }
int main(void) { summarise(); }
#endif
