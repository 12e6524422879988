/* Slow, not a false warning: each ?: doubles the states inside one call expression. */
//@ memory: safe
int say(const char *how, ...);

void print_flags(unsigned flags)
{
	say("%s%s%s%s%s%s%s%s%s%s%s%s%s%s%s",
	    flags & 0x0001 ? "a" : "", flags & 0x0002 ? "b" : "", flags & 0x0004 ? "c" : "",
	    flags & 0x0008 ? "d" : "", flags & 0x0010 ? "e" : "", flags & 0x0020 ? "f" : "",
	    flags & 0x0040 ? "g" : "", flags & 0x0080 ? "h" : "", flags & 0x0100 ? "i" : "",
	    flags & 0x0200 ? "j" : "", flags & 0x0400 ? "k" : "", flags & 0x0800 ? "l" : "",
	    flags & 0x1000 ? "m" : "", flags & 0x2000 ? "n" : "", flags & 0x4000 ? "o" : "");
}
