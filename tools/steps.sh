# Sourced by the scripts in this folder: strict mode, the package's root as the working directory, and shared steps.

set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
root=$PWD
. tools/find-rust.sh

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

announce() {
  printf '\n== %s\n' "$*"
}

fail() {
  printf '%s\n' "$@" >&2
  exit 1
}

# Runs an R command that compiles the package, reusing the crates that cargo has compiled before.
with_kept_crates() {
  HDID_CARGO_TARGET=${HDID_CARGO_TARGET:-$root/src/rust/target} "$@"
}

# Installs the checkout for this script alone, so that the user's own copy of hdid stays as it is.
install_for_now() {
  announce "Building hdid"
  mkdir "$scratch/library"
  with_kept_crates R CMD INSTALL --library="$scratch/library" "$@" .
  export R_LIBS=$scratch/library${R_LIBS:+:$R_LIBS}
}

# Copies what git does not ignore into a new folder. R CMD build would copy cargo's gigabytes too.
copy_sources() {
  mkdir "$1"
  git ls-files -z --cached --others --exclude-standard | tar --null -T - -cf - | tar -xf - -C "$1"
}
