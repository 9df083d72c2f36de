AC_INIT([shapes], [1])
AM_INIT_AUTOMAKE([foreign])
AC_PROG_CC
AC_PROG_RANLIB
AC_CHECK_HEADERS([no_such_header.h])
AC_CHECK_FUNCS([strtol no_such_function])
AC_CHECK_DECLS([no_such_name])
AC_CHECK_SIZEOF([long])
AC_CONFIG_FILES([Makefile])
AC_OUTPUT
