\name{cophase_power}
\alias{cophase_power}
\title{Foresee what a planned design would find}
\description{
Gives the share of rhythms that each design would find at the pilot's false discovery rate, with the pilot's noise
and sizes. For a comparison of conditions it does so for changes.
}
\usage{
cophase_power(result, times, plot = NULL)
}
\arguments{
\item{result}{The pilot: the value of \code{\link{cophase_run}} or \code{\link{cophase_load}}.}
\item{times}{A design, or a list of them. Each is a vector of every sample's time, or text such as \code{"0:20:4x3"}:
from 0 to 20 in steps of 4, with three samples at each.}
\item{plot}{The path of an SVG or PNG file to draw the curves into.}
}
\value{
A data frame with a row for each design and fold swing. Where \code{swing} is \code{"all"}, \code{power} is the share
of the pilot's rhythms, and \code{calls} the number of genes that would be called.
}
\examples{
\dontrun{
cophase_power(cophase_load("results"), list("0:20:4x3", seq(0, 46, by = 2)))
}
}
