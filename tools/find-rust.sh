# Sourced by configure and the scripts under tools/, from the package's root.
# Puts cargo on the PATH, or stops with what to do about it.

PATH="$PATH:$HOME/.cargo/bin"
export PATH

rust_needed=`sed -n 's/^rust-version = "\(.*\)"$/\1/p' src/rust/Cargo.toml`

stop_for_rust() {
  cat >&2 <<END

$1
hdid's samplers are written in Rust, and need cargo and rustc $rust_needed or later.
Install or update them from <https://rust-lang.org/tools/install/> (with rustup: 'rustup update stable'),
or with your system's package manager if its version is recent enough. Then try again.

END
  exit 1
}

for rust_tool in cargo rustc; do
  command -v $rust_tool >/dev/null 2>&1 ||
    stop_for_rust "$rust_tool was not found, on the PATH or in ~/.cargo/bin."
  rust_found=`$rust_tool --version` ||
    stop_for_rust "$rust_tool is there, but does not run."
  echo "$rust_found" | awk -v needed="$rust_needed" '{
    split($2, have, "."); split(needed, want, ".")
    exit !(have[1] * 1000 + have[2] >= want[1] * 1000 + want[2])
  }' || stop_for_rust "This version is too old: $rust_found."
done
