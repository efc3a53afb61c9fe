# The API, workers, PostgreSQL and Redis on one host. docs/running.md says how to start it.
name: inkrow

x-settings: &settings
  INKROW_DATABASE_URL: postgresql://inkrow:${POSTGRES_PASSWORD:?set it to random letters and digits}@postgres/inkrow
  INKROW_BROKER_URL: redis://redis:6379/0
  INKROW_STORAGE_URL: /files
  # Passed on from the shell or docker/.env. An empty one keeps its default.
  INKROW_RETENTION_DAYS: ${INKROW_RETENTION_DAYS:-}
  INKROW_PUBLIC_URL: ${INKROW_PUBLIC_URL:-}
  INKROW_WORKERS: ${INKROW_WORKERS:-}
  INKROW_LOG_FORMAT: ${INKROW_LOG_FORMAT:-}
  INKROW_LOG_LEVEL: ${INKROW_LOG_LEVEL:-}
  INKROW_SPOT_CHECK_SHARE: ${INKROW_SPOT_CHECK_SHARE:-}
  INKROW_SESSION_HOURS: ${INKROW_SESSION_HOURS:-}
  INKROW_PAGE_TIMEOUT_SECONDS: ${INKROW_PAGE_TIMEOUT_SECONDS:-}
  INKROW_LEASE_SECONDS: ${INKROW_LEASE_SECONDS:-}
  INKROW_MAX_ATTEMPTS: ${INKROW_MAX_ATTEMPTS:-}
  INKROW_MAX_FILE_MB: ${INKROW_MAX_FILE_MB:-}
  INKROW_MAX_PAGES: ${INKROW_MAX_PAGES:-}
  INKROW_MAX_MEGAPIXELS: ${INKROW_MAX_MEGAPIXELS:-}
  INKROW_MAX_ZIP_ENTRIES: ${INKROW_MAX_ZIP_ENTRIES:-}
  INKROW_MAX_ZIP_DEPTH: ${INKROW_MAX_ZIP_DEPTH:-}
  INKROW_MAX_ZIP_MB: ${INKROW_MAX_ZIP_MB:-}
  INKROW_MAX_REQUEST_MB: ${INKROW_MAX_REQUEST_MB:-}
  INKROW_MAX_REQUEST_FILES: ${INKROW_MAX_REQUEST_FILES:-}
  INKROW_MAX_DIRECT_UPLOAD_MB: ${INKROW_MAX_DIRECT_UPLOAD_MB:-}
  INKROW_MAX_FAILED_SIGN_INS: ${INKROW_MAX_FAILED_SIGN_INS:-}
  INKROW_MIN_FREE_MB: ${INKROW_MIN_FREE_MB:-}
  INKROW_MAX_TEMPLATE_FIELDS: ${INKROW_MAX_TEMPLATE_FIELDS:-}
  INKROW_MAX_TEMPLATE_CELLS: ${INKROW_MAX_TEMPLATE_CELLS:-}
  INKROW_MAX_TEMPLATE_PAGES: ${INKROW_MAX_TEMPLATE_PAGES:-}
  INKROW_MAX_TEMPLATE_MEGAPIXELS: ${INKROW_MAX_TEMPLATE_MEGAPIXELS:-}
  INKROW_MAX_TEMPLATE_FILE_BYTES: ${INKROW_MAX_TEMPLATE_FILE_BYTES:-}

x-inkrow: &inkrow
  build: { context: .., dockerfile: docker/Dockerfile, target: cpu }
  init: true
  restart: unless-stopped
  stop_grace_period: 20s
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  volumes: ["files:/files"]
  depends_on:
    postgres: { condition: service_healthy }
    redis: { condition: service_healthy }

services:
  api:
    <<: *inkrow
    command: [serve, --host, 0.0.0.0, --workers, "0"]
    environment:
      <<: *settings
      INKROW_ADMIN_TOKEN: ${INKROW_ADMIN_TOKEN:?set it to 16 or more random characters}
      # The port is open to this host alone, so whatever reaches it is the TLS proxy.
      FORWARDED_ALLOW_IPS: "*"
    ports: ["127.0.0.1:8000:8000"]
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as u; u.urlopen('http://127.0.0.1:8000/readyz', timeout=8)"]
      interval: 30s
      timeout: 10s
      start_period: 30s

  worker:
    <<: *inkrow
    command: [worker]
    environment: *settings

  gpu-worker:
    <<: *inkrow
    profiles: [gpu]
    build: { context: .., dockerfile: docker/Dockerfile, target: gpu }
    command: [worker]
    environment: *settings
    deploy:
      resources:
        reservations:
          devices: [{ driver: nvidia, count: 1, capabilities: [gpu] }]

  postgres:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: inkrow
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it to random letters and digits}
    volumes: ["database:/var/lib/postgresql/data"]
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, inkrow]
      interval: 5s
      retries: 20

  redis:
    image: redis:7
    restart: unless-stopped
    # It holds only wake-up calls, so nothing needs saving.
    command: [redis-server, --save, ""]
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 5s

volumes:
  database:
  files:
