cophase_command <- function() {
  wanted <- getOption("cophase.command", Sys.getenv("COPHASE"))
  path <- Sys.which(path.expand(if (nzchar(wanted)) wanted else "cophase"))
  unname(path)
}

# Runs the command and returns its standard output. Its errors, warnings and notes become R's.
call_command <- function(arguments) {
  command <- cophase_command()
  if (!nzchar(command)) {
    stop("the cophase command was not found. Install it and put it on the PATH, ",
         "or set options(cophase.command = \"/path/to/cophase\")", call. = FALSE)
  }
  output <- tempfile()
  messages <- tempfile()
  on.exit(unlink(c(output, messages)))
  status <- system2(command, shQuote(arguments), stdout = output, stderr = messages)
  lines <- readLines(messages, encoding = "UTF-8", warn = FALSE)
  if (status != 0) {
    from <- match(TRUE, startsWith(lines, "error: "), nomatch = 1)
    cause <- sub("^error: ", "", lines[seq_along(lines) >= from])
    if (length(cause) == 0) cause <- paste("cophase ended with status", status)
    stop(paste(cause, collapse = "\n"), call. = FALSE)
  }
  for (line in lines[startsWith(lines, "note: ")]) message(line)
  for (line in unique(lines[startsWith(lines, "warning: ")])) {
    warning(sub("^warning: ", "", line), call. = FALSE)
  }
  invisible(readLines(output, encoding = "UTF-8", warn = FALSE))
}

# list(min_amplitude = 0.1) becomes "--min-amplitude=0.1".
as_flags <- function(settings) {
  settings <- drop_null(settings)
  vapply(names(settings), USE.NAMES = FALSE, FUN.VALUE = "", function(name) {
    value <- settings[[name]]
    if (length(value) != 1 || is.na(value)) stop("`", name, "` must be one value", call. = FALSE)
    paste0("--", chartr("_", "-", name), "=", format(value, scientific = FALSE, digits = 15))
  })
}

drop_null <- function(values) Filter(Negate(is.null), values)
