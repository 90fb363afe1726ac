#!/bin/sh
# camhal. After this script come an archive of the program, and Deno. The first run unpacks them.
# `command -p` finds the system's own utilities, whatever PATH holds.

camhal_name=camhal-@BUILD@

# Another user may have made a folder of this name, and a cleaner may have thinned ours.
is_ready() {
  [ -O "$1" ] && [ ! -L "$1" ] && [ -x "$1/deno" ] || return
  for camhal_file in @FILES@; do [ -f "$1/$camhal_file" ] || return; done
}

find_ready() {
  for camhal_home in "$1/$camhal_name"*; do is_ready "$camhal_home" && return; done
  return 1
}

# The folder is private, and gets its name only once it is whole.
unpack_into() (
  umask 077
  command -p mkdir -p "$1" && draft=$(command -p mktemp -d "$1/.camhal-XXXXXXXX") || exit
  trap 'command -p rm -rf "$draft"' EXIT
  trap 'exit 1' HUP INT TERM
  command -p tail -c +@DENO_START@ <"$0" >"$draft/deno" && command -p chmod 700 "$draft/deno" || exit
  unpack() {
    DENO_DIR=$draft/cache DENO_NO_UPDATE_CHECK=1 "$draft/deno" eval --no-config '@UNPACK@' -- "$@"
  }
  unpack "$0" @ARCHIVE_START@ @ARCHIVE_BYTES@ "$draft" "$1/$camhal_name" ||
    find_ready "$1" ||
    unpack "$0" @ARCHIVE_START@ @ARCHIVE_BYTES@ "$draft" "$1/$camhal_name.${draft##*-}"
)

run_from() {
  DENO_DIR=$camhal_home/cache DENO_NO_UPDATE_CHECK=1 exec "$camhal_home/deno" run -A --no-config \
    --cached-only --node-modules-dir=manual "$camhal_home/cli.js" "$@"
}

camhal_cache=${XDG_CACHE_HOME:-${HOME:+$HOME/.cache}}
# Deno will not start if it cannot look for an .npmrc there.
[ -d "$HOME" ] && [ -x "$HOME" ] || HOME=/nonexistent
for camhal_step in find_ready unpack_into; do
  for camhal_base in "${camhal_cache:+$camhal_cache/camhal}" "${TMPDIR:-/tmp}"; do
    case $camhal_base in /*) ;; *) continue ;; esac
    "$camhal_step" "$camhal_base" </dev/null >/dev/null 2>&1 && find_ready "$camhal_base" &&
      run_from "$@"
  done
done
echo "camhal: Cannot unpack: set XDG_CACHE_HOME to a writable folder that has @MIB@ MiB free and may hold programs" >&2
exit 1
