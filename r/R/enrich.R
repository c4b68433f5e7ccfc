cophase_enrich <- function(result, sets, report = file.exists(file.path(result$folder, "report.html")),
                           aliases = NULL) {
  require_result(result)
  if (is.list(sets)) {
    folder <- tempfile()
    dir.create(folder)
    on.exit(unlink(folder, recursive = TRUE))
    sets <- write_gmt(sets, file.path(folder, "sets.gmt"))
  } else if (!is.character(sets) || length(sets) != 1) {
    stop("`sets` must be the path of a GMT file, or a named list of gene names", call. = FALSE)
  }
  flags <- as_flags(list(sets = path.expand(sets), aliases = if (!is.null(aliases)) path.expand(aliases)))
  call_command(c("enrich", flags, if (!report) "--no-report", "--", result$folder))
  read_result_table(file.path(result$folder, "gene_sets.tsv"))
}

write_gmt <- function(sets, path) {
  if (is.data.frame(sets) || is.null(names(sets))) {
    stop("`sets` must be a named list; split(genes, sets) makes one from two columns", call. = FALSE)
  }
  line <- function(name, genes) {
    fields <- enc2utf8(c(name, "", as.character(genes[!is.na(genes)])))
    paste(gsub("[\t\r\n]", " ", fields), collapse = "\t")
  }
  writeLines(unlist(Map(line, names(sets), sets)), path, useBytes = TRUE)
  path
}
