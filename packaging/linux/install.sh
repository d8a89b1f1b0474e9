#!/bin/sh
# Adds this folder's Sojourn to your menu and lets it open .sojourn files. The folder stays where it is.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
data=${XDG_DATA_HOME:-$HOME/.local/share}
mkdir -p "$data/applications" "$data/mime/packages" "$data/icons/hicolor/scalable/apps" "$HOME/.local/bin"
ln -sf "$here/sojourn" "$HOME/.local/bin/sojourn"
cp "$here/sojourn.svg" "$data/icons/hicolor/scalable/apps/"
cp "$here/sojourn.xml" "$data/mime/packages/"
{
  grep -v '^Exec=' "$here/sojourn.desktop"
  printf 'Exec="%s/sojourn" %%f\n' "$here"
} > "$data/applications/sojourn.desktop"
if command -v update-mime-database >/dev/null; then update-mime-database "$data/mime"; fi
if command -v update-desktop-database >/dev/null; then update-desktop-database "$data/applications"; fi
echo "Sojourn is in your menu, and in $HOME/.local/bin."
