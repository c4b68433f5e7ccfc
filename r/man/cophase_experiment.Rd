\name{cophase_experiment}
\alias{cophase_experiment}
\title{An experiment with settings of its own}
\description{Wraps a table for \code{\link{cophase_run}}, when its times or settings need to be given.}
\usage{cophase_experiment(data, times = NULL, assay = 1, ...)}
\arguments{
\item{data}{A matrix or data frame of genes by samples, a \code{SummarizedExperiment}, \code{DGEList},
  \code{EList}, \code{ExpressionSet} or sparse matrix, the list that \code{tximport} returns, or the path of a
  data file, of a folder with a file for each sample, or of each such file. Gene names are the row
  names; a data frame without them has them in its first column. A data frame may have any layout that the command
  reads, and a container's table of samples, such as \code{colData}, serves as the sample sheet.}
\item{times}{A number or a label such as \code{"ZT4"} for each sample, or the name of a column of \code{colData}.
  By default, \code{colData}'s column \code{time} if there is one, and else the column names.}
\item{assay}{The name or number of the \code{SummarizedExperiment}'s assay.}
\item{\dots}{The keys of an experiment in a study file, such as \code{samples} (a path or a data frame), \code{where},
  \code{values}, \code{replicates}, \code{columns},
  \code{period}, \code{trend} and \code{tags}.}
}
\value{An object for the \code{study} of \code{\link{cophase_run}}.}
\examples{
counts <- matrix(rpois(80, 100), 10, dimnames = list(letters[1:10], NULL))
liver <- cophase_experiment(counts, times = rep(c(0, 6, 12, 18), 2),
                            values = "counts", tags = c(diet = "chow"))
}
