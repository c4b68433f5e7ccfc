cophase_load <- function(folder) {
  files <- c(genes = "genes.tsv", experiments = "experiments.tsv", series = "series.tsv", skipped = "skipped.tsv")
  absent <- files[!file.exists(file.path(folder, files))]
  if (length(absent) > 0) stop(folder, " is not a results folder: it has no ", absent[1], call. = FALSE)
  optional <- c(samples = "samples.tsv", gene_sets = "gene_sets.tsv", differences = "differences.tsv",
                rhythms = "rhythms.tsv", conditions = "conditions.tsv", interactions = "interactions.tsv",
                by_condition = "by_condition.tsv", wells = "wells.tsv", subjects = "subjects.tsv")
  files <- c(files, optional[file.exists(file.path(folder, optional))])
  tables <- lapply(files, function(file) read_result_table(file.path(folder, file)))
  kind <- if (!is.null(tables[["differences"]])) "cophase_diff"
  structure(c(tables, folder = normalizePath(folder)), class = c(kind, "cophase_result"))
}

TEXT_COLUMNS <- c("gene", "experiment", "sample", "reason", "set", "group", "description", "periodic_genes",
                  "design", "swing", "condition", "reference", "clearest_condition", "class", "pattern",
                  "loss_genes", "gain_genes", "change_genes", "subject", "columns", "symbol", "clock_gene", "clock_genes")

# Names stay text, so that a gene called 007 survives.
read_result_table <- function(path) {
  table <- utils::read.delim(path, colClasses = "character", na.strings = character(), encoding = "UTF-8")
  for (column in names(table)) {
    cells <- table[[column]]
    table[[column]] <- if (column %in% TEXT_COLUMNS) {
      # The command puts an apostrophe before a name that a spreadsheet would run.
      sub("^'([=+@-])", "\\1", cells)
    } else if (all(cells %in% c("true", "false"))) {
      cells == "true"
    } else {
      utils::type.convert(cells, as.is = TRUE)
    }
  }
  table
}

require_result <- function(result) {
  if (!inherits(result, "cophase_result")) stop("`result` must come from cophase_run, cophase_diff or cophase_load", call. = FALSE)
}

cophase_plot <- function(result, genes = NULL, file = NULL, heatmap = FALSE, folded = FALSE, dark = NULL,
                         width = NULL, conditions = NULL, means = FALSE, colours = NULL, labels = NULL,
                         upright = FALSE) {
  require_result(result)
  joined <- function(names) if (!is.null(names)) paste(names, collapse = ",")
  flags <- as_flags(list(
    output = if (!is.null(file)) path.expand(file), dark = dark, width = width,
    conditions = joined(conditions), colours = joined(colours), labels = joined(labels)
  ))
  if (length(genes) > MOST_GENES_AS_ARGUMENTS) {
    listed <- tempfile(fileext = ".txt")
    on.exit(unlink(listed))
    write_columns(list(gene = as.character(genes)), listed)
    flags <- c(flags, paste0("--list=", listed))
    genes <- NULL
  }
  switches <- c(if (heatmap) "--heatmap", if (folded) "--folded", if (means) "--means", if (upright) "--upright")
  call_command(c("plot", flags, switches, "--", result$folder, as.character(genes)))
}

# Windows limits the length of a command.
MOST_GENES_AS_ARGUMENTS <- 200

print.cophase_result <- function(x, ...) {
  cat(sum(x$genes$periodic), "of", nrow(x$genes), "genes cycle.\n")
  print(x$experiments[c("experiment", "genes", "period", "period_low", "period_high")], row.names = FALSE, ...)
  cat("Results:", x$folder, "\n")
  invisible(x)
}
