/* An argument that is moved from: its handle is released. */
%typemap(in, role="moved") SWIGTYPE MOVE "";
