# limma's test of a difference between two groups' rhythms at 24 hours, with a correlation within each subject.
# Usage: Rscript limma_subjects.R OUTPUT LOG2_TABLE SHEET
# The sheet has the columns sample, time, subject and group.
suppressMessages(library(limma))
arguments <- commandArgs(TRUE)
sheet <- read.delim(arguments[3])
values <- as.matrix(read.delim(arguments[2], row.names = 1, check.names = FALSE))[, sheet$sample]
angle <- 2 * pi / 24 * sheet$time
wave <- cbind(cos = cos(angle), sin = sin(angle))
design <- model.matrix(~ factor(sheet$group) * wave)

shared <- duplicateCorrelation(values, design, block = sheet$subject)$consensus.correlation
fit <- eBayes(lmFit(values, design, block = sheet$subject, correlation = shared))
write.table(topTable(fit, coef = ncol(design) - 1:0, number = Inf), arguments[1], sep = "\t", quote = FALSE)
