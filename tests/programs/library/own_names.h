struct message;
int send(int channel, struct message *message, int priority);
void err(int level, const char *text);
