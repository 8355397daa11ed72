local expect, m = require "expect", require "m"
local eq, fails = expect.eq, expect.fails
eq({ m.tick(), m.shift(3), m.pad(1), m.ends(0), m.head(0), m.Crate().sides.b }, { 1, 3, 31, 8, 7, 3 })
fails(function() m.shift(2) end, "Contract violation")
fails(function() m.Ticket.complain(1) end, "Ticket_complain")
eq(select(2, pcall(m.stall)), "object exception:Jam")

local ticket, stub = m.Ticket(), m.Ticket()
m.punch(ticket)
m.tear(stub)
eq({ m.Ticket.moves, m.Ticket.alive }, { 1, 0 })
fails(function() m.punch(ticket) end, "Cannot release ownership as memory is not owned")

local bigger = m.Wheel()
bigger.size = 9
m.Cart().wheel = bigger
eq({ m.shared_wheel.size, m.Spare():spin(), type(m.Nowhere().spin) }, { 9, 1, "function" })
assert(m.Copying().spin == nil and m.Shy.one() ~= m.Shy.one())
eq({ m.Level_High, m.fixed_wheel():twice() }, { 1, 18 })
