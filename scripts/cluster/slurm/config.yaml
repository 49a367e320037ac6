# A Snakemake profile for SLURM. It needs the package snakemake-executor-plugin-slurm.
# Add your site's `slurm_account` and `slurm_partition` to the resources, if it has no defaults.
executor: slurm
jobs: 100
retries: 1
latency-wait: 60
default-resources:
  mem_mb: 4000
  runtime: 60 # minutes
