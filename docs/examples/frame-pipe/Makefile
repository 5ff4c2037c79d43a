# Needs only the installed <lamina/hal.h>. For another prefix: make CPPFLAGS=-I/opt/lamina/include
CFLAGS ?= -O2 -Wall

frame-pipe.so: frame-pipe.c
	$(CC) $(CPPFLAGS) $(CFLAGS) -shared -fPIC -fvisibility=hidden $(LDFLAGS) -o $@ $<
