noinst_LIBRARIES = libshapes.a
libshapes_a_SOURCES = box.c measure.c

bin_PROGRAMS = shapes
shapes_SOURCES = main.c
shapes_LDADD = libshapes.a
