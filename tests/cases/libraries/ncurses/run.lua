-- Draw on a terminal that goes nowhere, and read the screen back.
local rhost, c = require "rhost", require "curses"
local sink = c.fopen("/dev/null", "r+")
local screen = c.newterm("xterm", sink, sink)
c.keypad(c.stdscr, c.TRUE); c.start_color(); c.init_pair(1, c.COLOR_RED, c.COLOR_BLACK)
c.attron(c.COLOR_PAIR(1) | c.A_BOLD); c.mvprintw(2, 3, "%s %d", "hi", 5); c.attroff(c.A_BOLD)
local y, x = rhost.new "int", rhost.new "int"
c.getyx(c.stdscr, y, x)
assert(y[1] == 2 and x[1] == 7 and c.getmaxx(c.stdscr) == c.COLS and c.KEY_F(1) == 265)
local window = c.newwin(3, 5, 0, 0)
c.box(window, 0, 0); c.mvwaddch(window, 1, 1, c.ACS_DIAMOND)
assert(c.mvwinch(window, 0, 0) == c.ACS_ULCORNER and c.mvinch(2, 3) & c.A_CHARTEXT == ("h"):byte())
c.refresh(); c.delwin(window); c.endwin(); c.delscreen(screen); c.fclose(sink)
