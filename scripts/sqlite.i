/* SQLite as a Lua library: strings in and out, errors raised, and statements finalized before their database. */
%module(docstring="SQLite databases and statements.") sqlite
%expose <sqlite3.h>

%rename("%(regex:/^(sqlite3|SQLITE)_(.*)/\\2/)s") "";
%rename(Database) sqlite3;
%rename(Statement) sqlite3_stmt;
%rename(NULL_VALUE) SQLITE_NULL;

%destructor(sqlite3_close) sqlite3;
%destructor(sqlite3_finalize) sqlite3_stmt;

%param(ppDb, out, owned) sqlite3_open;
%raises("result ~= 0", "sqlite.errstr(result)") sqlite3_open;
%wrap sqlite3_open %{ function(call, path) return (select(2, call(path))) end %}

%ignore sqlite3_prepare;
%rename(prepare) sqlite3_prepare_v2;
%param(db, nonnull) sqlite3_prepare_v2;
%param(zSql, length=nByte) sqlite3_prepare_v2;
%param(ppStmt, out, owned, needs=db) sqlite3_prepare_v2;
%wrap sqlite3_prepare_v2 %{ function(call, db, sql)
  local status, statement = call(db, sql, nil)
  if status ~= sqlite.OK then error(sqlite.errmsg(db), 2) end
  return statement or error("the text holds no statement", 2)
end %}

%wrap sqlite3_exec %{ function(call, db, sql)
  if call(db, sql, nil, nil, nil) ~= sqlite.OK then error(sqlite.errmsg(db), 2) end
end %}

/* With no destructor SQLite uses the text where it stands, so the statement keeps it. */
%param(3, length=$4, kept_by=$1) sqlite3_bind_text;
%wrap sqlite3_bind_text %{ function(call, statement, position, text, release)
  return call(statement, position, text, release)
end %}
%raises("result ~= 0", "sqlite.errstr(result)") sqlite3_bind_text;
%raises("result ~= 0", "sqlite.errstr(result)") "sqlite3_bind_int*";
%raises("result ~= 0", "sqlite.errstr(result)") sqlite3_bind_double;
%raises("result ~= 0", "sqlite.errstr(result)") sqlite3_bind_null;

%luacode %{
local rhost = require "rhost"
local BINDERS = { integer = "bind_int64", float = "bind_double" }

---@param statement userdata
---@param column integer from 0
---@return number|string|nil
local function read_column(statement, column)
  local kind = sqlite.column_type(statement, column)
  if kind == sqlite.INTEGER then return sqlite.column_int64(statement, column) end
  if kind == sqlite.FLOAT then return sqlite.column_double(statement, column) end
  if kind == sqlite.NULL_VALUE then return nil end
  return rhost.string(sqlite.column_blob(statement, column), sqlite.column_bytes(statement, column))
end

---Restarts a statement with these parameters.
---@param statement userdata
---@param ... number|string|nil
function sqlite.bind(statement, ...)
  sqlite.reset(statement)
  for position = 1, select("#", ...) do
    local value = select(position, ...)
    if value == nil then
      sqlite.bind_null(statement, position)
    else
      local bind = sqlite[BINDERS[math.type(value)] or "bind_text"]
      bind(statement, position, value)
    end
  end
end

---The statement's next row, by column name; nothing once it is done.
---@param statement userdata
---@return table<string, number|string>?
function sqlite.next_row(statement)
  local status = sqlite.step(statement)
  if status == sqlite.DONE then return nil end
  if status ~= sqlite.ROW then error(sqlite.errmsg(sqlite.db_handle(statement)), 2) end
  local row = {}
  for column = 0, sqlite.column_count(statement) - 1 do
    row[sqlite.column_name(statement, column)] = read_column(statement, column)
  end
  return row
end

---For a `for` loop over a query's rows. The statement is finalized when the loop ends.
---@param db userdata
---@param sql string
---@param ... number|string|nil
function sqlite.rows(db, sql, ...)
  local statement = sqlite.prepare(db, sql)
  sqlite.bind(statement, ...)
  return sqlite.next_row, statement, nil, statement
end
%}
