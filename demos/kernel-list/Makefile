CFLAGS ?= -O2 -g -Wall

jobs: main.o queue.o
	$(CC) $(LDFLAGS) -o $@ $^

main.o: queue.h
queue.o: queue.h list.h

clean:
	$(RM) jobs *.o

.PHONY: clean
