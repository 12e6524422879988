/* What an unseen 'app_malloc' gives, its 'app_free' may get only once. */
//@ memory: unsafe
void *app_malloc(unsigned long bytes);
void app_free(void *block);
int fill(char *buffer);

int load(void)
{
	char *buffer = app_malloc(64);
	int status;

	if (!buffer)
		return -1;
	status = fill(buffer);
	app_free(buffer);
	app_free(buffer); /* expect: double-free */
	return status;
}
