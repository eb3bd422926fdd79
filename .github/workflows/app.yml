# Builds the app for Windows, macOS and Linux when a tag is pushed. The apps are not signed.
# This workflow has not yet run.
name: App

on:
  push:
    tags: ["*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        # A Linux app needs a glibc as new as its builder's, so that one is the oldest on offer.
        os: [windows-latest, macos-latest, ubuntu-22.04]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.13"
      - name: Install Mesa, as hosted Windows has no OpenGL 3.3
        if: runner.os == 'Windows'
        uses: pyvista/setup-headless-display-action@v4
      - run: python tools/run.py app
      - uses: actions/upload-artifact@v4
        with:
          name: app-${{ runner.os }}
          path: dist/Mien-*
          if-no-files-found: error
