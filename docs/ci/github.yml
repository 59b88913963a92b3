# Copy to .github/workflows/nightly.yml. Each runner has lcdrig installed, and the labels `lcdrig`
# and its bench's name. Each bench's file is benches/NAME.toml.
name: Nightly display tests

on:
  schedule:
    - cron: "17 1 * * *"
  workflow_dispatch:

permissions:
  contents: read

concurrency: nightly-display-tests

defaults:
  run:
    shell: bash

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { bench: bench-1, module: WH0802A-YGK-CT }
          - { bench: bench-2, module: WH2004AR-TMI-JT }
    runs-on: [self-hosted, lcdrig, "${{ matrix.bench }}"]
    timeout-minutes: 120
    env:
      BENCH: ${{ matrix.bench }}
      MODULE: ${{ matrix.module }}
    steps:
      - uses: actions/checkout@v4
      # With `exec`, a cancelled job's signal reaches lcdrig, which switches the module off.
      - name: Run the suite
        run: exec lcdrig run --bench "benches/$BENCH.toml" --module "$MODULE" --suite nightly --out "results/$BENCH"
      - name: Keep the record, the report and junit.xml
        if: always()
        uses: actions/upload-artifact@v4
        with:
          name: results-${{ matrix.bench }}
          path: results

  report:
    needs: test
    if: ${{ !cancelled() }}
    runs-on: [self-hosted, lcdrig]
    steps:
      # It also clears what the last job left in the workspace.
      - uses: actions/checkout@v4
      - name: Fetch the earlier nights' records
        uses: actions/cache/restore@v4
        with:
          path: history
          key: lcdrig-history-${{ github.run_id }}-${{ github.run_attempt }}
          restore-keys: lcdrig-history-
      - uses: actions/download-artifact@v4
        with:
          pattern: results-*
          merge-multiple: true
          path: history
      - name: Drop what is older than 90 days
        run: find history -type f -mtime +90 -delete
      - name: Merge the benches
        run: lcdrig report history --out report --pages 100
      - name: Show the summary
        run: cat report/summary.md >> "$GITHUB_STEP_SUMMARY"
      - uses: actions/cache/save@v4
        with:
          path: history
          key: lcdrig-history-${{ github.run_id }}-${{ github.run_attempt }}
      - uses: actions/upload-artifact@v4
        with:
          name: report
          path: report
