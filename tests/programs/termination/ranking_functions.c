/* A linear, a lexicographic and a multiphase argument, and one that needs a case split. */
//@ options: --entry=main
//@ memory: safe
//@ termination: terminates
//@ loop linear: decreases
#include "harness.h"

static void linear(int i, int limit)
{
	while (i < limit)
		i++;
}

static void lexicographic(int major, int minor)
{
	while (major > 0 && minor >= 0) {
		if (minor > 0) {
			minor--;
		} else {
			major--;
			minor = any_int();
		}
	}
}

static void multiphase(int height, int speed)
{
	while (height > 0) {
		height += speed;
		speed--;
	}
}

static void towards_zero(int x)
{
	while (x != 0)
		x += x > 0 ? -1 : 1;
}

int main(void)
{
	linear(any_int(), any_int());
	lexicographic(any_int(), any_int());
	multiphase(any_int(), any_int());
	towards_zero(any_int());
	return 0;
}
