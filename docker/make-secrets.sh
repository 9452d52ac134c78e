#!/bin/sh
# Draws a password for each login that has none yet.
set -eu
folder=${1:-$(dirname "$0")/secrets}
# The folder keeps other users out. The files must be open to the containers, whose users differ.
mkdir -p "$folder"
chmod 700 "$folder"
for login in postgres planning map gtfs_job; do
    [ -s "$folder/$login" ] || od -An -N24 -tx1 /dev/urandom | tr -d ' \n' >"$folder/$login"
    chmod 644 "$folder/$login"
done
