/* %factory(Base *make, Derived...): Lua gets the result as the first of the derived types that it is. */

%fragment("rhost_factory", "header") %{
#include <sstream>
#include <string>

template <class Derived, class Base> static bool rhost_push_derived(lua_State *L, Base *object, std::istream &names, int own) {
  std::string name;
  std::getline(names >> std::ws, name, ',');
  const Derived *derived = dynamic_cast<const Derived *>(object);
  if (derived) SWIG_NewPointerObj(L, (void *)derived, SWIG_TypeQuery((name + " *").c_str()), own);
  return derived != 0;
}

template <class... Derived, class Base> static bool rhost_factory(lua_State *L, Base *object, const char *list, int own) {
  std::istringstream names(list);
  return (rhost_push_derived<Derived>(L, object, names, own) || ...);
}
%}

%define %factory(METHOD, TYPES...)
%typemap(out, fragment="rhost_factory") METHOD {
  if (!rhost_factory<TYPES>(L, $1, #TYPES, $owner)) SWIG_NewPointerObj(L, (void *)$1, $1_descriptor, $owner);
  SWIG_arg++;
}
%enddef
