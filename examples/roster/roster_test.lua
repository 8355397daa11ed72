local rhost, roster = require "rhost", require "roster"

local team

before_each(function()
  team = roster.roster_new()
  roster.roster_add(team, "north", 2000000000)
end)

after_each(function() roster.roster_free(team) end)

it("keeps a score", function()
  assert.are.equal(roster.ROSTER_OK, roster.roster_add(team, "south", 7))
  assert.are.equal(7, roster.roster_score(team, "south"))
end)

it("has no score for a stranger", function()
  assert.are.equal(-1, roster.roster_score(team, "west"))
end)

it("drops a player", function()
  roster.roster_add(team, "south", 7)
  roster.roster_drop_last(team)
end)

it("takes the mean of large scores", function()
  roster.roster_add(team, "south", 2000000000)
  assert.are.equal(2000000000, roster.roster_mean(team))
end)

it("cuts the initials short", function()
  roster.roster_add(team, "south", 7)
  local initials = rhost.array("char", 2)
  roster.roster_initials(team, initials, #initials)
  assert.are.equal("n", rhost.string(initials, 1))
end)

it("survives a lack of memory", function()
  local _ <close> = rhost.mock("malloc", function() return nil end)
  assert.are.equal(roster.ROSTER_NO_MEMORY, roster.roster_add(team, "south", 7))
end)
