/* The C library's streams, folders and memory, each ended once: by the script, by <close> or by the collector. */
%module(docstring="Streams, folders and memory from the C library.") libc
%expose <stdio.h>
%expose <stdlib.h>
%expose <string.h>
%expose <dirent.h>

%destructor(fclose) FILE;
%newobject "f*open";
%nonewobject freopen;
%newobject tmpfile;
%param(1, kept_by=return) fmemopen;
%param(return, owned, free=pclose) popen;
%param(1, out, length=return, capacity=$3) fread;
%param(1, length=$3) fwrite;
%wrap fread %{ function(call, count, stream) return (select(2, call(1, count, stream))) end %}
%wrap fwrite %{ function(call, bytes, stream) return call(bytes, 1, stream) end %}

%destructor(closedir) DIR;
%newobject "*opendir";
%param(return, needs=$1) readdir;

%newobject malloc;
%newobject calloc;
%newobject aligned_alloc;
%newobject "realloc*";
%newobject "str*dup";

%raises("result == nil") "*open";
%raises("result == nil") "*opendir";
%raises("result == nil") tmpfile;
