\name{cophase_load}
\alias{cophase_load}
\alias{cophase_plot}
\alias{print.cophase_result}
\title{Open a results folder, and draw its genes}
\description{\code{cophase_load} reads the tables. \code{cophase_plot} draws genes' fits into the folder.}
\usage{
cophase_load(folder)
cophase_plot(result, genes)
}
\arguments{
\item{folder}{A results folder.}
\item{result}{The value of \code{cophase_load} or \code{\link{cophase_run}}.}
\item{genes}{Gene names or aliases.}
}
\value{
\code{cophase_load} returns a list of class \code{cophase_result}:
\item{genes}{A data frame with a row for each gene, in rank order.}
\item{experiments}{Each experiment's period, phase shift, damping and noise.}
\item{series}{Each gene in each experiment.}
\item{skipped}{The input rows that were dropped or merged, and why.}
\item{gene_sets}{The table of \code{\link{cophase_enrich}}, if the folder has one.}
\item{folder}{The folder's path.}

\code{cophase_plot} returns the paths of the SVG and PNG files, invisibly.
}
\examples{
\dontrun{
result <- cophase_load("results")
cophase_plot(result, result$genes$gene[1:3])
}
}
