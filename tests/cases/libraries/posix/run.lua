-- pipe, fork, select, ioctl, waitpid, stat and errno.
local rhost = require "rhost"
local unistd, select, ioctl, wait = require "unistd", require "select", require "ioctl", require "wait"
local stat, errno, inet = require "stat", require "errno", require "inet"
local fds = { 0, 0 }
assert(unistd.pipe(fds) == 0)
local pid = unistd.fork()
if pid == 0 then unistd.write(fds[2], "hi", 2); unistd._exit(3) end
local set = select.fd_set()
select.FD_ZERO(set); select.FD_SET(fds[1], set)
assert(select.select(fds[1] + 1, set, nil, nil, { tv_sec = 5 }) == 1 and select.FD_ISSET(fds[1], set))
local waiting = rhost.new "int"
assert(ioctl.ioctl(fds[1], ioctl.FIONREAD, waiting) == 0 and waiting[1] == 2)
local status = {}
assert(wait.waitpid(pid, status, 0) == pid and wait.WEXITSTATUS(status[1]) == 3)
local info = rhost.new "struct stat"
assert(stat.stat("/", info) == 0 and stat.S_ISDIR(info.st_mode))
assert(stat.stat("/no/such", info) == -1 and errno.errno == errno.ENOENT)
assert(inet.htons(0x1234) == 0x3412)
