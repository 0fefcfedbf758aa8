# For conda and Binder. A test keeps this list equal to the one in pyproject.toml.
name: prpsp
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - anywidget>=0.9.21
  - cloudpickle>=3.1.1
  - highspy>=1.15.1
  - ipywidgets>=7.7.1
  - jupyterlab>=4.2.0
  - nbclient>=0.10.2
  - networkx>=3.4.2
  - numba>=0.61.2
  - numpy>=2.1.3
  - openpyxl>=3.1.5
  - plotly>=5.24.1
  - pygments>=2.18.0
  - pip
  - pip:
      - --editable .
