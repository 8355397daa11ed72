-- rhost run scripts/sqlite.lua --bind sqlite3 --iface scripts/sqlite.i
local rhost, sqlite = require "rhost", require "sqlite"

local db = sqlite.open ":memory:"
sqlite.exec(db, "create table tides (port text unique, height real)")

local insert = sqlite.prepare(db, "insert into tides values (?, ?)")
for port, height in pairs { Dover = 6.7, Calais = 7.3, Kiel = 0.2 } do
  sqlite.bind(insert, port, height)
  sqlite.next_row(insert)
end

for row in sqlite.rows(db, "select * from tides where height > ? order by port", 1) do
  print(row.port, row.height)
end
print(pcall(sqlite.exec, db, "insert into tides values ('Kiel', 0)"))

-- Closing the database finalizes its statements first.
sqlite.close(db)
print("the statement is " .. rhost.state(insert))
