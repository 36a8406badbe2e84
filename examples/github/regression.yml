# For .github/workflows/ in the repository of your solver. It expects my_solver.py, baseline.csv,
# and a requirements.txt that names the commit of fdipa-bench with which the baseline was made.
name: regression
on: [push, pull_request]
permissions:
  contents: read

jobs:
  compare:
    runs-on: ubuntu-latest
    defaults:
      run:
        shell: bash  # with pipefail, so that tee does not hide the exit status
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
          cache: pip
      - run: pip install -r requirements.txt
      - uses: actions/cache@v5
        with:
          path: ~/.cache/fdipa-bench
          key: fdipa-bench-${{ hashFiles('baseline.csv') }}
      - run: fdipa-bench run netlib --only 'sc*' --solver my_solver.py:solve --out runs/new
      - run: |
          fdipa-bench compare baseline.csv runs/new --junit junit.xml | tee "$GITHUB_STEP_SUMMARY"
      - uses: actions/upload-artifact@v6
        if: always()
        with:
          name: regression
          path: |
            junit.xml
            runs/new
