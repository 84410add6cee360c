"""What Snakemake needs: the config, the sample store, costs, jobs and the report."""
