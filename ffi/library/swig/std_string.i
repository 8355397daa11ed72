/* std::string: as a Lua string, as an output parameter, and as the class `string`. */
%{
#include <string>
%}

/* The bodies are for another string class that these are applied to. */
%typemap(in, role="", checkfn="lua_isstring") std::string
    { size_t size; const char *text = lua_tolstring(L, $input, &size); $1.assign(text, size); }
%typemap(in, role="", checkfn="lua_isstring") const std::string & ($*1_ltype copy)
    { size_t size; const char *text = lua_tolstring(L, $input, &size); copy.assign(text, size); $1 = &copy; }
%typemap(out, role="") std::string "lua_pushlstring(L, $1.data(), $1.size()); SWIG_arg++;";
%typemap(out, role="") const std::string & "lua_pushlstring(L, $1->data(), $1->size()); SWIG_arg++;";
%typecheck(SWIG_TYPECHECK_STRING, role="") std::string, const std::string & "$1 = lua_isstring(L, $input);";

%typemap(in, role="in, cell") std::string *INPUT, std::string &INPUT "";
%typemap(in, role="out, cell", numinputs=0) std::string *OUTPUT (std::string temp), std::string &OUTPUT (std::string temp)
    "$1 = &temp;";
%typemap(in, role="inout, cell") std::string *INOUT, std::string &INOUT "";
%typemap(argout, role="") std::string *OUTPUT, std::string &OUTPUT, std::string *INOUT, std::string &INOUT
    "lua_pushlstring(L, $1->data(), $1->size()); SWIG_arg++;";

namespace std {
template <class Character> class basic_string {
 public:
  %extend {
    %intrinsic(duplicate) basic_string(std::string text);
    %intrinsic(size) size_t size() const;
    %intrinsic(size) size_t length() const;
    %intrinsic(is_empty) bool empty() const;
    %intrinsic(text) const char *c_str() const;
    %intrinsic(text) const char *data() const;
    %intrinsic(store) void assign(std::string text);
  }
};
}
%template(string) std::basic_string<char>;
