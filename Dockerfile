FROM rust:1.95-bookworm AS build
WORKDIR /src
COPY . .
RUN cargo install --locked --path crates/docpath --root /usr/local

FROM debian:bookworm-slim
# curl runs the health check, and sslrootcert=system reads ca-certificates.
# The image has no Postgres: set DATABASE_URL.
RUN apt-get update \
    && apt-get install --yes --no-install-recommends ca-certificates curl \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --uid 10001 --create-home --home-dir /srv/docpath docpath
COPY --from=build /usr/local/bin/docpath /usr/local/bin/docpath
USER 10001
WORKDIR /srv/docpath
# Not a flag, so that it holds whatever arguments follow the image's name.
ENV DOCPATH_LISTEN=0.0.0.0:7878
EXPOSE 7878
HEALTHCHECK --interval=10s --timeout=5s --start-period=30s \
    CMD ["curl", "--fail", "--silent", "http://127.0.0.1:7878/readyz"]
ENTRYPOINT ["docpath"]
CMD ["serve"]
