# The dependencies of pyproject.toml, for conda. tests/workflow/test_packaging.py keeps the two in step.
name: fairshelf
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python>=3.11
  - glpk>=5.0
  - httpx>=0.28
  - jinja2>=3.1
  - matplotlib-base>=3.9
  - numba>=0.64
  - numpy>=2.4.5
  - openpyxl>=3.1
  - pandas>=3.0
  - plotly>=6.0
  - pyarrow>=22
  - pydantic>=2.11
  - pyomo>=6.9
  - python-calamine>=0.6.1
  - pyyaml>=6.0.3
  - scipy>=1.15
  - statsmodels>=0.15
  - tqdm>=4.66
  # conda-forge has no Snakemake, and Bioconda's holds pandas below 3.
  - pip
  - pip:
      - snakemake>=9.27,<10
      - snakemake-executor-plugin-slurm>=2.8
