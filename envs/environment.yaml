# The dependencies of pyproject.toml, for conda. tests/test_packaging.py keeps the two in step.
name: fairshelf
channels:
  - conda-forge
  - bioconda
  - nodefaults
dependencies:
  - python>=3.11
  - glpk>=5.0
  - httpx>=0.28
  - jinja2>=3.1
  - matplotlib-base>=3.9
  - numba>=0.61
  - numpy>=2.0
  - openpyxl>=3.1
  - pandas>=3.0
  - plotly>=6.0
  - pyarrow>=18
  - pydantic>=2.9
  - pyomo>=6.9
  - pyyaml>=6.0
  - scipy>=1.14
  - snakemake>=9.27,<10
  - snakemake-executor-plugin-slurm>=2.8
  - statsmodels>=0.15
  - tqdm>=4.66
