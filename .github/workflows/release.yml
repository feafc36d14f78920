# A tag such as v0.1.0 builds, tests and publishes. A run started by hand stops before publishing.
name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

env:
  RUST: "1.95.0"

jobs:
  build:
    name: ${{ matrix.platform }}
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 90
    strategy:
      fail-fast: false
      matrix:
        include:
          # Linux builds in a container, which decides the C library: glibc 2.31, or musl.
          - { platform: linux-x64-gnu, runner: ubuntu-24.04, image: bullseye }
          - { platform: linux-arm64-gnu, runner: ubuntu-24.04-arm, image: bullseye }
          - { platform: linux-x64-musl, runner: ubuntu-24.04, image: alpine }
          - { platform: linux-arm64-musl, runner: ubuntu-24.04-arm, image: alpine }
          - { platform: darwin-x64, runner: macos-15-intel }
          - { platform: darwin-arm64, runner: macos-15 }
          - { platform: win32-x64, runner: windows-2025 }
          - { platform: win32-arm64, runner: windows-11-arm }
    env:
      PLATFORM: ${{ matrix.platform }}
      IMAGE: ${{ matrix.image }}
      REPOSITORY: ${{ github.server_url }}/${{ github.repository }}
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: actions/setup-node@v5
        with:
          node-version: 22

      - name: Build and test with glibc
        if: matrix.image == 'bullseye'
        run: |
          docker run --rm --env PLATFORM --env REPOSITORY --volume "$PWD:/repository" --workdir /repository \
            --volume "$(dirname "$(command -v node)")/..:/node:ro" "rust:$RUST-$IMAGE" \
            sh -c "PATH=/node/bin:\$PATH .github/build \$PLATFORM"
      - name: Build and test with musl
        if: matrix.image == 'alpine'
        run: |
          docker run --rm --env PLATFORM --env REPOSITORY --volume "$PWD:/repository" --workdir /repository "rust:$RUST-$IMAGE" \
            sh -c "apk add bash coreutils git make musl-dev nodejs npm && .github/build \$PLATFORM"
      - name: Build and test
        if: ${{ !matrix.image }}
        run: |
          rustup toolchain install "$RUST" --profile minimal --no-self-update
          # Without this, a Windows user would need Microsoft's C runtime.
          if [ "$RUNNER_OS" = Windows ]; then export RUSTFLAGS='-C target-feature=+crt-static'; fi
          RUSTUP_TOOLCHAIN=$RUST .github/build "$PLATFORM"

      - uses: actions/upload-artifact@v6
        with:
          name: ${{ matrix.platform }}
          path: target/artifacts
          if-no-files-found: error

  publish:
    if: github.event_name == 'push'
    needs: build
    runs-on: ubuntu-24.04
    permissions:
      contents: write
      # npm's trusted publishing, which needs no token of ours.
      id-token: write
    steps:
      - uses: actions/setup-node@v5
        with:
          # It comes with an npm that has trusted publishing: 11.5.1 or later.
          node-version: ">=24.5.0 <25"
      - uses: actions/download-artifact@v7
        with:
          merge-multiple: true
      - name: Check that the tag is the version
        run: test -f "gen-schemas-${GITHUB_REF_NAME#v}.tgz"
      - name: Publish to npm, the native parts first
        run: |
          version=${GITHUB_REF_NAME#v}
          if [[ $version == *-* ]]; then tag=next; else tag=latest; fi
          for tarball in ./gen-schemas-[a-z]*.tgz "./gen-schemas-$version.tgz"; do
            name=$(tar -xOf "$tarball" package/package.json | jq -r .name)
            # A run that is repeated goes on where the last one stopped.
            [ -n "$(npm view "$name@$version" version 2>/dev/null)" ] ||
              npm publish "$tarball" --access public --provenance --tag "$tag"
          done
      - name: Publish the archives
        env:
          GH_TOKEN: ${{ github.token }}
        run: |
          sha256sum -- *.tar.gz >SHA256SUMS
          flags=(--generate-notes)
          if [[ $GITHUB_REF_NAME == *-* ]]; then flags+=(--prerelease --latest=false); fi
          gh release create "$GITHUB_REF_NAME" --repo "$GITHUB_REPOSITORY" "${flags[@]}" -- *.tar.gz SHA256SUMS
