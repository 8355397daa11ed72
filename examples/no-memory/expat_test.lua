-- Fails each allocation of a parse in turn. Each is a test, so a crash or a leak names the allocation that led to it.
local rhost, expat = require "rhost", require "expat"

local DOCUMENT = [[<!DOCTYPE note [<!ENTITY who "you">]><note to="&who;"><line>Hello</line></note>]]

--- Parses with one allocation failing.
---@param failing integer? Counted from 1.
---@return integer error, integer allocations
local function parse(failing)
  local count = 0
  local function allocate(real, ...)
    count = count + 1
    return count ~= failing and real(...) or nil
  end
  local _ <close> = rhost.mock("malloc", allocate)
  local _ <close> = rhost.mock("realloc", allocate)

  local parser = expat.XML_ParserCreate(nil)
  if not parser then return expat.XML_ERROR_NO_MEMORY, count end
  expat.XML_Parse(parser, DOCUMENT, #DOCUMENT, 1)
  local problem = expat.XML_GetErrorCode(parser)
  expat.XML_ParserFree(parser)
  return problem, count
end

local problem, allocations = parse(nil)

it("parses when there is memory", function()
  assert.are.equal(expat.XML_ERROR_NONE, problem)
  assert.is_true(allocations > 10)
end)

for failing = 1, allocations do
  it("reports the failure of allocation " .. failing, function()
    assert.are.equal(expat.XML_ERROR_NO_MEMORY, (parse(failing)))
  end)
end
