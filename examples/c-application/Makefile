# `make run` builds the module and the application, and runs it.
LUA = 5.4
MODULE = $(CURDIR)/rhost.so

# -rdynamic lets rhost find the application's own functions.
game: game.c game.h $(MODULE)
	$(CC) -rdynamic game.c $(MODULE) $(shell pkg-config --cflags --libs lua$(LUA)) -o $@

$(CURDIR)/rhost.so:
	../../any-lua/build-module $(LUA) $@

.PHONY: run
run: game
	./game
