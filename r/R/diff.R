cophase_diff <- function(study, by = NULL, reference = NULL, clock = NULL, ..., pairs = NULL, along = NULL) {
  if (!is.null(by)) by <- paste(by, collapse = ",")
  conditions <- as_flags(list(by = by, along = along, reference = reference, clock = clock, pairs = pairs))
  analyser(c("diff", conditions))(study, ...)
}

print.cophase_diff <- function(x, ...) {
  cat(sum(x$genes$differs), "of", nrow(x$genes), "genes differ in rhythm.\n")
  shown <- c("condition", "periodic", "loss", "gain", "change", "same", "unclear", "shift", "amplitude_ratio")
  print(x$conditions[shown], row.names = FALSE, ...)
  cat("Results:", x$folder, "\n")
  invisible(x)
}
