-- `spy`, `stub`, `mock` and `match`.
local rhost = require "rhost"

local account = { limits = { daily = function() return 100 end } }
function account.pay(amount) return amount, "paid" end
local pay = account.pay

it("records a spy's calls and results", function()
  local watcher = spy.on(account, "pay")
  assert.spy(watcher).was_not.called()
  assert.same({ 5, "paid" }, { account.pay(5, { note = "rent" }) })
  assert.spy(account.pay).was.called(1)
  assert.spy(watcher).was_called_with(5, { note = "rent" })
  assert.spy(watcher).was.called_with(match._, { note = match.is_string() })
  assert.spy(watcher).was_not.called_with(match.is_not_number(), match._)
  assert.spy(watcher).was.returned_with(5, match.matches "^p")
  assert.spy(watcher).was.called_at_most(1)
  assert.error_matches(function() assert.spy(watcher).was.called(2) end, "expected 2 calls, got 1")
  assert.error_matches(function() assert.spy(watcher).was.called_with(6) end, "a call with (6)", 1, true)
  assert.equal(0, #watcher:clear().calls)
end)

it("has reverted it by the next test", function() assert.equal(pay, account.pay) end)

it("keeps a table as it was at the call", function()
  local watcher, list = spy.new(), { 1 }
  watcher(list)
  list[1] = 2
  assert.spy(watcher).was.called_with { 1 }
  assert.spy(watcher).was.called_with(match.is_ref(list))
end)

it("answers for a stubbed function", function()
  local stand_in = stub(account, "pay").returns "refused"
  stand_in.on_call_with(1).returns "fine"
  assert.same({ "refused", "fine" }, { account.pay(9), account.pay(1) })
  assert.stub(stand_in).was.called(2)
  account.pay:revert()
  assert.equal(pay, account.pay)
end)

it("mocks a whole table", function()
  mock(account, true)
  assert.is_nil((account.limits.daily()))
  assert.stub(account.limits.daily).was.called()
  mock.revert(account)
  assert.equal(100, account.limits.daily())
end)

it("passes a spy to C as a callback", function()
  local c = rhost.bind { source = [[%param(4, scoped) qsort;
    void qsort(void *, size_t, size_t, int (*)(const void *, const void *));]] }
  local compare = spy.new(function() return 0 end)
  c.qsort(rhost.array("int", 2), 2, 4, compare)
  assert.spy(compare).was.called_at_least(1)
end)
