\name{cophase_diff}
\alias{cophase_diff}
\alias{print.cophase_diff}
\title{Compare rhythms between conditions}
\description{
Tests each gene's rhythm in each condition against the reference's, and classes it as \code{loss}, \code{gain},
\code{change}, \code{same}, \code{none} or \code{unclear}.
}
\usage{
cophase_diff(study, by = NULL, reference = NULL, clock = NULL, ..., pairs = NULL, along = NULL)
}
\arguments{
\item{study}{As for \code{\link{cophase_run}}. Without \code{by}, each table, or each condition in a table's
  headers, is a condition.}
\item{by}{The tag, or the column of the sample sheet, that holds the condition. Several are several factors.}
\item{along}{A column of numbers, such as age or dose. A line is fitted along it, and its two ends are compared.}
  \item{pairs}{\code{"all"} compares every two conditions, and not each with the reference alone.}
\item{reference}{The condition that the others are compared with. The first by default.}
\item{clock}{\code{"shared"}: a time is the same time in every condition. \code{"own"}: each has its own period and
  shift, and the cycles are lined up first. Shared by default when one fixed period holds for all.}
\item{\dots}{Any other argument of \code{\link{cophase_run}}, such as \code{period}, \code{subject} and \code{specimen}.}
}
\value{
As \code{\link{cophase_load}}, with the class \code{cophase_diff} and more data frames:
\item{differences}{Each gene in each condition but the reference, clearest first.}
\item{interactions}{With several factors, the tests of each gene, the clearest interaction first.}
  \item{rhythms}{Each gene in each condition.}
\item{by_condition}{Each gene, with columns for each condition.}
\item{wells}{Where wells are compared, each with its own period.}
\item{conditions}{Each condition, with its whole clock's shift and amplitude, and the count of each class.}
}
\examples{
\dontrun{
result <- cophase_diff(list(wild_type = counts1, knockout = counts2), period = 24)
subset(result$differences, class == "loss")
}
}
