int exported(int step) { return 2 * step; }
