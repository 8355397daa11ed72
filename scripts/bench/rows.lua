-- A whole job on SQLite: through the module `sqlite` if it is bound, else through LuaSQL.
local workload, sqlite = require "workloads", package.loaded.sqlite
local ROWS = 1e5

---@type fun(sql: string), fun(sql: string): function
local execute, query
local db
if sqlite then
  db = sqlite.open ":memory:"
  function execute(sql) sqlite.exec(db, sql) end
  function query(sql) return sqlite.rows(db, sql) end
else
  db = require("luasql.sqlite3").sqlite3():connect ":memory:"
  function execute(sql) assert(db:execute(sql)) end
  function query(sql)
    local cursor = assert(db:execute(sql))
    return function() return cursor:fetch({}, "a") end
  end
end

---@param insert fun(id: integer, port: string, height: number)
---@return fun(n: integer): boolean
local function filling(insert)
  return function(n)
    execute "drop table if exists tides"
    execute "create table tides (id integer, port text, height real)"
    execute "begin"
    for id = 1, n do insert(id, "port " .. id, id + 0.5) end
    execute "commit"
    for row in query "select count(*) as count from tides" do n = n - row.count end
    return n == 0
  end
end

workload("insert_text", ROWS, filling(function(...)
  execute(("insert into tides values (%d, '%s', %.1f)"):format(...))
end))

-- LuaSQL has no prepared statements.
if sqlite then
  local statement = sqlite.prepare(db, "insert into tides values (?, ?, ?)")
  workload("insert_bound", ROWS, filling(function(...)
    sqlite.bind(statement, ...)
    sqlite.next_row(statement)
  end))
end

workload("read", ROWS, function(n)
  local total = 0
  for row in query "select * from tides" do total = total + row.height - row.id end
  return total == n / 2
end)
