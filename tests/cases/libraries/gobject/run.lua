-- GLib's containers, values and errors.
local rhost, g = require "rhost", require "glib-object"
local array = g.g_array_new(false, true, rhost.sizeof "gint")
g.g_array_append_val(array, rhost.new("gint", 7))
assert(array.len == 1 and g.g_array_index(array, "gint", 0) == 7); g.g_array_free(array, true)
local hash = g.g_hash_table_new_full(g.g_str_hash, g.g_str_equal, nil, nil)
g.g_hash_table_insert(hash, "one", g.GINT_TO_POINTER(1)); collectgarbage()
assert(g.GPOINTER_TO_INT(hash:lookup "one") == 1); hash:destroy()
local list = g.g_list_append(g.g_list_append(nil, g.GINT_TO_POINTER(2)), g.GINT_TO_POINTER(1))
list = g.g_list_sort(list, function(a, b) return g.GPOINTER_TO_INT(a) - g.GPOINTER_TO_INT(b) end)
assert(g.GPOINTER_TO_INT(g.g_list_next(list).data) == 2); list:free()
local value = g.GValue(g.G_VALUE_INIT)
value:init(g.G_TYPE_STRING); value:set_string "tea"
assert(g.G_VALUE_HOLDS_STRING(value) and g.G_VALUE_TYPE_NAME(value) == "gchararray"); value:unset()
local object = g.g_object_new(g.G_TYPE_OBJECT, nil)
assert(g.G_IS_OBJECT(object) and g.G_OBJECT_TYPE_NAME(object) == "GObject" and g.G_OBJECT(object).ref_count == 1)
g.g_object_unref(g.g_object_ref(object)); g.g_object_unref(object)
local text, problem = {}, {}
assert(g.g_file_get_contents("/no/such", text, nil, problem) == 0 and problem[1]:matches(g.G_FILE_ERROR, g.G_FILE_ERROR_NOENT) == 1)
g.g_clear_error(problem); assert(problem[1] == nil)
local words = g.g_strsplit("a,b", ",", -1)
assert(g.g_strv_length(words) == 2 and g.g_strjoinv("-", words) == "a-b"); g.g_strfreev(words)
local built = g.g_string_new "a"
g.g_string_append_c(built, "b"); built:append_printf("%d", 5); assert(built:free(false) == "ab5" and g.CLAMP(5, 1, 3) == 3)
local numbers = g.g_new0("gint", 4); g.g_free(numbers)
