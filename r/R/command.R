cophase_command <- function() {
  wanted <- named_command()
  if (nzchar(wanted)) return(unname(Sys.which(path.expand(wanted))))
  found <- unname(Sys.which("cophase"))
  if (nzchar(found)) return(found)
  program <- if (.Platform$OS.type == "windows") "cophase.exe" else "cophase"
  paths <- file.path(install_folders(), program)
  c(paths[utils::file_test("-f", paths) & utils::file_test("-x", paths)], "")[1]
}

named_command <- function() getOption("cophase.command", Sys.getenv("COPHASE"))

# Where cargo, pip and conda put commands. RStudio, started from the Dock or the Start menu, has none on its PATH.
install_folders <- function(windows = .Platform$OS.type == "windows") {
  variable <- function(...) Filter(nzchar, Sys.getenv(c(...), names = FALSE))
  # Only `pattern` is a pattern: a folder may have brackets in its name.
  below <- function(folders, pattern = NULL) rev(list.files(folders, pattern, full.names = TRUE))
  # On Windows, R's `~` is the Documents folder.
  home <- variable(if (windows) "USERPROFILE" else "HOME")
  local <- variable("LOCALAPPDATA")

  conda <- c(below(c(home, local, variable("ProgramData"), file.path(home, "opt"), "/opt"), "conda|forge|mamba"),
             variable("MAMBA_ROOT_PREFIX"))
  registers <- Filter(file.exists, file.path(home, ".conda", "environments.txt"))
  environments <- c(
    variable("VIRTUAL_ENV", "CONDA_PREFIX"),
    variable("CARGO_INSTALL_ROOT", "CARGO_HOME"), file.path(home, c(".cargo", ".local")),
    below(file.path(home, "Library", "Python")), below("/Library/Frameworks/Python.framework/Versions"),
    below(c(file.path(variable("APPDATA"), "Python"), file.path(local, "Programs", "Python"), file.path(local, "Python"))),
    below(variable("ProgramFiles"), "^Python"),
    below(file.path(below(file.path(local, "Packages"), "^PythonSoftwareFoundation"), "LocalCache", "local-packages")),
    conda, below(file.path(c(conda, file.path(home, ".conda")), "envs")),
    Filter(nzchar, unlist(lapply(registers, readLines, encoding = "UTF-8", warn = FALSE))),
    below(c(file.path(home, ".virtualenvs"), file.path(home, ".pyenv", "versions"))),
    if (!windows) c("/opt/homebrew", "/usr/local")
  )
  inner <- if (windows) c("Scripts", "bin") else "bin"
  file.path(rep(environments, each = length(inner)), inner)
}

stop_without_command <- function() {
  if (nzchar(named_command())) {
    stop("the cophase command was not found at \"", named_command(), "\", which the option cophase.command ",
         "or the variable COPHASE names", call. = FALSE)
  }
  stop("the cophase command was not found on the PATH, or where pip, conda and cargo put it.\n",
       "Install it from a wheel with `pip install FILE.whl`, or in cophase's source folder with ",
       "`cargo install --locked --path .`: docs/install.md there has the steps.\n",
       "If you have it already, set options(cophase.command = \"/path/to/cophase\")", call. = FALSE)
}

# Runs the command and returns its standard output. Its errors, warnings and notes become R's.
call_command <- function(arguments) {
  command <- cophase_command()
  if (!nzchar(command)) stop_without_command()
  output <- tempfile()
  messages <- tempfile()
  Sys.setenv(COPHASE_WORDING = "R")
  on.exit({
    unlink(c(output, messages))
    Sys.unsetenv("COPHASE_WORDING")
  })
  # On Windows no shell takes part, and shQuote follows the rules by which the command splits its line.
  status <- system2(command, shQuote(enc2native(arguments)), stdout = output, stderr = messages)
  lines <- readLines(messages, encoding = "UTF-8", warn = FALSE)
  if (status != 0) {
    from <- match(TRUE, startsWith(lines, "error: "), nomatch = 1)
    cause <- sub("^error: ", "", lines[seq_along(lines) >= from])
    if (length(cause) == 0) cause <- paste("cophase ended with status", status)
    stop(paste(cause, collapse = "\n"), call. = FALSE)
  }
  printed <- readLines(output, encoding = "UTF-8", warn = FALSE)
  for (line in c(lines[startsWith(lines, "note: ")], printed[startsWith(printed, "Design: ")])) message(line)
  for (line in unique(lines[startsWith(lines, "warning: ")])) {
    warning(sub("^warning: ", "", line), call. = FALSE)
  }
  invisible(printed)
}

# list(min_amplitude = 0.1) becomes "--min-amplitude=0.1".
as_flags <- function(settings) {
  settings <- drop_null(settings)
  vapply(names(settings), USE.NAMES = FALSE, FUN.VALUE = "", function(name) {
    value <- settings[[name]]
    if (length(value) != 1 || is.na(value)) stop("`", name, "` must be one value", call. = FALSE)
    paste0("--", chartr("_", "-", name), "=", format(value, scientific = FALSE, digits = 15))
  })
}

drop_null <- function(values) Filter(Negate(is.null), values)
