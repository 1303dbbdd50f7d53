#!/bin/sh
# The browser test needs Chromium; the C client needs a compiler, libzmq and msgpack-c.
# Exports are also built as C++ and with CMake, and `make cross` runs them under Wine, QEMU and Node.
# Installs what is missing where it can. Otherwise those tests skip, except in CI, where they fail.
missing=""
command -v chromium >/dev/null || command -v chromium-browser >/dev/null ||
    command -v google-chrome >/dev/null || missing="$missing chromium"
command -v cc >/dev/null || missing="$missing gcc libc6-dev"
command -v pkg-config >/dev/null || missing="$missing pkg-config"
command -v c++ >/dev/null || missing="$missing g++"
command -v cmake >/dev/null || missing="$missing cmake"
if [ "${1:-}" = cross ]; then
    command -v wine >/dev/null || missing="$missing wine wine64"
    command -v node >/dev/null || missing="$missing nodejs"
    command -v qemu-aarch64 >/dev/null || missing="$missing qemu-user"
    [ -d /usr/aarch64-linux-gnu/lib ] || missing="$missing libc6-arm64-cross"
fi
has_header() { echo "#include <$1>" | cc -E - >/dev/null 2>&1; }
has_header zmq.h || missing="$missing libzmq3-dev"
has_header msgpack.h || missing="$missing libmsgpack-dev"
[ -n "$missing" ] || exit 0

if command -v apt-get >/dev/null && [ "$(id -u)" = 0 ]; then
    export DEBIAN_FRONTEND=noninteractive
    apt-get -o DPkg::Lock::Timeout=120 update -qq &&
        apt-get -o DPkg::Lock::Timeout=120 install -qq -y --no-install-recommends $missing \
            >/dev/null && exit 0
fi
echo "Some tests need system packages. On Debian: sudo apt-get install$missing"
