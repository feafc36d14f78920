- id: gen-schemas
  name: schemas are current and samples fit
  description: Checks the schemas and samples of schemas.toml, as git's index holds them. Needs gen-schemas on the PATH.
  entry: gen-schemas --check --staged
  # pre-commit's `rust` language cannot install from a workspace.
  language: system
  pass_filenames: false
  always_run: true
