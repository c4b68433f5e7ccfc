cophase_experiment <- function(data, times = NULL, assay = 1, ...) {
  if (inherits(data, "SummarizedExperiment")) {
    samples <- SummarizedExperiment::colData(data)
    if (is.null(times) && "time" %in% names(samples)) times <- "time"
    if (is.character(times) && length(times) == 1) {
      if (!times %in% names(samples)) {
        stop("colData has no column \"", times, "\"; it has: ", toString(names(samples)), call. = FALSE)
      }
      times <- samples[[times]]
    }
    data <- as.matrix(SummarizedExperiment::assay(data, assay))
  }
  if (!is.matrix(data) && !is.data.frame(data)) {
    stop("an experiment must be a matrix, a data frame or a SummarizedExperiment, not ", class(data)[1], call. = FALSE)
  }
  keys <- drop_null(list(...))
  if (sum(nzchar(names(keys))) != length(keys)) stop("an experiment's settings need names", call. = FALSE)
  if (!is.null(keys[["tags"]])) keys$tags <- lapply(as.list(keys$tags), as.character)
  structure(list(columns = as_columns(data, times), keys = c(keys, if (is.numeric(times)) list(times = I(times)))),
            class = "cophase_experiment")
}

# The table as a named list of columns, the gene names first.
as_columns <- function(data, times) {
  named_rows <- if (is.matrix(data)) !is.null(rownames(data)) else is.character(attr(data, "row.names"))
  if (is.matrix(data) && !named_rows) stop("a matrix needs gene names as its row names", call. = FALSE)
  columns <- as.list(as.data.frame(data))
  if (anyNA(times)) stop("the time of sample ", which(is.na(times))[1], " is missing", call. = FALSE)
  if (!is.null(times) && !is.numeric(times)) {
    # Labels such as ZT4 go in the headers, where the command knows how to read them.
    if (length(times) != sum(vapply(columns, is.numeric, TRUE))) {
      stop("`times` needs one label for each numeric column", call. = FALSE)
    }
    names(columns)[vapply(columns, is.numeric, TRUE)] <- as.character(times)
  }
  c(if (named_rows) list(gene = rownames(data)), columns)
}

# Writes the tables and a study file into `folder`, and returns the study file's path.
write_study <- function(experiments, keys, values, folder) {
  if (!is.list(experiments) || is.object(experiments)) experiments <- list(experiments)
  labels <- paste0("experiment", seq_along(experiments))
  named <- nzchar(names(experiments))
  labels[which(named)] <- names(experiments)[named]
  dir.create(folder)
  lines <- toml_pairs(keys)
  for (index in seq_along(experiments)) {
    experiment <- experiments[[index]]
    if (!inherits(experiment, "cophase_experiment")) experiment <- cophase_experiment(experiment)
    # Messages name the file, so it takes the experiment's name as far as that is safe.
    file <- paste0(index, "_", substr(gsub("[^A-Za-z0-9_-]", "_", labels[index]), 1, 60), ".tsv")
    write_columns(experiment$columns, file.path(folder, file))
    own <- utils::modifyList(list(name = labels[index], file = file, values = values), experiment$keys)
    lines <- c(lines, "[[experiment]]", toml_pairs(drop_null(own)))
  }
  path <- file.path(folder, "study.toml")
  writeLines(enc2utf8(lines), path, useBytes = TRUE)
  path
}

write_columns <- function(columns, path) {
  quoted <- function(text) paste0("\"", gsub("\"", "\"\"", enc2utf8(as.character(text)), fixed = TRUE), "\"")
  cells <- lapply(columns, function(column) if (is.numeric(column)) exact(column) else quoted(column))
  rows <- do.call(paste, c(unname(cells), sep = "\t"))
  writeLines(c(paste(quoted(names(columns)), collapse = "\t"), rows), path, useBytes = TRUE)
}

# Seventeen digits carry a double without loss.
exact <- function(numbers) sprintf("%.17g", as.double(numbers))

toml_pairs <- function(keys) {
  if (length(keys) == 0) return(character())
  paste(toml_string(names(keys)), "=", vapply(keys, toml_value, ""))
}

toml_value <- function(value) {
  if (is.list(value)) return(paste("{", paste(toml_pairs(value), collapse = ", "), "}"))
  items <- if (is.logical(value)) tolower(value) else if (is.numeric(value)) exact(value) else toml_string(value)
  if (length(value) == 1 && !inherits(value, "AsIs")) items else paste0("[", paste(items, collapse = ", "), "]")
}

toml_string <- function(text) {
  escaped <- gsub("([\"\\\\])", "\\\\\\1", enc2utf8(as.character(text)))
  paste0("\"", gsub("[[:cntrl:]]", " ", escaped), "\"")
}
