# gridsim, bus-agent and ofcnet in one image. From the top of the checkout:
#   docker build --file docker/Dockerfile --tag ofcnet .
# Without an image registry, run scripts/base-image and add --build-arg BASE=ofcnet-base.
# For a law in Python, name the Debian packages that it needs: --build-arg PYTHON_PACKAGES=python3.
ARG BASE=debian:bookworm-slim

# A stage of its own, so that the compiler is installed again only when this list changes.
FROM ${BASE} AS list
COPY scripts/packages /packages
RUN bash /packages --list build | tr ' ' '\n' | grep -v gnuplot > /build-packages

FROM ${BASE} AS build
COPY --from=list /build-packages /
RUN apt-get update -qq \
    && DEBIAN_FRONTEND=noninteractive xargs -a /build-packages \
        apt-get install -qq --no-install-recommends > /dev/null \
    && rm -rf /var/lib/apt/lists/* /var/cache/apt
COPY . /source
# The programs themselves say which libraries, and so which packages, they need to run.
RUN meson setup /build /source -Dtests=disabled -Ddebug=false > /dev/null \
    && meson install -C /build --destdir /staged --strip --quiet > /build/log \
        || { cat /build/log /build/meson-logs/meson-log.txt; exit 1; } \
    && install /source/docker/start-* /staged/usr/local/bin \
    && install -D /source/LICENSE /staged/usr/local/share/doc/ofcnet/copyright \
    && chmod -R a+rX /staged \
    && objdump -p /build/bin/ofcnet /build/bin/gridsim /build/bin/bus-agent \
        | awk '$1 == "NEEDED" { print "*/" $2 }' | xargs dpkg-query --search \
        | grep -v '^diversion ' | cut -d: -f1 | sort -u > /run-packages \
    && rm -rf /build
ARG PYTHON_PACKAGES
RUN [ -z "$PYTHON_PACKAGES" ] || { echo "python3 $PYTHON_PACKAGES" >> /run-packages \
    && install -D -m 644 -t /staged/usr/lib/python3/dist-packages/ofcnet/laws \
        /source/python/ofcnet/laws/*.py; }

FROM ${BASE}
COPY --from=build /run-packages /tmp/
RUN apt-get update -qq \
    && DEBIAN_FRONTEND=noninteractive xargs -a /tmp/run-packages \
        apt-get install -qq --no-install-recommends > /dev/null \
    && rm -rf /var/lib/apt/lists/* /var/cache/apt /tmp/run-packages
COPY --from=build /staged/usr /usr
USER 10001:10001
CMD ["ofcnet", "--help"]
