# make CC=smgcc, or make C=1 CHECK=smgcheck. Needs a kernel's headers: on Debian, linux-headers-amd64.
KDIR ?= $(firstword $(wildcard /lib/modules/$(shell uname -r)/build /lib/modules/*/build))

modules clean:
	@test -d "$(KDIR)" || { echo "No kernel headers: install them, or set KDIR." >&2; exit 1; }
	$(MAKE) -C $(KDIR) M=$(CURDIR) $@

.PHONY: modules clean
