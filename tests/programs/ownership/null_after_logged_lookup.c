/* The failure is logged by unknown code, which might never return. */
//@ memory: safe
struct client { int slot; };

struct client *find_client(int id);
void log_error(const char *text);

void activate(int id)
{
    struct client *client = find_client(id);

    if (!client) {
        log_error("no such client");
#ifndef FAULTY
        return;
#endif
    }
    client->slot = -1; /* expect(FAULTY): null-deref */
}
