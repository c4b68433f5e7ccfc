\name{cophase_enrich}
\alias{cophase_enrich}
\title{Find the gene sets that cycle, and when}
\description{
Tests each set for an excess of periodic genes, allowing for expression level, and for peak times that lie closer
together than the study's own. The table is also written to the results folder, as \file{gene_sets.tsv}.
}
\usage{
cophase_enrich(result, sets,
               report = file.exists(file.path(result$folder, "report.html")),
               aliases = NULL)
}
\arguments{
\item{result}{The value of \code{\link{cophase_run}}, \code{\link{cophase_diff}} or \code{\link{cophase_load}}.}
\item{sets}{The path of a GMT file, or a named list of vectors of gene names.}
\item{report}{Whether to draw the report, with the sets in it.}
\item{aliases}{The path of a table of other names for the genes, such as symbols beside Ensembl ids. The folder keeps them.}
}
\value{
A data frame with a row for each set, best first. \code{enrichment_q_value} tests its number of periodic genes, and
\code{q_value} whether they peak together, at \code{peak_time}. A comparison has a row for each set in each condition but the
reference, with \code{loss_q_value}, \code{gain_q_value}, \code{change_q_value} and \code{shift_q_value}.
}
\examples{
\dontrun{
sets <- cophase_enrich(cophase_load("results"), "reactome.gmt")
subset(sets, q_value < 0.05, c(set, peak_time))
}
}
