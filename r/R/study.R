cophase_experiment <- function(data, times = NULL, assay = 1, ...) {
  keys <- drop_null(list(...))
  if (sum(nzchar(names(keys))) != length(keys)) stop("an experiment's settings need names", call. = FALSE)
  if (!is.null(keys[["tags"]])) keys$tags <- lapply(as.list(keys$tags), as.character)
  if (is.character(data) && is.null(dim(data))) {
    if (is.character(times)) stop("for files, give `times` as numbers, or `samples`", call. = FALSE)
    keys$file <- normalizePath(data, mustWork = FALSE)
    if (!is.null(times)) keys$times <- I(times)
    return(structure(list(keys = keys), class = "cophase_experiment"))
  }
  sheet <- NULL
  held <- unpack(data, assay, keys)
  scale <- held$scale
  if (!is.null(held)) {
    samples <- held$samples
    data <- held$values
    keys$gene_column <- NULL
    if (is.null(times) && "time" %in% names(samples) && is.null(keys[["time_column"]])) times <- "time"
    is_sheet <- !is.null(colnames(data)) && !anyDuplicated(colnames(data)) && length(names(samples)) > 0
    if (is_sheet && (is.null(times) || is.character(times) && length(times) == 1)) {
      sheet <- Filter(function(column) is.atomic(column) && is.null(dim(column)), as.list(samples))
      sheet <- data.frame(sheet, row.names = colnames(data), check.names = FALSE)
    }
    if (is.character(times) && length(times) == 1) {
      if (!times %in% names(samples)) {
        stop("the samples have no column \"", times, "\"; they have: ", toString(names(samples)), call. = FALSE)
      }
      if (anyNA(samples[[times]])) stop("the time of sample ", which(is.na(samples[[times]]))[1], " is missing", call. = FALSE)
      if (is_sheet) attr(sheet, "time_column") <- times
      times <- if (!is_sheet) samples[[times]]
    }
    }
  if (!is.matrix(data) && !is.data.frame(data)) {
    stop("an experiment must be a matrix, a data frame, a SummarizedExperiment, a DGEList, an EList, an ExpressionSet, ",
         "tximport's list or a path, not ", class(data)[1], call. = FALSE)
  }
  if (is.numeric(times)) keys$times <- I(times)
  parts <- list(columns = as_columns(data, times), keys = keys, sheet = sheet, scale = scale, is_unpacked = !is.null(held))
  structure(parts, class = "cophase_experiment")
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
  # Whole numbers as row names may be genes, or what is left of the rows' numbers.
  numbered <- is.data.frame(data) && !named_rows && .row_names_info(data) > 0 && ncol(data) > 0 &&
    is.numeric(data[[1]]) && !grepl("gene", names(data)[1], ignore.case = TRUE)
  # An empty header leaves it to the command whether the rows are genes or samples.
  corner <- if (named_rows && all(grepl("^[0-9]+$", rownames(data)))) "gene" else ""
  c(if (named_rows || numbered) structure(list(rownames(data)), names = corner), columns)
}

# Keys as a study file in `folder` spells them. A sample sheet that is a data frame is written there as `name`.
as_study_keys <- function(keys, folder, name) {
  samples <- keys[["samples"]]
  if (is.character(samples)) {
    keys$samples <- normalizePath(samples, mustWork = TRUE)
  } else if (!is.null(samples)) {
    samples <- as.data.frame(samples, optional = TRUE)
    columns <- c(structure(list(rownames(samples)), names = ""), as.list(samples))
    write_columns(lapply(columns, as.character), file.path(folder, name))
    keys$samples <- name
  }
  if (!is.null(keys[["where"]])) keys$where <- lapply(as.list(keys[["where"]]), as.character)
  keys
}

# Writes the tables and a study file into `folder`, and returns the study file's path.
write_study <- function(experiments, keys, values, folder) {
  if (!is.list(experiments) || is.object(experiments) || is_tximport(experiments)) experiments <- list(experiments)
  labels <- paste0("experiment", seq_along(experiments))
  named <- nzchar(names(experiments))
  labels[which(named)] <- names(experiments)[named]
  dir.create(folder)
  # A container's genes are named here, and not by the command, so each experiment gets these itself.
  reading <- keys[names(keys) %in% c("gene_column", "isoform_lengths")]
  keys$gene_column <- NULL
  lines <- toml_pairs(as_study_keys(keys, folder, "samples.tsv"))
  for (index in seq_along(experiments)) {
    experiment <- experiments[[index]]
    if (!inherits(experiment, "cophase_experiment")) {
      experiment <- do.call(cophase_experiment, c(list(experiment), reading))
    }
    if (!isTRUE(experiment$is_unpacked) && is.null(experiment$keys[["gene_column"]])) {
      experiment$keys$gene_column <- reading[["gene_column"]]
    }
    # Messages name the file, so it takes the experiment's name as far as that is safe.
    file <- paste0(index, "_", substr(gsub("[^A-Za-z0-9_-]", "_", labels[index]), 1, 60), ".tsv")
    if (!is.null(experiment$columns)) write_columns(experiment$columns, file.path(folder, file))
    scale <- if (is.null(values)) experiment$scale else values
    own <- utils::modifyList(list(name = labels[index], file = file, values = scale), experiment$keys)
    if (!is.null(experiment$sheet) && !any(c("samples", "times") %in% c(names(own), names(keys)))) {
      own$samples <- experiment$sheet
      if (is.null(own[["time_column"]])) own$time_column <- keys[["time_column"]]
      if (is.null(own[["time_column"]])) own$time_column <- attr(experiment$sheet, "time_column")
    }
    own <- as_study_keys(own, folder, paste0(index, "_samples.txt"))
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

# Seventeen digits carry a double without loss. But the command takes two equal values of so many digits for copies,
# so a number keeps its short form where it has one.
exact <- function(numbers) {
  numbers <- as.double(numbers)
  text <- sprintf("%.15g", numbers)
  is_long <- is.finite(numbers) & suppressWarnings(as.double(text)) != numbers
  text[is_long] <- sprintf("%.17g", numbers[is_long])
  text
}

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
