CFLAGS ?= -O2 -g -Wall

cache: main.o cache.o
	$(CC) $(LDFLAGS) -o $@ $^

main.o cache.o: cache.h

clean:
	$(RM) cache *.o

.PHONY: clean
