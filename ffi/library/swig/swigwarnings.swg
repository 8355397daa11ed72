/* %warnfilter knows the names of its warnings without this file. */
