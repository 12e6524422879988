/* Unknown code that is given a whole struct as words may fill all of it. */
//@ memory: safe
struct header { unsigned version, signature; };
int read_words(unsigned *words, unsigned count);

int is_signed(void)
{
	struct header header;

	if (read_words((unsigned *)&header, sizeof header / 4))
		return 0;
	if (header.signature == 7)
		return 1;
	return 0;
}
