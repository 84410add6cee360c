#!/usr/bin/env bash
# Commit and push the folder that `make regenerate` gathered: .ci/commit_results.sh FOLDER
set -euo pipefail

git rm -r --quiet --ignore-unmatch results
mkdir -p results
cp -R "$1"/. results
mv results/config.yaml config.yaml
git add --all config.yaml results # .gitignore says which of the results are kept
if git diff --cached --quiet; then
    echo "The results in the repository are these already."
    exit 0
fi
git -c user.name="github-actions[bot]" -c user.email="41898282+github-actions[bot]@users.noreply.github.com" \
    commit --quiet --message "Regenerate the results"
git push --quiet origin HEAD || {
    echo "The branch has moved on, or is protected. Run the workflow again, on a branch that it may push to." >&2
    exit 1
}
