# GHAT_PASSWORD=... docker compose up --build

x-ghat: &ghat
  build: .
  user: ghat
  init: true
  restart: unless-stopped
  volumes: ["workspace:/data"]
  depends_on:
    redis: { condition: service_healthy }

services:
  web:
    <<: *ghat
    command: [ghat, serve, --host, 0.0.0.0, --port, "8050"]
    environment:
      GHAT_REDIS_URL: redis://redis:6379/0
      GHAT_PASSWORD: ${GHAT_PASSWORD:?Choose a password for the dashboard}
      GHAT_HOSTS: ${GHAT_HOSTS:-localhost}
    # For other machines, put a proxy with HTTPS in front, and its name in GHAT_HOSTS.
    ports: ["127.0.0.1:8050:8050"]
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as u; u.urlopen('http://127.0.0.1:8050/healthz')"]
      interval: 15s
      start_period: 30s

  worker:
    <<: *ghat
    command: [ghat, worker]
    environment:
      GHAT_REDIS_URL: redis://redis:6379/0
    healthcheck:
      test: [CMD, ghat, worker, --check]
      interval: 30s
      start_period: 30s

  # It holds only the queue and cached pages, so nothing is saved, and no port is published.
  redis:
    image: redis:7-alpine
    user: redis
    restart: unless-stopped
    command: [redis-server, --save, "", --maxmemory, 256mb, --maxmemory-policy, volatile-lru]
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 5s

volumes:
  workspace:
