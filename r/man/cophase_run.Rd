\name{cophase_run}
\alias{cophase_run}
\title{Find the genes that cycle}
\description{
Fits one model to all of a study's experiments, and calls the periodic genes. A setting left at \code{NULL} takes
the command's default. The command's errors and warnings become R's.
}
\usage{
cophase_run(study, period = NULL, time_unit = NULL, values = NULL, trend = NULL,
            damping = NULL, normalise = NULL, max_missing = NULL, aliases = NULL,
            priors = NULL, model = NULL, seed = NULL, fdr = NULL,
            min_amplitude = NULL, fpr = NULL, chains = NULL, warmup = NULL,
            draws = NULL, threads = NULL, output = tempfile("cophase"),
            report = TRUE, sampling = NULL, adjust = NULL, factors = NULL,
            min_count = NULL, ...)
}
\arguments{
\item{study}{A named list of experiments, one experiment, or the path of a study file. An experiment is a matrix or
  data frame of genes by samples, a \code{SummarizedExperiment}, a data file or folder, or a \code{\link{cophase_experiment}}.}
\item{period}{A range to search, such as \code{c(20, 28)}, or one number to hold fixed.}
\item{time_unit}{\code{"min"}, \code{"h"} or \code{"d"}.}
\item{values}{\code{"log2"}, \code{"log10"}, \code{"ln"}, \code{"linear"}, \code{"counts"} or \code{"ct"}. Guessed if absent.}
\item{trend}{\code{"block-release"}, \code{"linear"} or \code{"none"}.}
\item{damping}{Whether rhythms may fade.}
\item{normalise}{Whether to normalise the samples.}
\item{max_missing}{The share of time points that a series may lack.}
\item{aliases}{The path of a table with the columns alias and gene.}
\item{priors}{A named list of the priors' constants to replace.}
\item{model}{\code{"robust"} or \code{"paper"}.}
\item{seed}{One seed gives the same numbers on any number of threads.}
\item{fdr}{The false discovery rate below which a gene is called.}
\item{min_amplitude}{Test against this amplitude (half of peak-to-trough, log2) instead of against zero.}
\item{fpr}{The false-positive rate of the paper's calls.}
\item{chains, warmup, draws}{The number of chains, and the sweeps that each discards and keeps.}
\item{threads}{The number of threads.}
\item{output}{The results folder. The default is deleted when R ends.}
\item{report}{Whether to write \file{report.html} and the figures.}
\item{sampling}{\code{"independent"} for separate animals or dishes; \code{"serial"} for one sampled again and again.}
\item{adjust}{Columns of the sample sheet to allow for, such as \code{c("subject", "batch")}.}
\item{factors}{The number of hidden factors; 0 for none.}
\item{min_count}{The mean count below which a row of counts is dropped.}
\item{\dots}{Any other key of a study file, such as \code{samples} (a path or a data frame),
  \code{where = list(genotype = "WT")}, \code{time_column}, \code{value_column} or \code{missing}.}
}
\value{As \code{\link{cophase_load}}.}
\references{
Fan, Pyne and Liu (2010). \emph{Annals of Applied Statistics} 4, 988. \doi{10.1214/09-AOAS300}
}
\examples{
hours <- seq(0, 46, by = 2)
values <- matrix(rnorm(60 * 24, sd = 0.2), 60,
                 dimnames = list(paste0("gene", 1:60), paste0("ZT", hours)))
values[1:10, ] <- values[1:10, ] + cos(2 * pi * outer(2 * 1:10, hours, "-") / 24)
if (nzchar(cophase_command())) {
  result <- cophase_run(list(liver = values), period = 24, values = "log2", report = FALSE)
  head(result$genes[c("gene", "q_value", "amplitude", "peak_time")])
}
}
