# Runs MetaCycle's JTK_CYCLE on each experiment, and prints the CPU-seconds that each took.
# Usage: Rscript jtk.R SHORTEST_PERIOD LONGEST_PERIOD TABLE...
# Each table has genes in rows and evenly spaced times for headers, as JTK_CYCLE needs.
suppressMessages(library(MetaCycle))
arguments <- commandArgs(TRUE)
periods <- as.numeric(arguments[1:2])
for (file in arguments[-(1:2)]) {
  table <- read.delim(file, check.names = FALSE)
  used <- system.time(capture.output(suppressWarnings(meta2d(
    infile = file, filestyle = "txt", inDF = table, timepoints = as.numeric(names(table)[-1]),
    minper = periods[1], maxper = periods[2], cycMethod = "JTK", outIntegration = "noIntegration", outputFile = FALSE
  ))))
  cat(used[["user.self"]] + used[["sys.self"]], "\n")
}
