name: Build

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-latest
    strategy:
      matrix:
        python: ["3.11", "3.13"]
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
      - run: bash .ci/run

  bundle:
    strategy:
      fail-fast: false
      matrix:
        include:
          - os: ubuntu-latest
            program: xvfb-run -a dist/sojourn/sojourn
          - os: windows-latest
            program: dist/sojourn/sojourn.exe
          - os: macos-latest
            program: dist/Sojourn.app/Contents/MacOS/sojourn
    runs-on: ${{ matrix.os }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.13"
      - if: runner.os == 'Linux'
        run: bash .ci/system-packages
      - run: python run bundle
      - run: ${{ matrix.program }} self-test
      - uses: actions/upload-artifact@v4
        with:
          name: sojourn-${{ runner.os }}
          path: dist/sojourn-*
