/* A fragment such as "<math.h>" includes that header without this file. */
