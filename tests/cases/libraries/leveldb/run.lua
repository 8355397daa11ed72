-- Put, get, a batch and a cursor.
local rhost, leveldb = require "rhost", require "db"
local path = os.tmpname(); os.remove(path)
local options = leveldb.Options()
options.create_if_missing = true
local opened = {}
assert(leveldb.DB.Open(options, path, opened):ok())
local store = rhost.own(opened[1])
assert(store:Put(leveldb.WriteOptions(), "apple", "red"):ok()) -- a string converts to a Slice
local value = {}
assert(store:Get(leveldb.ReadOptions(), "apple", value):ok() and value[1] == "red")
assert(store:Get(leveldb.ReadOptions(), "pear", {}):IsNotFound())
local batch = require("write_batch").WriteBatch()
batch:Put("banana", "yellow"); batch:Put("cherry", "dark"); batch:Delete "apple"
assert(store:Write(leveldb.WriteOptions(), batch):ok())
local cursor, keys = rhost.own(store:NewIterator(leveldb.ReadOptions())), {}
cursor:SeekToFirst()
while cursor:Valid() do keys[#keys + 1] = cursor:key():ToString(); cursor:Next() end
assert(table.concat(keys, ",") == "banana,cherry")
rhost.free(cursor); rhost.free(store)
assert(leveldb.DestroyDB(path, options):ok())
