-- Parse from memory, walk the tree, evaluate an XPath, and write a document.
local rhost, xml = require "rhost", require "parser"
local xpath = require "xpath"
local text = '<shop><item id="1">tea</item><item id="2">milk</item></shop>'
local doc = xml.xmlReadMemory(text, #text, "shop.xml", nil, 0)
local root = xml.xmlDocGetRootElement(doc)
assert(rhost.string(root.name) == "shop" and xml.xmlStrcmp(root.name, "shop") == 0)
local ids, node = {}, root.children
while node do
  if node.type == xml.XML_ELEMENT_NODE then
    local id = xml.xmlGetProp(node, "id")
    ids[#ids + 1] = rhost.string(id)
    xml.xmlFree(id)
  end
  node = node.next
end
assert(table.concat(ids, ",") == "1,2")
local context = xpath.xmlXPathNewContext(doc)
local found = xpath.xmlXPathEvalExpression("//item", context)
assert(not xpath.xmlXPathNodeSetIsEmpty(found.nodesetval) and xpath.xmlXPathNodeSetGetLength(found.nodesetval) == 2)
local content = xml.xmlNodeGetContent(xpath.xmlXPathNodeSetItem(found.nodesetval, 1))
assert(rhost.string(content) == "milk"); xml.xmlFree(content)
xpath.xmlXPathFreeObject(found); xpath.xmlXPathFreeContext(context)
xml.xmlNewChild(root, nil, "item", "jam")
local dumped, size = {}, {}
xml.xmlDocDumpMemory(doc, dumped, size)
assert(rhost.string(dumped[1], size[1]):find "<item>jam</item>"); xml.xmlFree(dumped[1])
xml.xmlFreeDoc(doc)
local names = {}
local sax = xml.xmlSAXHandler { startElement = function(_, name) names[#names + 1] = rhost.string(name) end }
assert(xml.xmlSAXUserParseMemory(sax, nil, text, #text) == 0 and #names == 3)
assert(xml.xmlReadMemory("<a>", 3, nil, nil, xml.XML_PARSE_NOERROR) == nil and xml.xmlGetLastError().message:find "Premature")
