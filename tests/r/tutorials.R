# Runs the R code of the tutorials as it is printed, and checks what the text says of it. Its argument is docs/.
follow <- function(page) {
  lines <- readLines(file.path(commandArgs(trailingOnly = TRUE), page))
  first <- match("```r", lines)
  last <- first + match("```", lines[-seq_len(first)])
  dir.create(folder <- tempfile())
  setwd(folder)
  eval(parse(text = lines[(first + 1):(last - 1)]), made <- new.env())
  made
}

with(follow("tutorial-circadian.md"), stopifnot(
  abs(subset(result$genes, gene == "Dbp")$peak_time - 11) < 0.5,
  file.size("two_genes.pdf") > 1000,
  2 * sum(large$genes$periodic) < sum(result$genes$periodic),
  sets$set[1] == "morning",
  setequal(subset(slipped$samples, mislabelled)$sample, c("ZT4_1", "ZT12_1")),
  diff(subset(power, swing == "1.5")$power) > 0
))

with(follow("tutorial-knockout.md"), stopifnot(
  file.size("clock.pdf") > 1000,
  mean(truth[by_lists, "change.knockout"] %in% c("same", "none")) > 0.2,
  mean(truth[by_test, "change.knockout"] %in% c("same", "none")) < 0.1,
  subset(sets, set == "silenced")$loss_q_value < 0.05
))
