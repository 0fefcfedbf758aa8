# Runs the tests on the three systems and, from main, publishes the site. In the repository's settings, Pages has to
# have "GitHub Actions" as its source.
name: Tests and site

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    env:
      CI: "" # a test whose program the runner lacks, such as LaTeX, is skipped
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.12"
      - if: runner.os == 'Linux'
        run: python run.py lint
      - run: python run.py test
      - if: runner.os == 'Windows'
        run: .venv/Scripts/python -m pytest tests/platforms/on_windows.py

  site:
    if: github.event_name == 'push'
    needs: test
    runs-on: ubuntu-latest
    concurrency: pages
    permissions:
      contents: read
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.publish.outputs.page_url }}
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.12"
      - run: python run.py site _site
      - uses: actions/upload-pages-artifact@v4
      - id: publish
        uses: actions/deploy-pages@v4
