#!/bin/sh
# Gives this user a menu entry, an icon and a file type for the bundle where it now lies.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
data=${XDG_DATA_HOME:-$HOME/.local/share}
mkdir -p "$data/applications" "$data/mime/packages" "$data/icons/hicolor/scalable/apps"
{ grep -v '^Exec=' "$here/filterstudio.desktop"; printf 'Exec="%s/filterstudio" %%F\n' "$here"; } \
    >"$data/applications/filterstudio.desktop"
cp "$here/filterstudio.svg" "$data/icons/hicolor/scalable/apps/"
cp "$here/filterstudio-mime.xml" "$data/mime/packages/"
if command -v update-mime-database >/dev/null; then update-mime-database "$data/mime"; fi
if command -v update-desktop-database >/dev/null; then update-desktop-database "$data/applications"; fi
