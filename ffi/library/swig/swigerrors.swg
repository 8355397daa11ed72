/* SWIG's error codes are always there for C code. */
