local expect, m = require "expect", require "ellipsis"

expect.eq({ m.framed(32, "100%"), m.framed(3, "abc"), m.unmatched "plain" }, { "<100%>", "<a", "plain" })
