# A limma-voom cosinor at a period of 24 hours, from counts to a table of genes.
# Usage: Rscript limma_voom.R OUTPUT COUNTS [COUNTS]
# With one table it tests for a rhythm, and with two for a difference between their rhythms.
# Each table has genes in rows, and times such as ZT4 or CT4 in its headers.
suppressMessages({
  library(limma)
  library(edgeR)
})
arguments <- commandArgs(TRUE)
tables <- lapply(arguments[-1], function(file) {
  table <- read.delim(file, check.names = FALSE)
  table <- table[!duplicated(table[[1]]), ]
  as.matrix(data.frame(table[-1], row.names = table[[1]], check.names = FALSE))
})
genes <- Reduce(intersect, lapply(tables, rownames))
counts <- do.call(cbind, lapply(tables, function(table) table[genes, ]))
angle <- 2 * pi / 24 * as.numeric(sub(".*[ZC]T([0-9]+).*", "\\1", colnames(counts)))
wave <- cbind(cos = cos(angle), sin = sin(angle))
condition <- factor(rep(seq_along(tables), vapply(tables, ncol, 0L)))
design <- if (length(tables) == 1) model.matrix(~wave) else model.matrix(~ condition * wave)

# cophase's own filter, so that both fit the same genes.
kept <- rowMeans(counts) >= 10
reads <- calcNormFactors(DGEList(unname(counts[kept, ]), genes = data.frame(gene = genes[kept])))
fit <- eBayes(lmFit(voom(reads, design), design))
tested <- topTable(fit, coef = ncol(design) - 1:0, number = Inf)
write.table(tested, arguments[1], sep = "\t", quote = FALSE, row.names = FALSE)
