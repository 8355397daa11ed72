-- Gives the tests that this worker runs, in the file's order: those that pass the lines, the filter and the shard.

---@type rhost.Worker, rhost.Test[]
local worker, tests = ...

local find, format, gsub, sort = string.find, string.format, string.gsub, table.sort

--- Whether a block or a test has a line, counting its body if that is written in place.
---@param written { line: integer?, body: function? }
---@param line integer
---@return boolean
local function spans(written, line)
  if not written.line or line < written.line then return false end
  local place = written.body and debug.getinfo(written.body, "S")
  return line <= (place and place.linedefined >= written.line and place.lastlinedefined or written.line)
end

--- Adds the tests that are written at a line, or else those of the innermost block around it.
---@param line integer
---@param found table<rhost.Test, boolean>
local function find_at(line, found)
  local innermost, is_in_test = 0, false
  for _, test in ipairs(tests) do
    if spans(test, line) then found[test], is_in_test = true, true end
    for _, block in ipairs(test.block.path) do
      if spans(block, line) then innermost = math.max(innermost, block.line) end
    end
  end
  for _, test in ipairs(is_in_test and {} or tests) do
    for _, block in ipairs(test.block.path) do
      if block.line == innermost then found[test] = true end
    end
  end
end

local uses, keys, matching, is_at_line = {}, {}, {}, {}
for _, line in ipairs(worker.lines) do find_at(line, is_at_line) end
for _, test in ipairs(tests) do
  uses[test.name] = (uses[test.name] or 0) + 1
  local name = gsub(test.name, "[%%\128-\255]", function(byte) return format("%%%02X", string.byte(byte)) end)
  test.key = name .. "#" .. uses[test.name]
  local is_named = not worker.filter or find(test.name, worker.filter, 1, true)
  if test.problem or is_named and (is_at_line[test] or not worker.lines[1]) then
    matching[#matching + 1], keys[#keys + 1] = test, test.key
  end
end
worker.matching(#matching)

-- Shards go by sorted name, as a file that loops with `pairs` defines its tests in another order each time.
sort(keys)
local is_wanted, chosen = {}, {}
for rank, key in ipairs(keys) do is_wanted[key] = worker.is_in_shard(rank - 1) and not worker.begun[key] end
for _, test in ipairs(matching) do
  if is_wanted[test.key] then chosen[#chosen + 1] = test end
end
return chosen
