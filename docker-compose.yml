services:
  docpath:
    build: .
    environment:
      DATABASE_URL: postgres://docpath:${POSTGRES_PASSWORD:-docpath}@postgres/docpath
      # Passed through if it is set. Otherwise the first run makes a token and logs it.
      DOCPATH_TOKEN:
    # For the secrets of webhooks.
    env_file:
      - path: ${DOCPATH_SITE_DIR:-.}/.env
        required: false
    ports:
      - "127.0.0.1:7878:7878"
    volumes:
      # The folder with docpath.toml. Without that file, the starter configuration is used.
      - ${DOCPATH_SITE_DIR:-.}:/srv/docpath:ro
    depends_on:
      postgres:
        condition: service_healthy
    healthcheck:
      test: ["CMD", "curl", "--fail", "--silent", "http://127.0.0.1:7878/readyz"]
      interval: 5s
      timeout: 5s
      start_period: 30s
    # Requests in flight get 20 seconds.
    stop_grace_period: 30s
    restart: unless-stopped

  # It publishes no port, so it is reached over this project's network alone.
  postgres:
    image: postgres:17
    command: ["postgres", "-c", "shared_buffers=256MB", "-c", "max_wal_size=4GB"]
    shm_size: 256mb
    environment:
      POSTGRES_USER: docpath
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:-docpath}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      # Over TCP, because the image's temporary first-run server answers on the socket.
      test: ["CMD", "pg_isready", "--host", "127.0.0.1", "--username", "docpath"]
      interval: 2s
      timeout: 5s
      start_period: 30s
    restart: unless-stopped

volumes:
  postgres:
