- id: gen-schemas
  name: schemas are current and samples fit
  description: Checks the schemas and samples of schemas.toml, as git's index holds them. Needs gen-schemas on the PATH.
  entry: gen-schemas --check --staged
  # pre-commit's `rust` language cannot install from a workspace.
  language: system
  # Without this it would run at every stage that is installed.
  stages: [pre-commit, pre-merge-commit, manual]
  minimum_pre_commit_version: "3.2.0"
  pass_filenames: false
  always_run: true
