#!/bin/sh
# Make sure that the browser tests find a Chromium. benchmarks/browser.py looks in the same places.
set -eu
if [ -n "${CHROMIUM:-}" ] || command -v chromium >/dev/null ||
    command -v chromium-browser >/dev/null || command -v google-chrome >/dev/null; then
    exit 0
fi
if [ "$(id -u)" = 0 ] && command -v apt-get >/dev/null; then
    apt-get update -qq && apt-get install -y -qq chromium >/dev/null && exit 0
fi
.venv/bin/playwright install chromium && exit 0
echo "The tests need Chromium, and it could not be installed. Install it with your system's" \
    "package manager (Debian: sudo apt-get install chromium), or set CHROMIUM to its path." >&2
exit 1
