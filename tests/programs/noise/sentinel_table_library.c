/* Nothing writes to the table, so its last element stays NULL. */
//@ memory: safe
static const char *names[] = { "a", "b", "c", 0 };
void get_names(const char ***out)
{
	*out = names;
}
