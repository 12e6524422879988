CFLAGS ?= -O2 -g -Wall

logins: main.o table.o
	$(CC) $(LDFLAGS) -o $@ $^

main.o table.o: table.h

clean:
	$(RM) logins *.o

.PHONY: clean
