\name{cophase_load}
\alias{cophase_load}
\alias{cophase_plot}
\alias{print.cophase_result}
\title{Open a results folder, and draw its genes}
\description{\code{cophase_load} reads the tables. \code{cophase_plot} draws genes: all in one \code{file}, or each into the folder.}
\usage{
cophase_load(folder)
cophase_plot(result, genes = NULL, file = NULL, heatmap = FALSE, folded = FALSE,
             dark = NULL, width = NULL, conditions = NULL, means = FALSE,
             colours = NULL, labels = NULL, upright = FALSE)
}
\arguments{
\item{folder}{A results folder.}
\item{result}{The value of \code{cophase_load} or \code{\link{cophase_run}}.}
\item{genes}{Gene names or aliases. For a heatmap, the default is those that are called periodic.}
\item{file}{A name that ends in \file{.pdf}, \file{.svg} or \file{.png}.}
\item{heatmap}{Whether to draw a heatmap in place of the curves.}
\item{folded}{Whether to fold the samples onto one cycle, less their trends and levels.}
\item{dark}{The hours of darkness to shade, such as \code{"12:24"}.}
\item{width}{In millimetres. By default 88 for a small figure, and else 180.}
\item{conditions}{Those of a comparison to draw. By default, all.}
\item{means}{Whether to draw the mean of each time with its standard error, in place of the samples.}
\item{colours, labels}{A colour, such as \code{"red"} or \code{"#0072b2"}, and a name for each condition that is drawn.}
\item{upright}{Whether to set the names upright, as for proteins, and not in italics.}
}
\value{
\code{cophase_load} returns a list of class \code{cophase_result}:
\item{genes}{A data frame with a row for each gene, in rank order.}
\item{experiments}{Each experiment's period, phase shift, damping and noise.}
\item{series}{Each gene in each experiment.}
\item{skipped}{The input rows that were dropped or merged, and why.}
\item{gene_sets}{The table of \code{\link{cophase_enrich}}, if the folder has one.}
\item{folder}{The folder's path.}

\code{cophase_plot} returns the paths of the files, invisibly.
}
\examples{
\dontrun{
result <- cophase_load("results")
cophase_plot(result, result$genes$gene[1:6], "best.pdf", dark = "12:24")
}
}
