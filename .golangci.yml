version: "2"

run:
  tests: true
  timeout: 10m

linters:
  default: standard
  exclusions:
    generated: lax

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
