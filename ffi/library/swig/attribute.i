/* Attributes that stand for a class's accessor methods. */

%define %rhost_attribute(CLASS, TYPE, NAME, VALUE)
%feature("getter") CLASS::NAME { return VALUE; }
%extend CLASS { TYPE NAME; }
%enddef

%define %rhost_accessors(CLASS, TYPE, NAME, VALUE, ARGUMENT, GET, SET...)
%ignore CLASS::GET();
%ignore CLASS::GET() const;
#if #SET != ""
#if #SET != #NAME
%ignore CLASS::SET;
#endif
%feature("setter") CLASS::NAME { $self->SET(ARGUMENT); }
#endif
%rhost_attribute(%arg(CLASS), %arg(TYPE), NAME, %arg(VALUE))
%enddef

%define %attribute(CLASS, TYPE, NAME, GET, SET...)
%rhost_accessors(%arg(CLASS), %arg(TYPE), NAME, $self->GET(), value, GET, SET)
%enddef

%define %attributeval(CLASS, TYPE, NAME, GET, SET...)
%attribute(%arg(CLASS), %arg(TYPE), NAME, GET, SET)
%enddef

%define %attributestring(CLASS, TYPE, NAME, GET, SET...)
%attribute(%arg(CLASS), %arg(TYPE), NAME, GET, SET)
%enddef

%define %attribute2(CLASS, TYPE, NAME, GET, SET...)
%rhost_accessors(%arg(CLASS), %arg(TYPE &), NAME, %arg(const_cast<TYPE &>($self->GET())), value, GET, SET)
%enddef

%define %rhost_reference_accessor(CLASS, TYPE, NAME, METHOD)
%feature("setter") CLASS::NAME { $self->METHOD() = value; }
%rhost_accessors(%arg(CLASS), %arg(TYPE), NAME, $self->METHOD(), value, METHOD, )
%enddef

%define %attributeref(CLASS, TYPE, NAME, METHOD...)
#if #METHOD != ""
%rhost_reference_accessor(%arg(CLASS), %arg(TYPE), NAME, METHOD)
#else
%rhost_reference_accessor(%arg(CLASS), %arg(TYPE), NAME, NAME)
#endif
%enddef

%define %attribute2ref(CLASS, TYPE, NAME, METHOD...)
%attributeref(%arg(CLASS), %arg(TYPE &), NAME, METHOD)
%enddef

%define %attribute_ref(CLASS, TYPE, METHOD, NAME...)
#if #NAME != ""
%attributeref(%arg(CLASS), %arg(TYPE), NAME, METHOD)
#else
%attributeref(%arg(CLASS), %arg(TYPE), METHOD, METHOD)
#endif
%enddef
