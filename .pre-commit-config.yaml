# The tools are those of .venv, which `./run test` makes, so their versions are CI's.
repos:
  - repo: local
    hooks:
      - {id: lint, name: ruff, entry: .venv/bin/ruff check --fix, language: system, types: [python]}
      - {id: format, name: ruff format, entry: .venv/bin/ruff format, language: system, types: [python]}
      - {id: layers, name: layers, entry: .venv/bin/lint-imports, language: system, types: [python], pass_filenames: false}
      - {id: types, name: mypy, entry: .venv/bin/mypy, language: system, types: [python], pass_filenames: false}
