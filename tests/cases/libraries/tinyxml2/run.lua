-- Parse, query, edit, visit and print a document.
local xml = require "tinyxml2"
local doc = xml.XMLDocument()
assert(doc:Parse [[<play><title>Dream</title><act n="2"/></play>]] == xml.XML_SUCCESS)
local play = doc:FirstChildElement "play"
assert(play:FirstChildElement("title"):GetText() == "Dream")
local n = {}
assert(play:FirstChildElement("act"):QueryIntAttribute("n", n) == xml.XMLError.XML_SUCCESS and n[1] == 2)
assert(play:LastChild():IntAttribute "n" == 2) -- an XMLNode that is an XMLElement
local added = doc:NewElement "act"
added:SetAttribute("n", 3)
play:InsertEndChild(added)
local texts = {}
doc:Accept(swig_derive(xml.XMLVisitor(), { Visit = function(_, node) texts[#texts + 1] = node:Value(); return true end }))
assert(table.concat(texts) == "Dream")
local printer = xml.XMLPrinter(nil, true)
doc:Print(printer)
assert(printer:CStr() == [[<play><title>Dream</title><act n="2"/><act n="3"/></play>]])
assert(xml.XMLHandle(doc):FirstChildElement("play"):FirstChildElement("none"):ToElement() == nil)
