# Copy to .gitlab-ci.yml, and add a pipeline schedule. Each runner uses the shell executor, has lcdrig
# installed, and has the tags `lcdrig` and its bench's name. Each bench's file is benches/NAME.toml.
workflow:
  rules:
    - if: $CI_PIPELINE_SOURCE == "schedule" || $CI_PIPELINE_SOURCE == "web"

stages: [test, report]

test:
  stage: test
  parallel:
    matrix:
      - { BENCH: bench-1, MODULE: WH0802A-YGK-CT }
      - { BENCH: bench-2, MODULE: WH2004AR-TMI-JT }
  tags: [lcdrig, $BENCH]
  resource_group: $BENCH
  timeout: 2h
  script:
    - lcdrig run --bench "benches/$BENCH.toml" --module "$MODULE" --suite nightly --out "results/$BENCH"
  artifacts:
    when: always
    paths: [results]
    reports:
      junit: results/*/*/junit.xml

report:
  stage: report
  when: always
  # A cache stays on its runner, unless the runners share one. So this job keeps to one of them.
  tags: [lcdrig, bench-1]
  cache:
    key: lcdrig-history
    paths: [history]
  script:
    - mkdir -p results history && cp -R results/. history
    - find history -type f -mtime +90 -delete
    - lcdrig report history --out report --pages 100
    - cat report/summary.md
  artifacts:
    expose_as: Display report
    paths: [report/index.html, report/]
