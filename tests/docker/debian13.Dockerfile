# Debian 13 with the packages that the build and the tests need, for test_debian13.py.
ARG BASE

# A stage of its own, so that the packages are installed again only when this list changes.
FROM ${BASE} AS list
COPY scripts/packages /packages
RUN bash /packages --list build test > /wanted

FROM ${BASE}
COPY --from=list /wanted /
RUN apt-get update -qq \
    && DEBIAN_FRONTEND=noninteractive xargs -a /wanted \
        apt-get install -qq --no-install-recommends strace > /dev/null
