name: Release

on:
  push:
    tags: ["v*"]

permissions:
  contents: write

jobs:
  package:
    runs-on: ubuntu-latest
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v5
      - name: The tag names the version
        run: grep -x -F "version = \"${GITHUB_REF_NAME#v}\"" Cargo.toml
      - uses: mamba-org/setup-micromamba@v2
        with:
          init-shell: none
      - run: sudo apt-get update && sudo apt-get install -y libclang-dev qemu-user
      - run: rustup update stable
      - run: scripts/package x86_64 aarch64
      - name: Test the files
        run: |
          for arch in x86_64 aarch64; do
            tests/package/contents "$arch"
            tests/package/old-linux "$arch"
          done
      - run: gh release create "$GITHUB_REF_NAME" --verify-tag --notes-file CHANGELOG.md target/dist/*
        env:
          GH_TOKEN: ${{ github.token }}
