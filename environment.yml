# conda env create -f environment.yml && conda activate riskkit
# Everything comes from conda-forge, whose numba also serves Intel Macs. pip adds only riskkit itself,
# oxidd, Playwright for Python, the site's copy of MathJax, and python-calamine (for Python 3.14).
name: riskkit
channels:
  - conda-forge
dependencies:
  - python>=3.11,<3.15
  - anywidget>=0.11,<1
  - click>=8.2,<9
  - contourpy>=1.2,<2
  - defusedxml>=0.7,<1
  - distributed>=2025.1
  - filelock>=3.16,<5
  - furo>=2024.8
  - hypothesis>=6.100
  - ipykernel>=6.29,<8
  - ipywidgets>=8.1,<9
  - jupyter_client>=8.6,<9
  - jupyter_core>=5.7,<6
  - jupyterlab>=4.2,<5
  - matplotlib>=3.10,<4
  - mypy>=1.15
  - myst-nb>=1.3,<2
  - nbclient>=0.10,<1
  - nbformat>=5.10,<6
  - nbval>=0.11,<0.12
  - networkx>=3.2,<4
  - numba>=0.61,<1
  - numpy>=2.0,<3
  - openpyxl>=3.1,<4
  - packaging>=24
  - pandas>=3.0,<4
  - papermill>=2.6,<3
  - pillow>=11
  - pytest-xdist>=3.8
  - pytest>=8.3
  - pyyaml>=6,<7
  - ruff>=0.12
  - scikit-fuzzy>=0.5,<0.6
  - scipy>=1.15,<2
  - sphinx>=8.1,<10
  - tqdm>=4.66,<5
  - types-pyyaml>=6
  - voila>=0.5.8,<0.6
  - xlrd>=2,<3
  - xlsxwriter>=3.2,<4
  - pip
  - pip:
      - --editable .[dask,serve,site,test]
