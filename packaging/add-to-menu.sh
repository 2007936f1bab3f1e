#!/bin/sh
# Put the bundle that holds this script into the user's application menu. Run it again after moving the bundle.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
menu="${XDG_DATA_HOME:-$HOME/.local/share}/applications"
mkdir -p "$menu"
{
    grep -v -e '^Exec=' -e '^Icon=' "$here/seiscore.desktop"
    printf 'Exec="%s" %%f\n' "$(printf '%s' "$here/seiscore" | sed -e 's/["`$]/\\\\&/g' -e 's/%/%%/g')"
    printf 'Icon=%s\n' "$here/seiscore.png"
} >"$menu/seiscore.desktop"
echo "Added $menu/seiscore.desktop"
