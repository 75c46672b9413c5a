#!/bin/sh
# Double-click this to start ghat and open it in the browser.
exec sh "$(dirname -- "$0")/start-linux.sh" "$@"
