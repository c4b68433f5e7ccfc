# Paths are relative to the folder that Snakemake runs in. config.schema.yaml lists every key.
studies:
  liver: liver/study.toml
  probes:
    file: probes/study.toml
    shards: 64
    flags: --fdr 0.01 --seed 7
  knockout:
    file: knockout/study.toml
    by: genotype
    reference: wild type
output: cophase-results
shards: 8
threads: 4
mem_mb: 8000
runtime: 60
