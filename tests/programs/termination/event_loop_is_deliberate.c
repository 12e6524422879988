//@ memory: safe
//@ termination serve: unknown
void handle_one_event(void);

void serve(void)
{
	for (;;)
		handle_one_event();
}
