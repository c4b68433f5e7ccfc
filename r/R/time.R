cophase_time <- function(study, like = NULL, by = NULL, ...) {
  if (inherits(like, "cophase_result")) like <- like$folder
  flags <- as_flags(list(like = if (!is.null(like)) path.expand(like), by = if (!is.null(by)) paste(by, collapse = ",")))
  is_study_file <- is.character(study) && any(grepl("\\.toml$", study, ignore.case = TRUE))
  # The period is the clock's, but tables must come with one.
  arguments <- utils::modifyList(list(period = if (!is_study_file) 24), list(...))
  do.call(analyser(c("time", flags), load_times), c(list(study), arguments))
}

load_times <- function(folder) {
  files <- c(times = "times.tsv", conditions = "conditions.tsv", clock_genes = "clock_genes.tsv")
  if (file.exists(file.path(folder, "subjects.tsv"))) files <- c(files, subjects = "subjects.tsv")
  tables <- lapply(files, function(file) read_result_table(file.path(folder, file)))
  structure(c(tables, folder = normalizePath(folder)), class = "cophase_times")
}

print.cophase_times <- function(x, ...) {
  cat(sum(x$conditions$timed), "of", nrow(x$times), "samples have a time.\n")
  print(x$conditions[c("condition", "samples", "timed", "clock_strength", "shift")], row.names = FALSE, ...)
  cat("Results:", x$folder, "\n")
  invisible(x)
}
