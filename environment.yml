# For conda users. No install step follows: `snakemake --cores N` finds the package in scripts/.
name: histerr
channels:
  - conda-forge
  - bioconda
  - nodefaults
dependencies:
  - python>=3.11
  - snakemake>=9.27
  - numpy>=2.0
  - scipy>=1.15
  - numba>=0.61
  - matplotlib>=3.9
  - pandas>=2.2
  - pygments>=2.18
  - jinja2>=3.1
  - jsonschema>=4.20
  - pyyaml>=6.0
