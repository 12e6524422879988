//@ memory: safe
//@(NO_MASK) memory: unknown
//@(NO_MASK) reason: not proved
int weight(unsigned kind)
{
#ifndef NO_MASK
	kind &= 1;
#endif
	switch (kind) {
	case 0:
		return 1;
	case 1:
		return 5;
	}
	__builtin_unreachable();
}
