# Makes a function that analyses a study. `command` is the subcommand, with any flags of its own.
analyser <- function(command, load = cophase_load) {
  function(study, period = NULL, time_unit = NULL, values = NULL, trend = NULL,
           damping = NULL, normalise = NULL, max_missing = NULL, aliases = NULL,
           priors = NULL, model = NULL, seed = NULL, fdr = NULL, min_amplitude = NULL,
           fpr = NULL, chains = NULL, warmup = NULL, draws = NULL, threads = NULL,
           output = tempfile("cophase"), report = TRUE, sampling = NULL, adjust = NULL,
           factors = NULL, min_count = NULL, ...) {
    keys <- drop_null(list(
      period = period, time_unit = time_unit, trend = trend, damping = damping, normalise = normalise,
      sampling = sampling, adjust = if (!is.null(adjust)) I(adjust), factors = factors, min_count = min_count,
      max_missing = max_missing, priors = if (!is.null(priors)) as.list(priors),
      aliases = if (!is.null(aliases)) normalizePath(aliases, mustWork = TRUE), ...
    ))
    if (!is.null(keys$stages)) keys$stages <- normalizePath(keys$stages, mustWork = TRUE)
    if (!all(nzchar(names(keys)))) stop("settings need names", call. = FALSE)
    is_data <- function(paths) !is.null(period) && !any(grepl("\\.toml$", paths, ignore.case = TRUE))
    if (is.character(study) && is.null(dim(study)) && !is_data(study)) {
      given <- c(names(keys), if (!is.null(values)) "values")
      if (length(study) != 1) stop("`study` must be one study file, or a list of tables", call. = FALSE)
      if (length(given) > 0) stop("set `", given[1], "` in the study file", call. = FALSE)
      study_file <- normalizePath(study, mustWork = FALSE)
    } else {
      if (is.null(period)) stop("`period` is needed: one number, or a range such as c(20, 28)", call. = FALSE)
      folder <- tempfile("study")
      on.exit(unlink(folder, recursive = TRUE))
      study_file <- write_study(study, keys, values, folder)
    }
    flags <- as_flags(list(
      output = path.expand(output), model = model, seed = seed, fdr = fdr, min_amplitude = min_amplitude,
      fpr = fpr, chains = chains, warmup = warmup, draws = draws, threads = threads
    ))
    call_command(c(command, study_file, flags, if (!report) "--no-report"))
    load(output)
  }
}

cophase_run <- analyser("run")
