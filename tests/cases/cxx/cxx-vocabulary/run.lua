-- The standard library's vocabulary types, both ways and nested, with no compiler.
local expect, m, rhost = require "expect", require "lib", require "rhost"
local eq, fails, long = expect.eq, expect.fails, ("long "):rep(8)

-- variant
eq({ m.which(nil), m.which(true), m.which(1), m.which(1.5), m.which "x", m.which(m.Tag()), m.which { 1, 2 } },
  { 0, 1, 2, 3, 4, 5, 6 })
eq({ m.echo(nil), m.echo(false), m.echo(7), m.echo(long), m.echo { 1, 2 } }, { nil, false, 7, long, { 1, 2 } })
eq({ m.echo({ label = long }).label, m.halve(3) }, { long, 1.5 })
fails(function() m.echo(print) end, "std::variant<")

-- optional and tuple
eq({ m.shout(long), m.shout(nil), m.root(9), m.root(), m.find(false), m.find(true).weight }, { long .. "!", nil, 3, nil, nil, 3 })
fails(function() m.shout(1) end, "expected a string")
eq(m.rows { { 1, "a" }, { 2, long } }, { { 1, "a" }, { 2, long } })
eq(m.swap_ends { long, nil, "c" }, { "c", nil, long })
fails(function() m.rows { { 1, "a" }, { long, 2 } } end, "[2][1]", "expected an integer")
fails(function() m.rows { { 1, "a", 3 } } end, "expected 2 elements")

-- What cannot be copied
eq({ m.lease(0), m.lease(4):id(), m.lease_with_count(5)[1]:id() }, { nil, 4, 5 })
local box = m.boxed(6)
eq({ rhost.state(box), m.unbox(box), rhost.state(box), m.unbox(nil) }, { "owned", 6, "released", -1 })

-- Durations, wide strings and lists
eq({ m.doubled(250), m.pick(5), m.sum { 1, 2, 3 }, m.sum {}, m.sum(rhost.array("int", { 4, 5 })) }, { 0.5, "double", 6, 0, 9 })
eq({ m.widen "a\u{1F600}", m.narrow "\u{e9}\u{1F600}" }, { "3\u{e9}\u{1F600}", "\u{1F600} and more than fits" })
eq(rhost.string(m.rest "a\u{1F600}b"), "\u{1F600}b")
fails(function() m.widen "\xff" end, "UTF-8")

-- As fields
local function triple(n) return 3 * n end
local job = m.Job { name = "ab", key = long, step = triple, limit = 10, title = "\u{e9}" }
eq({ m.run(job), job.name, job.key, job.step, job.limit, job.title }, { 39, "ab", long, triple, 10, "\u{e9}" })
local copy = m.Job(job)
job.name, job.key, job.step, job.title = nil, 4, nil, long
eq(rhost.totable(job), { key = 4, limit = 10, title = long })
eq({ m.run(copy), copy.key }, { 39, long })
fails(function() m.run(job) end, "bad_function_call")

-- std::function
eq({ type(m.labeller "to"), m.labeller(long)("-", { label = "x" }), m.nothing() }, { "function", long .. "-x", nil })
local kept
eq(m.visit(function(...) kept = { ... }; return long end), long)
eq({ kept[1], kept[2].label, kept[3]:id(), rhost.state(kept[3]) }, { 2.5, "kept", 8, "owned" })
eq({ m.visit(function() end), m.compose(function(next) return next(next(1)) end) }, { "none", 3 })
fails(function() m.compose(function() error "inside" end) end, "inside")

local watch = setmetatable({}, { __mode = "k" })
coroutine.wrap(function()
  local function source() return #long end
  watch[source] = true
  m.remember(source)
end)()
expect.gc()
eq(m.recall(), 40)
m.remember(nil)
expect.gc()
eq(next(watch), nil)

-- Outputs
local text, lease, none, answer = {}, {}, {}, {}
assert(m.fetch(text) and m.append(text) and m.open(9, lease) and not m.open(0, none))
m.guess(answer)
m.guess(answer)
eq({ text, lease[1]:id(), rhost.state(lease[1]), none, answer }, { { "a text too long to be local!" }, 9, "owned", {}, { 43 } })

-- Streams
local out = rhost.new "std::stringstream"
m.report(out)
eq({ m.total "1 2 3", out:str(), tostring(m.Tag { "t", 2 }) }, { 6, "fine", "t/2" })
eq({ m.total(rhost.type "std::istringstream" "4 5"), m.total(rhost.new("std::istringstream", "6")) }, { 9, 6 })

kept, lease = nil, nil -- luacheck: ignore 311
expect.gc()
eq(m.Lease.live(), 0)
