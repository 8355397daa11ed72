/* An argument that is moved from: its handle is released. */
%typemap(in, role="consumed") SWIGTYPE MOVE "";
