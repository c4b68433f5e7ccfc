\name{cophase_time}
\alias{cophase_time}
\alias{print.cophase_times}
\title{Tell the body's time in each sample}
\description{
Estimates each sample's time, and how strongly its clock runs. The samples need no times, and stated ones are not used.
}
\usage{
cophase_time(study, like = NULL, by = NULL, ...)
}
\arguments{
\item{study}{As for \code{\link{cophase_run}}.}
\item{like}{The results to learn the clock from, or their folder. By default the mammalian core clock, whose hours are a
  mouse's since lights on.}
\item{by}{The tag, or the column of the sample sheet, that holds the condition.}
\item{\dots}{The arguments of \code{\link{cophase_run}} that read a table, such as \code{samples}, \code{subject},
  \code{adjust} and \code{aliases}; and \code{output}, \code{report}, \code{seed} and \code{threads}.}
}
\value{
A list of the class \code{cophase_times}:
\item{times}{A row for each sample. It serves as \code{samples} in \code{\link{cophase_run}}.}
\item{conditions}{Each condition's clock strength and offset.}
\item{clock_genes}{The genes that told the time.}
\item{subjects}{How early or late each subject's clock is, where they are named.}
\item{folder}{Where the tables and the report are.}
}
\examples{
\dontrun{
told <- cophase_time(counts)
cophase_run(counts, samples = told$times, period = 24)
}
}
