\name{cophase_command}
\alias{cophase_command}
\title{Find the cophase command}
\description{
Looks at the option \code{cophase.command}, then the environment variable \env{COPHASE}, then the \env{PATH},
then the folders where cargo, pip and conda put commands.
}
\usage{cophase_command()}
\value{The command's path, or \code{""} if it is not found.}
\examples{cophase_command()}
