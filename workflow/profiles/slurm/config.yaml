# snakemake --profile workflow/profiles/slurm
# Each rule works out its own memory and run time from config.yaml. Short jobs stay on the submitting host.
executor: slurm
jobs: 100
local-cores: 2
latency-wait: 60
retries: 1 # with twice the time limit

# Set these if your cluster has no defaults for them.
# default-resources:
#   slurm_account: my-account
#   slurm_partition: my-partition
