/* A digit is no negative index, and no caller asks for a buffer of twice nothing. */
#include <ctype.h>
#include <stdlib.h>

struct stream {
    unsigned want, size;
    char *buffer;
};

int open_stream(struct stream *stream) {
    stream->buffer = malloc(stream->want << 1);
    if (!stream->buffer)
        return -1;
    stream->size = stream->want;
    if (stream->size == 0)
        stream->buffer[0] = 0;
    return 0;
}

int open_unset(struct stream *stream) {
    if (stream->want != 0)
        return 0;
    stream->buffer = malloc(stream->want);
    if (!stream->buffer)
        return -1;
    stream->buffer[0] = 0; /* expect: out-of-bounds */
    return 0;
}

int weight(char digit) {
    int weights[10] = {3, 1, 4, 1, 5, 9, 2, 6, 5, 3};

    if (digit < '0' && isdigit((unsigned char)digit))
        return weights[digit - '0'];
    return 0;
}
