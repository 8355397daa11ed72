-- A C library's integration tests, as a user would write them. They run where `tests/fixtures` has been built.

local rhost = require "rhost"
local m = rhost.bind { lib = "libledger.so", iface = "ledger.i" }

describe("a ledger", function()
  local book
  before_each(function()
    book = m.ledger_open()
    m.ledger_post(book, { { "DEBIT", 250, "tea" }, { side = m.CREDIT, cents = 1000 } })
  end)
  after_each(function()
    if rhost.state(book) == "owned" then rhost.free(book) end
    assert.are.equal(0, m.open_objects)
  end)

  it("gives its outputs as results", function()
    assert.are.same({ 250, 1000 }, { m.ledger_totals(book) })
    assert.are.equal("2 of 4 entries", m.ledger_describe(book))
  end)

  it("raises errno's text when it is full", function()
    assert.matches("ledger_post: No space left", select(2, pcall(m.ledger_post, book, { {}, {}, {} })))
  end)

  it("is left alone by a bad entry", function()
    assert.matches("%[2%]%.memo", select(2, pcall(m.ledger_post, book, { {}, { memo = ("x"):rep(16) } })))
    assert.are.equal(2, m.ledger_post(book, {}))
  end)

  it("keeps its watcher from the collector", function()
    local seen = {}
    m.ledger_watch(book, function(entry) seen[#seen + 1] = entry.cents end)
    collectgarbage()
    m.ledger_post(book, { { cents = 1 }, { cents = 2 } })
    assert.are.same({ 1, 2 }, seen)
  end)

  it("cannot be closed by its own watcher", function()
    m.ledger_watch(book, function() m.ledger_close(book) end)
    assert.matches("while a call that received it is running", select(2, pcall(m.ledger_post, book, { {} })))
  end)

  it("closes its cursors first", function()
    local cursor = m.cursor_open(book)
    assert.are.same({ side = m.DEBIT, cents = 250, memo = "tea" }, rhost.totable(m.cursor_next(cursor)))
    m.ledger_close(book)
    assert.matches("released by ledger_close", select(2, pcall(m.cursor_next, cursor)))
  end)
end)

describe("short-lived objects", function()
  -- The second call of a function takes the quick path, and a handle that is freed at once gives up its finalizer.
  for _, mode in ipairs { "incremental", "generational" } do
    it("are destroyed once at every phase of the " .. mode .. " collector", function()
      collectgarbage(mode)
      finally(function() collectgarbage "incremental" end)
      local freed = {}
      for round = 1, 20000 do
        local book = m.ledger_open()
        if round % 7 == 0 then collectgarbage "step" end
        if round % 3 == 0 then m.ledger_close(book) elseif round % 3 == 1 then rhost.free(book) end
        freed[round % 50 + 1] = round % 3 < 2 and book or nil
      end
      for _ = 1, 3 do collectgarbage() end
      assert.are.same({ 0, 0 }, { m.open_objects, rhost.live() })
      for _, book in pairs(freed) do assert.matches("released", select(2, pcall(m.ledger_close, book))) end
    end)
  end
end)
