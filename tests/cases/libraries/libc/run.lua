-- Odd corners of the C library.
local rhost = require "rhost"
local ctype, iconv, stdlib, time = require "ctype", require "iconv", require "stdlib", require "time"
local r, g, o, p, d = require "regex", require "glob", require "getopt", require "pthread", require "dirent"
local pattern, matches = r.regex_t(), rhost.array("regmatch_t", 2)
assert(r.regcomp(pattern, "a(b+)", r.REG_EXTENDED) == 0 and r.regexec(pattern, "xabb", 2, matches, 0) == 0 and matches[2].rm_eo == 4)
r.regfree(pattern)
local found = g.glob_t()
assert(g.glob("/us*", 0, nil, found) == 0 and found.gl_pathv[1] == "/usr"); g.globfree(found)
local words, index = rhost.array("char *", { "x", "--size=3" }), {}
assert(o.getopt_long(2, words, "", { { "size", o.required_argument, nil, 115 }, {} }, index) == 115 and o.optarg == "3" and index[1] == 0)
local lock, thread, result = p.pthread_mutex_t(p.PTHREAD_MUTEX_INITIALIZER), {}, {}
assert(p.pthread_mutex_lock(lock) == 0 and lock:unlock() == 0)
assert(p.pthread_create(thread, nil, function(own) own.ran = true; return own end, result) == 0)
assert(p.pthread_join(thread[1], nil) == 0 and result.ran)
local folder = d.opendir "/"
assert(d.readdir(folder).d_name and d.closedir(folder) == 0)
local s, m = require "signal", require "mman"
assert(s.sigaction(s.SIGUSR1, { sa_handler = s.SIG_IGN }, nil) == 0 and s.raise(s.SIGUSR1) == 0 and s.SIGRTMIN > 31)
local page = m.mmap(nil, 4096, m.PROT_READ, m.MAP_PRIVATE | m.MAP_ANONYMOUS, -1, 0)
assert(page ~= m.MAP_FAILED and m.munmap(page, 4096) == 0)
assert(ctype.isalpha(("a"):byte()) ~= 0 and ctype.toupper(97) == 65)
local converter, out = iconv.iconv_open("UTF-16LE", "UTF-8"), rhost.array("char", 8)
assert(iconv.iconv(converter, { "é" }, { 2 }, { out }, { 8 }) == 0 and rhost.string(out, 2) == "\xe9\0")
local rest = {}
assert(stdlib.strtol("12ab", rest, 10) == 12 and rest[1] == "ab" and time.gmtime({ 0 }).tm_year == 70)
