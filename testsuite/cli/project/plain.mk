CFLAGS = -O2 -g -Wall -MMD -MP

shapes: main.o libshapes.a
	$(CC) -o $@ main.o -L. -lshapes

libshapes.a: box.o measure.o
	$(AR) rcs $@ $^

-include *.d
