# docs/deploying.md goes through this. No secret has a default: put them in a file named .env beside it.

x-portal: &portal
  image: edstatus
  pull_policy: never
  restart: unless-stopped
  init: true
  stop_grace_period: 30s
  volumes:
    - data:/data
  environment:
    EDSTATUS_URL: https://${EDSTATUS_HOST:?the portal's host name}
    SECRET_KEY: ${SECRET_KEY:?50 or more random characters}
    DATABASE_URL: postgres://edstatus:${POSTGRES_PASSWORD:?random letters and digits}@postgres:5432/edstatus
    REDIS_URL: redis://:${REDIS_PASSWORD:?random letters and digits}@redis:6379/0
    EMAIL_URL: ${EMAIL_URL:-}
    EMAIL_FROM: ${EMAIL_FROM:-}
    OSRM_URL: ${OSRM_URL:-}
    HEARTBEAT_URL: ${HEARTBEAT_URL:-}
    # Only the proxy can reach the web process, since its port is not published.
    FORWARDED_ALLOW_IPS: "*"
  # Not on Redis being healthy: the portal works without it.
  depends_on:
    migrate: {condition: service_completed_successfully}
    redis: {condition: service_started}

x-often: &often
  interval: 30s
  timeout: 15s
  start_period: 45s

services:
  # Only this one builds the image. Several builds of one tag at once can fail.
  migrate:
    <<: *portal
    build: .
    command: [edstatus, migrate]
    restart: "no"
    depends_on:
      postgres: {condition: service_healthy}

  web:
    <<: *portal
    command: [edstatus, serve, --web-only, --host, 0.0.0.0, --port, "8000"]
    healthcheck:
      <<: *often
      test: [CMD, python, -c, "import urllib.request as u; u.urlopen('http://127.0.0.1:8000/healthz', timeout=10)"]

  urgent:
    <<: *portal
    command: [edstatus, worker, --queue, urgent]
    healthcheck:
      <<: *often
      test: [CMD, edstatus, health, urgent]

  ordinary:
    <<: *portal
    command: [edstatus, worker, --queue, ordinary]
    healthcheck:
      <<: *often
      test: [CMD, edstatus, health, ordinary]

  beat:
    <<: *portal
    command: [edstatus, beat]
    healthcheck:
      <<: *often
      test: [CMD, edstatus, health, beat]

  postgres:
    image: postgres:15-bookworm
    restart: unless-stopped
    environment:
      POSTGRES_USER: edstatus
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?random letters and digits}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --port, "5432"]
      interval: 5s

  # It holds only nudges, so it keeps nothing on disk.
  redis:
    image: redis:7-bookworm
    restart: unless-stopped
    command: [redis-server, --port, "6379", --save, "", --requirepass, "${REDIS_PASSWORD:?random letters and digits}"]
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?random letters and digits}
    healthcheck:
      test: [CMD, redis-cli, -p, "6379", ping]
      interval: 10s

  # Optional: travel times from a street map. docs/travel-times.md gives the steps. The portal works without it.
  osrm:
    profiles: [osrm]
    build: {context: ., dockerfile: deploy/osrm.Dockerfile}
    image: edstatus-osrm
    restart: unless-stopped
    init: true
    # At its usual verbosity it logs every request, and so every scene.
    command: [osrm-routed, --algorithm, mld, --verbosity, WARNING, --ip, 0.0.0.0, --port, "5000", county.osrm]
    volumes:
      - map:/map
    healthcheck:
      <<: *often
      test: [CMD, python, -c, "import urllib.request as u; u.urlopen('http://127.0.0.1:5000/nearest/v1/driving/0,0', timeout=10)"]

  proxy:
    image: caddy:2
    restart: unless-stopped
    command: [caddy, run, --config, /etc/caddy/Caddyfile, --adapter, caddyfile]
    environment:
      EDSTATUS_HOST: ${EDSTATUS_HOST:?the portal's host name}
    ports: ["80:80", "443:443"]
    volumes:
      - ./deploy/Caddyfile:/etc/caddy/Caddyfile:ro
      - certificates:/data
    depends_on: [web]
    healthcheck:
      <<: *often
      test: [CMD, wget, -q, --spider, "http://127.0.0.1:8081/healthz"]

volumes:
  data:
  postgres:
  certificates:
  map:
