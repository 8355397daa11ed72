# Each target builds the library in one way, and runs the same tests. All three fail, as the library has bugs.
RHOST ?= rhost
BUILD = $(CC) -g -shared -fPIC roster.c -o libroster.so

.PHONY: plain address undefined

# Finds the crash, the leak and the unchecked malloc.
plain:
	$(BUILD)
	$(RHOST) test --c-leaks

# Finds those and the overflow.
address:
	$(BUILD) -fsanitize=address
	$(RHOST) test

# Finds the crash, the unchecked malloc and the undefined behaviour.
undefined:
	$(BUILD) -fsanitize=undefined
	$(RHOST) test
