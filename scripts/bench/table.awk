# Reads lines of "<binding> <workload> <time>", and prints the best time of each, and rhost's as a ratio to the others'.
# `bindings` names the columns, rhost's first.
!($2 in seen) { seen[$2]; order[++rows] = $2 }
$3 + 0 > 0 && (!best[$1, $2] || $3 < best[$1, $2]) { best[$1, $2] = $3 + 0 }
END {
  columns = split(bindings, name)
  printf "%-14s", "workload"
  for (c = 1; c <= columns; c++) printf " %9s", name[c]
  for (c = 2; c <= columns; c++) printf " %8s", "/" name[c]
  for (r = 1; r <= rows; r++) {
    row = order[r]
    printf "\n%-14s", row
    for (c = 1; c <= columns; c++) printf " %9s", best[name[c], row] ? best[name[c], row] : "-"
    for (c = 2; c <= columns; c++) {
      ratio = best[name[c], row] ? best[name[1], row] / best[name[c], row] : 0
      if (ratio) { logs[c] += log(ratio); count[c]++ }
      printf " %8s", ratio ? sprintf("%.2f", ratio) : "-"
    }
  }
  printf "\n%-" 14 + 10 * columns "s", "geomean"
  for (c = 2; c <= columns; c++) printf " %8s", count[c] ? sprintf("%.2f", exp(logs[c] / count[c])) : "-"
  print "\n"
}
