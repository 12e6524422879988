/* A fault that a model can neither show nor rule out keeps the program from being proved. */
//@ options: --entry=main
//@ memory: safe
//@(FORMAT) memory: unknown
//@(CONTROL) memory: unknown
//@(DATE) memory: unknown
//@(ZERO_BYTE) memory: unknown
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <time.h>

int main(void)
{
	char line[8];
	if (!fgets(line, sizeof(line), stdin))
		return 0;
#if defined(FORMAT)
	printf(line);
#elif defined(CONTROL)
	ioctl(0, TIOCGWINSZ, line + 7);
#elif defined(DATE)
	struct tm date = { 0 };
	strftime(line, sizeof(line), "%c", &date);
#elif defined(ZERO_BYTE)
	line[strlen(line) - 1] = 0;
#endif
	return puts(line);
}
