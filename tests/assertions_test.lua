-- The assertions of `rhost test`: what each accepts, and what it says when it fails.

local rhost = require "rhost"

local function failure(action)
  local ok, message = pcall(action)
  if ok then error("the assertion passed", 2) end
  return (message:gsub("^[^\n]-assertions_test.lua:%d+: ", ""))
end

describe("assert", function()
  it("is still Lua's function", function()
    assert.are.same({ 1, "two" }, { assert(1, "two") })
    assert.are.equal("why", failure(function() assert(nil, "why") end))
    assert.are.equal("assertion failed!", failure(function() assert(false) end))
  end)

  it("reads its words in any spelling", function()
    assert.equal(1, 1); assert.equals(1, 1); assert.are_equal(1, 1); assert.is.True(true)
    assert.are_not.equal(1, 2); assert.is_not_nil(false); assert.is_not.is_not.same({}, {}); assert.not_equal(1, 2)
  end)

  it("suggests a name for a misspelt one", function()
    assert.are.equal("there is no assertion named 'sorted'", failure(function() assert.is.sorted {} end))
    assert.matches("named 'is_ture'; did you mean 'is_true'?", failure(function() assert.is_ture(true) end), 1, true)
    assert.matches("did you mean 'equal'", failure(function() assert.are.equl(1, 1) end))
    assert.matches("did you mean 'are_same'", failure(function() assert.aer_same(1, 1) end))
  end)

  it("refuses too few arguments, negated or not", function()
    assert.are.equal("'equal' needs 2 arguments, got 1", failure(function() assert.are_not.equal(1) end))
    assert.are.equal("'equal' needs 2 arguments, got 1", failure(function() assert.are.equal(nil) end))
    assert.are.equal("'same' needs 2 arguments, got 0", failure(function() assert.are.same() end))
    assert.are.equal("'nil' needs 1 argument, got 0", failure(function() assert.is_nil() end))
    assert.are.equal("'true' needs 1 argument, got 0", failure(function() assert.is_not_true() end))
  end)

  it("refuses arguments that it cannot judge", function()
    assert.matches('got "x" and nil', failure(function() assert.not_matches("x", nil) end))
    assert.matches("got 1, nil and 1", failure(function() assert.is_not.near(1, nil, 1) end))
    assert.matches("then a pattern", failure(function() assert.no.error_matches(os.time, nil) end))
  end)

  it("returns the error or the captures", function()
    local raised = {}
    assert.are.equal("boom", assert.has_error(function() error "boom" end))
    assert.are.equal(raised, assert.has_error(function() error(raised) end))
    assert.are.same({ "a", "12" }, { assert.matches("(%a)(%d+)", "a12") })
    assert.are.same({ "%d" }, { assert.matches("%d", "a%d", 1, true) })
    assert.are.same({ "7" }, { assert.error_matches(function() error "code 7" end, "%d+") })
  end)

  it("shows floats with the digits that tell them apart", function()
    assert.are.equal("expected 0.3, got 0.30000000000000004", failure(function() assert.equal(0.3, 0.1 + 0.2) end))
    assert.are.equal("expected inf, got 9007199254740992.0", failure(function() assert.equal(1 / 0, 2 ^ 53) end))
    assert.matches("%[1%]: expected 1.0, got 1.0+2", failure(function() assert.same({ 1.0 }, { 1 + 2 ^ -52 }) end))
  end)

  it("tells true from truthy", function()
    assert.is_truthy(0); assert.is_falsy(nil); assert.is_false(false); assert.is_string ""
    assert.are.equal("expected true, got 1", failure(function() assert.is_true(1) end))
    assert.are.equal("expected false, got nil", failure(function() assert.is_false(nil) end))
    assert.are.equal("expected anything but nil, got nil", failure(function() assert.is_not_nil(nil) end))
  end)

  it("puts a test's own message first", function()
    assert.are.equal('count\nexpected 1, got "1"', failure(function() assert.are.equal(1, "1", "count") end))
  end)

  it("compares identity with equal", function()
    assert.matches("same contents", failure(function() assert.are.equal({}, {}) end))
  end)

  it("lists the differences between tables", function()
    local message = failure(function() assert.are.same({ 1, { x = 2 }, 3 }, { 1, { x = 4 }, ["a b"] = false }) end)
    local differences = {
      'value["a b"]: expected nil, got false', "value[2].x: expected 2, got 4", "value[3]: expected 3, got nil",
    }
    assert.are.equal(table.concat(differences, "\n  "), message:match("differences:\n  (.*)"))
  end)

  it("compares and shows cycles", function()
    local a, b = {}, {}
    a.next, b.next = a, b
    assert.are.same(a, b)
    b.extra = true
    assert.matches("next = <cycle>", failure(function() assert.are.same(a, b) end))
  end)

  it("compares lists of any depth", function()
    local a, b = { last = 1 }, { last = 2 }
    for _ = 1, 100000 do a, b = { a }, { b } end
    assert.matches("[1].last: expected 1, got 2", failure(function() assert.are.same(a, b) end), 1, true)
  end)

  it("compares C arrays by their contents", function()
    assert.are.same({ 1, 2 }, rhost.array("int", { 1, 2 }))
    assert.are_not.same({ 1, 2 }, rhost.array("int", { 1, 3 }))
  end)

  it("allows a tolerance", function()
    assert.near(1, 1.05, 0.1); assert.near(math.huge, math.huge, 0); assert.is_not.near(1, 0 / 0, 1)
    assert.is_not.near(math.mininteger, math.maxinteger, 1)
    assert.are.equal("expected 1 +/- 0.1, got 1.5", failure(function() assert.near(1, 1.5, 0.1) end))
  end)

  it("matches patterns and plain text", function()
    assert.matches("^a%d", "a1"); assert.matches("a%d", "a%d", 1, true); assert.does_not.match("b", "ba", 2)
    assert.are.equal('why\nexpected a match for "x", got "y"', failure(function() assert.matches("x", "y", "why") end))
  end)

  it("expects errors", function()
    assert.has_error(function() error "boom" end, "boom")
    assert.has_error(function() error { code = 1 } end, { code = 1 })
    assert.error_matches(function() error "boom 12" end, "^boom %d+$")
    assert.has_no.errors(function() end)
    assert.are.equal("expected an error, got no error", failure(function() assert.has_error(function() end) end))
    assert.matches('expected the error "b"', failure(function() assert.has_error(error, "b") end))
    assert.are.equal("expected a function to call, got nil", failure(function() assert.has_error(nil) end))
  end)
end)
