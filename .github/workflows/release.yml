# A tag such as v1.2.3 builds and tests the npm tarballs and attaches them to a draft release. They go to npm only if
# the repository's variable PUBLISH_TO_NPM is "true". A run started by hand stops after the tests.
name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  build:
    runs-on: ${{ matrix.runner }}
    strategy:
      matrix:
        include:
          # The oldest images, since a binary needs the glibc that it was built with.
          - { platform: linux-x64, runner: ubuntu-22.04 }
          - { platform: linux-arm64, runner: ubuntu-22.04-arm }
          - { platform: darwin-x64, runner: macos-15-intel }
          - { platform: darwin-arm64, runner: macos-15 }
          - { platform: win32-x64, runner: windows-2022, suffix: .exe }
    defaults:
      run:
        shell: bash
    env:
      TSCHECK_BINARY: ${{ github.workspace }}/target/release/tscheck${{ matrix.suffix }}
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-node@v6
        with:
          node-version: 20
      # The image's Rust may be older than `rust-version` in Cargo.toml.
      - run: rustup update stable --no-self-update && rustup default stable
      - run: cargo build --release --locked
      - name: Check that the tag is the version
        if: github.ref_type == 'tag'
        run: test "$("$TSCHECK_BINARY" --version)" = "tscheck ${GITHUB_REF_NAME#v}"
      - run: node --test npm/install.test.mjs
      - run: node npm/pack.mjs dist ${{ matrix.platform }} "$TSCHECK_BINARY"
      - if: matrix.platform == 'linux-x64'
        run: node npm/pack.mjs dist launcher
      - uses: actions/upload-artifact@v6
        with:
          name: ${{ matrix.platform }}
          path: dist/*.tgz

  release:
    if: github.event_name == 'push'
    needs: build
    runs-on: ubuntu-24.04
    permissions:
      contents: write
      id-token: write
    steps:
      - uses: actions/download-artifact@v7
        with:
          merge-multiple: true
      - run: gh release create "$GITHUB_REF_NAME" ./*.tgz --draft --generate-notes --repo "$GITHUB_REPOSITORY"
        env:
          GH_TOKEN: ${{ github.token }}
      - uses: actions/setup-node@v6
        with:
          node-version: "lts/*"
      - name: Publish the binaries, and then the launcher that depends on them
        if: vars.PUBLISH_TO_NPM == 'true'
        # npm trusts this workflow by its identity, so there is no token.
        run: |
          for tarball in ./tscheck-cli-{darwin,linux,win32}-*.tgz ./tscheck-cli-[0-9]*.tgz; do
            npm publish "$tarball" --access public --provenance
          done
