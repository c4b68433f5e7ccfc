# What Bioconductor's packages keep a study in, as its values, its samples' sheet and the keys that it implies.

is_tximport <- function(data) {
  is.list(data) && !is.object(data) && all(c("abundance", "counts", "length") %in% names(data)) &&
    is.character(data[["countsFromAbundance"]])
}

# NULL for a plain matrix or data frame.
unpack <- function(data, assay, keys) {
  if (inherits(data, "SummarizedExperiment")) {
    values <- as.matrix(SummarizedExperiment::assay(data, assay))
    scale <- NULL
    assays <- SummarizedExperiment::assayNames(data)
    lengths <- intersect(c("avgTxLength", "length"), assays)
    # tximeta says whether tximport has allowed for them already.
    are_raw <- identical(if (is.numeric(assay)) assays[assay] else assay, "counts") &&
      !isTRUE(S4Vectors::metadata(data)[["countsFromAbundance"]] != "no")
    if (are_raw && length(lengths) > 0) {
      values <- levelled(values, as.matrix(SummarizedExperiment::assay(data, lengths[1])), keys)
      scale <- "counts"
    }
    list(values = with_genes(values, SummarizedExperiment::rowData(data), keys), samples = SummarizedExperiment::colData(data),
         scale = scale)
  } else if (inherits(data, "DGEList")) {
    samples <- data[["samples"]]
    samples[c("lib.size", "norm.factors")] <- NULL
    counts <- data[["counts"]]
    if (identical(dim(data[["offset"]]), dim(counts))) {
      # What an offset has beyond its library's size belongs to the gene.
      offset <- as.matrix(data[["offset"]])
      counts <- levelled(counts, exp(sweep(offset, 2, colMeans(offset))), keys)
    }
    list(values = with_genes(counts, data[["genes"]], keys), samples = samples, scale = "counts")
  } else if (inherits(data, c("EList", "EListRaw"))) {
    scale <- if (inherits(data, "EListRaw")) "linear" else "log2"
    samples <- data[["targets"]]
    samples[c("lib.size", "norm.factors", "sample.weights")] <- NULL
    list(values = with_genes(data[["E"]], data[["genes"]], keys), samples = samples, scale = scale)
  } else if (inherits(data, "ExpressionSet")) {
    list(values = with_genes(Biobase::exprs(data), Biobase::fData(data), keys), samples = Biobase::pData(data))
  } else if (is_tximport(data)) {
    counts <- as.matrix(data$counts)
    if (data$countsFromAbundance == "no") counts <- levelled(counts, as.matrix(data$length), keys)
    list(values = counts, scale = "counts")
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

# Each gene's molecules times its mean length, scaled to each library's size. A switch of isoforms then changes no count.
levelled <- function(counts, lengths, keys) {
  if (isFALSE(keys[["isoform_lengths"]])) return(counts)
  lengths[!(lengths > 0)] <- NA
  scaled <- counts * ifelse(is.na(lengths), 1, rowMeans(lengths, na.rm = TRUE) / lengths)
  if (max(abs(scaled - counts), na.rm = TRUE) < 1e-6) return(counts)
  message("note: the counts allow for the lengths or offsets beside them; for 3'-tag libraries, set isoform_lengths = FALSE")
  sweep(scaled, 2, colSums(counts, na.rm = TRUE) / colSums(scaled, na.rm = TRUE), "*")
}
