/* tinyxml2, from its own unmodified header. */
%module(directors="1") xml
%{
#include <tinyxml2.h>
%}

%feature("director") tinyxml2::XMLVisitor;

/* An override is found by its Lua name, so each overload gets one of its own. */
%rename(EnterElement) VisitEnter(const XMLElement &, const XMLAttribute *);
%rename(ExitElement) VisitExit(const XMLElement &);
%rename(VisitText) Visit(const XMLText &);
%rename(VisitComment) Visit(const XMLComment &);

/* The value comes back as a second result, after the error code. */
%param(value, out) tinyxml2::XMLElement::QueryIntAttribute;

/* A document owns its nodes, so a node keeps what it came from alive. */
%param(return, needs=this) RootElement;
%param(return, needs=this) NewElement;
%param(return, needs=this) FirstChildElement;
%param(return, needs=this) NextSiblingElement;
%param(node, consumed) DeleteChild;

%include <tinyxml2.h>
