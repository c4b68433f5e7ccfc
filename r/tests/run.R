library(cophase)

fails_with <- function(pattern, call) {
  message <- tryCatch({ call; "no error" }, error = conditionMessage)
  if (!grepl(pattern, message, fixed = TRUE)) stop("expected \"", pattern, "\", but got: ", message)
}

hours <- seq(0, 46, by = 2)
peaks <- seq(1, 23, by = 2)
genes <- c("007", "=1+1", "say \"hi\"", "it's", paste0("gene", 5:60))
make_values <- function(seed) {
  set.seed(seed)
  values <- matrix(rnorm(60 * 24, sd = 0.2), 60, dimnames = list(genes, paste0("ZT", hours)))
  values[1:12, ] <- values[1:12, ] + cos(2 * pi * outer(peaks, hours, "-") / 24)
  values[20, 3] <- NA
  values
}
first <- make_values(1)
second <- make_values(2)
run <- function(study, ...) {
  suppressMessages(suppressWarnings(
    cophase_run(study, period = 24, values = "log2", trend = "linear", report = FALSE, ...)
  ))
}

# Faults that R finds itself.
fails_with("`period` is needed", cophase_run(list(a = first)))
fails_with("row names", run(list(a = unname(first))))
fails_with("not numeric", run(list(a = 1.5)))
fails_with("in the study file", cophase_run("study.toml", period = 24))
fails_with("not a results folder", cophase_load(tempdir()))
local({
  before <- options(cophase.command = file.path(tempdir(), "absent"))
  fails_with("was not found", run(list(a = first)))
  options(before)
})

# The command is found off the PATH, where each installer puts it.
local({
  names <- c("HOME", "USERPROFILE", "APPDATA", "PATH", "COPHASE", "VIRTUAL_ENV", "CONDA_PREFIX", "CARGO_HOME",
             "CARGO_INSTALL_ROOT")
  before <- Sys.getenv(names, unset = NA)
  on.exit({ Sys.unsetenv(names); do.call(Sys.setenv, as.list(before[!is.na(before)])) })
  home <- file.path(tempdir(), "a home [1]")
  Sys.unsetenv(names)
  Sys.setenv(HOME = home, USERPROFILE = home, APPDATA = file.path(home, "Roaming"), PATH = home)
  for (folder in c(".cargo/bin", ".local/bin", "Library/Python/3.12/bin", "miniforge3/envs/rna/bin")) {
    path <- file.path(home, folder, if (.Platform$OS.type == "windows") "cophase.exe" else "cophase")
    dir.create(dirname(path), recursive = TRUE)
    file.create(path)
    Sys.chmod(path, "755")
    stopifnot(identical(cophase_command(), path))
    file.remove(path)
  }
  pip <- file.path(home, "Roaming/Python/Python312/Scripts")
  dir.create(pip, recursive = TRUE)
  stopifnot(pip %in% cophase:::install_folders(windows = TRUE))
  if (!nzchar(cophase_command())) fails_with("pip install", run(list(a = first)))
})

if (!nzchar(cophase_command())) {
  if (nzchar(Sys.getenv("COPHASE"))) stop("COPHASE does not name a command")
  message("skipped: the analyses, because the cophase command was not found")
  quit(status = 0)
}

# Matrices: the rhythms come back, with their names and peak times.
result <- run(list(a = first, `b 2` = second), seed = 100000, output = file.path(tempdir(), "Ann's $HOME & 100% results"))
cycling <- result$genes[match(genes[1:12], result$genes$gene), ]
stopifnot(
  setequal(result$genes$gene, genes),
  identical(result$experiments$experiment, c("a", "b 2")),
  isTRUE(all(cycling$periodic)),
  sum(result$genes$periodic) <= 15,
  max(abs(cycling$peak_time - peaks)) < 0.75,
  result$genes$observations[result$genes$gene == "gene20"] == 46,
  nrow(result$series) == 120,
  identical(cophase_load(result$folder), result),
  grepl("of 60 genes cycle", capture.output(print(result))[1])
)
pictures <- cophase_plot(result, "007")
stopifnot(length(pictures) == 2, file.exists(pictures))
figure <- cophase_plot(result, c("007", "gene5"), file = tempfile(fileext = ".pdf"), dark = "12:24")
stopifnot(identical(readBin(figure, "raw", 4), charToRaw("%PDF")))

# Gene sets, from a list.
sets <- cophase_enrich(result, list(`001` = genes[30:45], `=clock` = genes[1:12]))
stopifnot(
  identical(sets$set, c("=clock", "001")),
  sets$periodic[1] == 12,
  sets$enrichment_q_value[1] < 1e-6,
  identical(cophase_load(result$folder)$gene_sets, sets)
)
fails_with("named list", cophase_enrich(result, list(genes)))
fails_with("no such file", cophase_enrich(result, "absent.gmt"))

# Samples, and the power of two designs.
stopifnot(nrow(result$samples) == 48, identical(result$samples$mislabelled, rep(FALSE, 48)))
power <- suppressWarnings(cophase_power(result, list("0:20:4", seq(0, 46, by = 2))))
twofold <- power[power$swing == "2", ]
stopifnot(identical(twofold$samples, c(6L, 24L)), twofold$power[1] < twofold$power[2])
fails_with("3 distinct times", cophase_power(result, c(0, 4, 8)))

# Every other form of the same values gives the same table.
same <- function(a, b) stopifnot(identical(run(list(a = a, b = b), seed = 100000)$genes, result$genes))
same(as.data.frame(first), data.frame(symbol = genes, second, row.names = NULL))
anonymous <- `colnames<-`(second, paste0("S", 1:24))
same(cophase_experiment(first, tags = c(lab = "A")), cophase_experiment(anonymous, times = hours))
sheet <- data.frame(hours = rev(hours), library = rev(colnames(anonymous)), genotype = "WT")
long <- data.frame(gene = genes, time = rep(hours, each = 60), value = c(first))
same(long, cophase_experiment(anonymous, samples = sheet, where = c(genotype = "WT")))
same(data.frame(time = hours, t(first), check.names = FALSE, row.names = NULL), second)
folder <- tempfile("samples")
dir.create(folder)
for (sample in colnames(second)) {
  values <- data.frame(gene = genes, value = sprintf("%.17g", second[, sample]))
  write.csv(values, file.path(folder, paste0(sample, ".csv")), row.names = FALSE)
}
same(first, folder)
fails_with("no such file", run("absent.tsv"))
ids <- 1000 + 7 * (0:59)
for (table in list(data.frame(gene = ids, first, row.names = NULL), data.frame(first, row.names = as.integer(ids)))) {
  stopifnot(setequal(run(table)$genes$gene, as.character(ids)))
}
fails_with("\"ko\"", run(anonymous, samples = sheet, where = list(genotype = "KO")))
if (requireNamespace("SummarizedExperiment", quietly = TRUE)) {
  summarised <- function(values, ...) {
    SummarizedExperiment::SummarizedExperiment(list(other = -values, log = values), colData = data.frame(...))
  }
  same(cophase_experiment(summarised(first, time = hours), assay = "log"),
       cophase_experiment(summarised(anonymous, zt = factor(paste0("ZT", hours))), times = "zt", assay = 2))
  fails_with("no column \"hour\"", cophase_experiment(summarised(first, time = hours), times = "hour"))
} else {
  message("skipped: SummarizedExperiment is not installed")
}

if (requireNamespace("edgeR", quietly = TRUE) && requireNamespace("Biobase", quietly = TRUE)) {
  timed <- data.frame(time = hours, row.names = colnames(anonymous))
  same(Matrix::Matrix(first, sparse = TRUE), Biobase::ExpressionSet(anonymous, Biobase::AnnotatedDataFrame(timed)))
  probes <- new("EList", list(E = unname(anonymous), genes = data.frame(symbol = genes), targets = timed))
  colnames(probes$E) <- colnames(anonymous)
  same(first, cophase_experiment(probes, gene_column = "symbol"))
  fails_with("they have: symbol", run(probes, gene_column = "name"))

  count <- function(study, ...) suppressMessages(suppressWarnings(cophase_run(study, period = 24, report = FALSE, ...)))$genes
  counts <- round(500 * 2^replace(first, is.na(first), 0))
  expected <- count(counts, values = "counts")
  digital <- edgeR::DGEList(`colnames<-`(counts, rownames(timed)), samples = timed)
  stopifnot(identical(count(digital), expected), identical(count(edgeR::DGEList(counts)), expected))

  # The last gene's molecules are as they were, but its isoform's length cycles, and its reads with it.
  lengths <- counts * 0 + 1000
  lengths[60, ] <- 1000 * 2^cos(2 * pi * hours / 24)
  imported <- list(abundance = counts / 1000, counts = counts * lengths / 1000, length = lengths, countsFromAbundance = "no")
  cycles <- function(genes) genes$periodic[genes$gene == "gene60"]
  stopifnot(!cycles(count(imported)), cycles(count(imported, isoform_lengths = FALSE)))
  offset <- edgeR::DGEList(imported$counts)
  offset$offset <- log(lengths)
  stopifnot(!cycles(count(offset)))
  if (requireNamespace("SummarizedExperiment", quietly = TRUE)) {
    for (name in c("length", "avgTxLength")) {
      assays <- setNames(list(imported$counts, lengths), c("counts", name))
      stopifnot(!cycles(count(SummarizedExperiment::SummarizedExperiment(assays))))
    }
  }
} else {
  message("skipped: edgeR or Biobase is not installed")
}

# A comparison. The knockout keeps the rhythms of genes 7 to 12 alone.
knockout <- second
knockout[1:6, ] <- knockout[1:6, ] - cos(2 * pi * outer(peaks[1:6], hours, "-") / 24)
# At the usual rate, one study in four would have a false call beside six true ones.
compare <- function(study, ...) {
  suppressMessages(suppressWarnings(
    cophase_diff(study, period = 24, values = "log2", report = FALSE, fdr = 0.01, ...)
  ))
}
compared <- compare(list(`Per-KO` = knockout, `01` = first), reference = "01")
lost <- subset(compared$differences, class == "loss")
stopifnot(
  setequal(lost$gene, genes[1:6]), lost$condition == "Per-KO", identical(lost$reference[1], "01"),
  identical(compared$conditions$loss, c(0L, 6L)),
  identical(cophase_load(compared$folder), compared),
  grepl("of 60 genes differ", capture.output(print(compared))[1]),
  file.exists(cophase_plot(compared, "gene5")),
  cophase_enrich(compared, list(lost = genes[1:6], flat = genes[30:45]))$loss_q_value[1] < 1e-4
)
joined <- `colnames<-`(cbind(first, knockout), paste0("S", 1:48))
mice <- data.frame(sample = colnames(joined), time = hours, genotype = rep(c("WT", "KO"), each = 24))
by_sheet <- compare(joined, samples = mice, by = "genotype", reference = "WT")
stopifnot(setequal(subset(by_sheet$differences, class == "loss")$gene, genes[1:6]))
# The lost rhythms are lost on one diet alone.
set.seed(2)
crossed <- cbind(first, second, first, knockout) + rnorm(4 * length(first), sd = 0.1)
colnames(crossed) <- paste0("S", 1:96)
fed <- data.frame(
  sample = colnames(crossed), time = hours,
  genotype = rep(c("WT", "KO"), each = 24), diet = rep(c("chow", "fat"), each = 48)
)
by_two <- compare(crossed, samples = fed, by = c("genotype", "diet"), pairs = "all")
stopifnot(setequal(by_two$interactions$gene[1:6], genes[1:6]), nrow(by_two$differences) == 6 * length(genes))
fails_with("mutant", compare(list(a = first, b = knockout), reference = "mutant"))

# The command's own messages reach the user.
fails_with("fdr is 2", run(first, fdr = 2))
fails_with("replicates", run(cophase_experiment(first, replicate = "technical")))
fails_with("gene5", cophase_plot(result, "gene5x"))

# Times that were told serve as the sheet of a run.
mice <- tempfile()
system2(cophase_command(), c("simulate", "--core-clock", "--genes=600", "--quiet", "-o", shQuote(mice)))
counts <- read.delim(file.path(mice, "experiment_1.tsv"), row.names = 1)
colnames(counts) <- paste0("biopsy_", letters[1:18])
told <- cophase_time(counts, report = FALSE)
found <- cophase_run(counts, samples = told$times, period = 24, report = FALSE)
stopifnot(
  abs((told$times$fitted_time - rep(seq(0, 20, 4), each = 3) + 12) %% 24 - 12) < 2,
  grepl("18 of 18 samples", capture.output(print(told))[1]),
  any(found$genes$periodic), !"Dbp" %in% found$genes$gene,
  !"Dbp" %in% cophase_time(counts, like = found, report = FALSE)$clock_genes$gene
)
