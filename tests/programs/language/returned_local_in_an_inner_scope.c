/* One return gives a local of an inner block, and the other never enters that block. The label makes clang leave
 * the block's scope to the front end. */
//@ options: --entry=main
//@ memory: safe
struct pair {
	int first, second;
};

static struct pair choose(int wanted)
{
	struct pair outer = { 1, 2 };

	if (wanted > 1) {
		struct pair inner = { 3, 4 };

	again:
		if (--wanted > 5)
			goto again;
		if (wanted > 2)
			return inner;
	}
	return outer;
}

int main(int argc, char **argv)
{
	return choose(argc).first;
}
