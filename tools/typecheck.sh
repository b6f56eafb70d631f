#!/bin/sh
# mypy names a package after its folder, so the checkout is linked under the package's name.
set -eu
root=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -r "$scratch"' EXIT
ln -s "$root" "$scratch/quakeloss"
cd "$scratch"
"$root/.venv/bin/mypy" --config-file quakeloss/pyproject.toml --cache-dir "$root/.mypy_cache" \
    quakeloss/__init__.py quakeloss/plugin.py quakeloss/core quakeloss/ui quakeloss/tools/*.py
