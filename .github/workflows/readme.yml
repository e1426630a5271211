# Runs the README's two commands as a newcomer would. Tests that need real data, LibreOffice or Chromium skip.
name: README commands

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  readme:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
        python: ["3.11", "3.13"]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    env:
      PY_PYTHON: ${{ matrix.python }} # Windows' `py` would otherwise take the newest Python on the machine.
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}

      - name: Set up, and price the example
        if: runner.os != 'Windows'
        run: bash -ec "$(python3 .ci/readme_command.py sh 1)"
      - name: Set up, and run the tests
        if: runner.os != 'Windows'
        run: bash -ec "$(python3 .ci/readme_command.py sh 2)"

      - name: Set up, and price the example (Command Prompt)
        if: runner.os == 'Windows'
        shell: cmd
        run: |
          python .ci\readme_command.py bat 1 > "%RUNNER_TEMP%\first.cmd" || exit /b 1
          call "%RUNNER_TEMP%\first.cmd"
      - name: Set up, and run the tests (Command Prompt)
        if: runner.os == 'Windows'
        shell: cmd
        run: |
          python .ci\readme_command.py bat 2 > "%RUNNER_TEMP%\second.cmd" || exit /b 1
          call "%RUNNER_TEMP%\second.cmd"

      - name: The tariffs were written
        shell: bash
        run: test -s results/tariffs.xlsx
