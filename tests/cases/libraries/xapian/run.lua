-- Index three documents and search them.
local rhost, Xapian = require "rhost", require "xapian"
local db = Xapian.WritableDatabase("", Xapian.DB_BACKEND_INMEMORY)
local indexer = Xapian.TermGenerator()
indexer:set_stemmer(Xapian.Stem "en")
for _, text in ipairs { "ancient sundials", "a pocket watch", "watches and clocks" } do
  local doc = Xapian.Document()
  indexer:set_document(doc)
  indexer:index_text(text)
  doc:set_data(text)
  db:add_document(doc)
end
local parser = Xapian.QueryParser()
parser:set_stemmer(Xapian.Stem "en")
parser:set_stemming_strategy(Xapian.QueryParser.STEM_SOME)
local enquire = Xapian.Enquire(db)
enquire:set_query(parser:parse_query "watch")
local matches, found = enquire:get_mset(0, 10), {}
assert(#matches == 2)
for _, id in pairs(matches) do found[#found + 1] = db:get_document(id):get_data() end
table.sort(found)
assert(table.concat(found, "|") == "a pocket watch|watches and clocks")
assert(matches[0]:get_rank() == 0)
enquire:set_query(Xapian.Query(Xapian.Query.OP_OR, "sundials", "clocks"))
assert(enquire:get_mset(0, 10):size() == 2)
assert(not pcall(db.get_document, db, 99))
assert(rhost.exception():get_type() == "DocNotFoundError")
