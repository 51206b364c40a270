# What the checks that start Strata share. Sourcing it makes the folder $scratch,
# and removes that and stops the server on exit.

scratch=$(mktemp -d)
server=
trap 'stop_server; rm -rf "$scratch"' EXIT

fail() { printf '%s\n' "$@" >&2; exit 1; }

# start_server COMMAND... runs a server on a free port, and sets $url once it answers.
start_server() {
  stop_server
  : >"$scratch/server.log"
  set -m # its own process group, so that the child of "go run" is stopped too
  STRATA_ADDR=127.0.0.1:0 "$@" >>"$scratch/server.log" 2>&1 </dev/null &
  server=$!
  set +m
  local deadline=$((SECONDS + 300))
  until url=$(sed -n 's/^Serving .* at //p' "$scratch/server.log") && [[ -n $url ]]; do
    kill -0 "$server" 2>/dev/null && ((SECONDS < deadline)) || fail "No server came of: $*" "$(<"$scratch/server.log")"
    sleep 0.1
  done
  curl -fsS -o /dev/null "$url/healthz"
}

stop_server() {
  [[ -n $server ]] || return 0
  kill -- "-$server" 2>/dev/null || true
  wait "$server" 2>/dev/null || true
  server=
}
