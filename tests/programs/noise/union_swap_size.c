/* Flip is pure, so malloc and pread get the same size. */
//@ memory: unknown
#include <stdint.h>
#include <stdlib.h>
#include <unistd.h>
static uint64_t flip(int foreign, uint64_t v)
{
    union { uint64_t word; char byte[8]; } in, out;
    if (!foreign)
        return v;
    in.word = v;
    out.byte[0] = in.byte[7]; out.byte[1] = in.byte[6];
    out.byte[2] = in.byte[5]; out.byte[3] = in.byte[4];
    out.byte[4] = in.byte[3]; out.byte[5] = in.byte[2];
    out.byte[6] = in.byte[1]; out.byte[7] = in.byte[0];
    return out.word;
}
int skip_record(int fd, int foreign)
{
    uint64_t raw;
    if (pread(fd, &raw, sizeof raw, 0) != sizeof raw || flip(foreign, raw) > 4096)
        return -1;
    char *body = malloc(flip(foreign, raw));
    if (!body)
        return -1;
    ssize_t got = pread(fd, body, flip(foreign, raw), 8);
    free(body);
    return got < 0;
}
