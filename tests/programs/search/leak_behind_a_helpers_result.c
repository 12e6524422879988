/* The exit that leaks needs one result of a helper, after many options whose values take tests of bits. */
//@ memory: safe
#include <stdint.h>

struct message;
struct option { uint32_t header; uint32_t short_value, long_value; };

struct message *message_new(void);
void message_put(struct message *message, int type, uint32_t value);
void message_free(struct message *message);
int message_send(struct message *message);

static uint32_t swapped(uint32_t word)
{
    return word << 24 | (word & 0xff00) << 8 | (word >> 8 & 0xff00) | word >> 24;
}

static uint32_t option_value(const struct option *option)
{
    return swapped(option->header) & 0x80000000 ? option->long_value : option->short_value;
}

static int is_valid_class(const struct option *option)
{
    if (option_value(option) < 256)
        return 1;
    return 0;
}

int send_options(const struct option *options[16])
{
    struct message *message = message_new();
    int status;

    if (!message)
        return -1;
    if (options[0])
        message_put(message, 0, option_value(options[0]));
    if (options[1])
        message_put(message, 1, option_value(options[1]));
    if (options[2])
        message_put(message, 2, option_value(options[2]));
    if (options[3])
        message_put(message, 3, option_value(options[3]));
    if (options[4])
        message_put(message, 4, option_value(options[4]));
    if (options[5])
        message_put(message, 5, option_value(options[5]));
    if (options[6])
        message_put(message, 6, option_value(options[6]));
    if (options[7])
        message_put(message, 7, option_value(options[7]));
    if (options[8])
        message_put(message, 8, option_value(options[8]));
    if (options[9])
        message_put(message, 9, option_value(options[9]));
    if (options[10])
        message_put(message, 10, option_value(options[10]));
    if (options[11])
        message_put(message, 11, option_value(options[11]));
    if (options[12])
        message_put(message, 12, option_value(options[12]));
    if (options[13])
        message_put(message, 13, option_value(options[13]));
    if (options[14] && !is_valid_class(options[14])) {
#ifndef FAULTY
        message_free(message);
#endif
        return -2; /* expect(FAULTY): leak */
    }
    status = message_send(message);
    message_free(message);
    return status;
}
