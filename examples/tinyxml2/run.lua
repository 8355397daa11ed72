-- Parses, walks, edits and prints an XML document with the system's tinyxml2:
--     rhost run run.lua --c++ --bind tinyxml2 --iface case.i
local xml = require "xml"

local document = xml.XMLDocument()
local status = document:Parse [[
<fleet port="Leith">
  <!-- laid up for the winter -->
  <ship name="Petrel" tons="90">sloop</ship>
  <ship name="Fulmar" tons="340">barque</ship>
  <ship name="Skua">cutter</ship>
</fleet>]]
assert(status == xml.XML_SUCCESS, document:ErrorStr())

--- Iterates over the children of `parent` that are called `name`.
local function children(parent, name)
  return function(_, previous)
    if previous then return previous:NextSiblingElement(name) end
    return parent:FirstChildElement(name)
  end
end

print "-- walk"
local fleet = document:RootElement()
local unmeasured
for ship in children(fleet, "ship") do
  local found, tons = ship:QueryIntAttribute "tons"
  if found == xml.XML_SUCCESS then
    print(("%s, a %s of %d tons"):format(ship:Attribute "name", ship:GetText(), tons))
  else
    print(("%s: %s"):format(ship:Attribute "name", xml.XMLDocument.ErrorIDToName(found)))
    unmeasured = ship
  end
end

print "-- edit and print"
fleet:DeleteChild(unmeasured)
local tern = document:NewElement "ship"
tern:SetAttribute("name", "Tern")
tern:SetAttribute("tons", 55)
tern:SetAttribute("new", true)
tern:SetText "ketch & tender"
fleet:InsertEndChild(tern)

local printer = xml.XMLPrinter()
document:Print(printer)
io.write(printer:CStr())

print "-- visit"
local depth = 0
local function say(text)
  print(("  "):rep(depth) .. text)
  return true
end

document:Accept(swig_derive(xml.XMLVisitor(), {
  EnterElement = function(_, element, attribute)
    local words = { element:Name() }
    while attribute do
      words[#words + 1] = attribute:Name() .. "=" .. attribute:Value()
      attribute = attribute:Next()
    end
    say(table.concat(words, " "))
    depth = depth + 1
    return true
  end,
  ExitElement = function()
    depth = depth - 1
    return true
  end,
  VisitText = function(_, text) return say(text:Value()) end,
  VisitComment = function(_, comment) return say("#" .. comment:Value():gsub(" $", "")) end,
}))

print "-- a broken document"
local broken = xml.XMLDocument()
broken:Parse "<fleet>\n<ship></fleet>"
print(broken:ErrorName() .. " on line " .. broken:ErrorLineNum())
