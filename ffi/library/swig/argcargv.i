/* A table of strings as the argc and argv of main. */
%typemap(in, role="of=$2, table, length=$1, spare=1") (int ARGC, char **ARGV) "";
