# For conda and Binder. A test keeps this list equal to the one in pyproject.toml.
name: prpsp
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - anywidget>=0.11.0
  - cloudpickle>=3.1.1
  - highspy>=1.16.1
  - ipywidgets>=8.1.9
  - jupyterlab>=4.7.0
  - nbclient>=0.10.2
  - networkx>=3.6.1
  - numba>=0.68.1
  - numpy>=2.4.6
  - openpyxl>=3.1.5
  - plotly>=7.2.0
  - pip
  - pip:
      - --editable .
