cophase_power <- function(result, times, plot = NULL) {
  folder <- if (is.list(result)) result$folder
  if (!is.character(folder)) stop("`result` must come from cophase_run or cophase_load", call. = FALSE)
  designs <- if (is.numeric(times)) list(times) else as.list(times)
  flags <- c(
    paste0("--like=", folder),
    paste0("--times=", vapply(designs, design_text, "")),
    if (!is.null(plot)) paste0("--plot=", path.expand(plot))
  )
  path <- tempfile()
  on.exit(unlink(path))
  writeLines(call_command(c("power", flags)), path, useBytes = TRUE)
  read_result_table(path)
}

design_text <- function(design) {
  if (is.numeric(design)) design <- format(design, scientific = FALSE, digits = 15, trim = TRUE, drop0trailing = TRUE)
  paste(design, collapse = ",")
}
