# What Bioconductor's packages keep a study in, as its values, its samples' sheet and the keys that it implies.

is_tximport <- function(data) {
  is.list(data) && !is.object(data) && all(c("abundance", "counts", "length") %in% names(data)) &&
    is.character(data[["countsFromAbundance"]])
}

# NULL for a plain matrix or data frame.
unpack <- function(data, assay, keys) {
  if (inherits(data, "SummarizedExperiment")) {
    values <- as.matrix(SummarizedExperiment::assay(data, assay))
    list(values = with_genes(values, SummarizedExperiment::rowData(data), keys), samples = SummarizedExperiment::colData(data))
  } else if (inherits(data, "DGEList")) {
    samples <- data[["samples"]]
    samples[c("lib.size", "norm.factors")] <- NULL
    list(values = with_genes(data[["counts"]], data[["genes"]], keys), samples = samples, scale = "counts")
  } else if (inherits(data, c("EList", "EListRaw"))) {
    scale <- if (inherits(data, "EListRaw")) "linear" else "log2"
    samples <- data[["targets"]]
    samples[c("lib.size", "norm.factors", "sample.weights")] <- NULL
    list(values = with_genes(data[["E"]], data[["genes"]], keys), samples = samples, scale = scale)
  } else if (inherits(data, "ExpressionSet")) {
    list(values = with_genes(Biobase::exprs(data), Biobase::fData(data), keys), samples = Biobase::pData(data))
  } else if (is_tximport(data)) {
    list(values = tximport_counts(data, !isFALSE(keys[["isoform_lengths"]])), scale = "counts")
  } else if (inherits(data, "Matrix")) {
    list(values = as.matrix(data))
  }
}

# The values, with their rows named by the column of `genes` that `gene_column` names.
with_genes <- function(values, genes, keys) {
  column <- keys[["gene_column"]]
  if (is.null(column)) return(values)
  if (!column %in% names(genes)) {
    stop("the genes have no column \"", column, "\"; they have: ", toString(names(genes)), call. = FALSE)
  }
  `rownames<-`(values, as.character(genes[[column]]))
}

# Unless tximport has done so, each gene's abundance times its mean length, scaled to each library's size.
tximport_counts <- function(data, allow_for_lengths) {
  counts <- as.matrix(data$counts)
  if (data$countsFromAbundance != "no" || !allow_for_lengths) return(counts)
  levelled <- as.matrix(data$abundance) * rowMeans(as.matrix(data$length))
  sweep(levelled, 2, colSums(counts) / colSums(levelled), "*")
}
