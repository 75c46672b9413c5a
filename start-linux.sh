#!/bin/sh
# Double-click this to start ghat and open it in the browser. macOS runs it too.
cd -- "$(dirname -- "$0")" || exit 1

# A file manager may give it no window, and then nothing could show an error or stop the server.
if [ ! -t 0 ] && [ ! -t 2 ] && [ -n "$DISPLAY$WAYLAND_DISPLAY" ] && [ -z "$GHAT_IN_WINDOW" ]; then
    export GHAT_IN_WINDOW=1
    for terminal in "gnome-terminal --" "konsole -e" "x-terminal-emulator -e" "xterm -e"; do
        command -v "${terminal% *}" >/dev/null && exec $terminal sh "$PWD/start-linux.sh" "$@"
    done
fi

failed() {
    echo "Press Enter to close. / Appuyez sur Entrée pour fermer." >&2
    read -r _
    exit "$1"
}

for python in python3.13 python3.12 python3.11 python3.14 python3 python; do
    if "$python" -c "import sys; sys.exit(sys.version_info < (3, 11))" 2>/dev/null; then
        "$python" run.py serve --open "$@"
        status=$?
        case $status in 0 | 130) exit 0 ;; *) failed $status ;; esac  # 130 is Ctrl-C.
    fi
done
echo "ghat needs Python 3.11 to 3.14. Install 3.13, and start this file again." >&2
echo "Il faut Python 3.11 à 3.14. Installez 3.13, puis relancez ce fichier." >&2
failed 1
